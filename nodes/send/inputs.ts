import { andThen } from '../../src/common/maybe-promise';
import { quote, SmsError } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import { isBlank } from '../../src/message/settings';
import type { RowReader, SendRequest } from '../../src/pipeline/api';
import type { Msg, Node, Red } from '../runtime/red';
import { guarded, typedInput } from './evaluate';
import { attempt } from './property';
import type { TypedInput } from './typed-input';

const NOBODY = { value: undefined };

interface TypedInputs {
  to: string;
  toType: string;
  text: string;
  textType: string;
}

/** Evaluates the node's typed inputs for each message, and passes the requests on in the order they came. */
export class RequestReader {
  private readonly sources: { to?: TypedInput; text?: TypedInput } = {};
  private readonly toLabel: string;
  private readonly isTemplate: boolean;
  private readonly isAsync: boolean;
  private last: Promise<unknown> = Promise.resolve();

  constructor(RED: Red, node: Node, { to, toType, text, textType }: TypedInputs) {
    if (to !== '') this.sources.to = guarded(() => typedInput(RED, node, to, toType), 'invalid_recipient', 'To');
    this.toLabel = ['msg', 'flow', 'global', 'env'].includes(toType) ? `${toType}.${to}` : quote(to);
    this.isTemplate = textType === 'str' || textType === 'msg';
    if (textType !== 'msg' || text.trim() !== 'payload')
      this.sources.text = guarded(() => typedInput(RED, node, text, textType), 'invalid_text', 'Text');
    this.isAsync = [toType, textType].some((type) => ['flow', 'global', 'jsonata'].includes(type));
  }

  read(msg: Msg, take: (request: SendRequest) => void): void {
    if (!this.isAsync) return take(this.readNow(msg));
    const request = this.readLater(msg);
    this.last = this.last.then(() => request).then(take);
  }

  private readNow(msg: Msg): SendRequest {
    const { to, text } = this.sources;
    const request = this.begin(msg);
    if (to && !request.to) this.setTo(request, to.read(msg));
    if (text && !request.text) this.setText(request, text.read(msg));
    return request;
  }

  private async readLater(msg: Msg): Promise<SendRequest> {
    const { to, text } = this.sources;
    const request = this.begin(msg);
    if (to && !request.to) this.setTo(request, await to.read(msg));
    if (text && !request.text) this.setText(request, await text.read(msg));
    return request;
  }

  /** Fills in the inputs that are read for each row of the payload. */
  private begin(msg: Msg): SendRequest {
    const { sources } = this;
    const { to, text } = sources;
    const request: SendRequest = { msg, to: undefined, text: undefined, sources };
    if (to && readsRows(to, msg)) {
      const read = rowReader(to, msg);
      request.to = { ofRow: (row) => andThen(read(row), (value) => this.orNoRecipient(value)) };
    }
    if (text && (this.isTemplate || readsRows(text, msg))) request.text = rowReader(text, msg);
    return request;
  }

  private setTo(request: SendRequest, given: unknown): void {
    const value = this.orNoRecipient(given);
    request.to = value instanceof SmsError ? NOBODY : { value };
    if (value instanceof SmsError) request.error = value;
  }

  private setText(request: SendRequest, value: unknown): void {
    request.text = () => value;
    if (value instanceof SmsError) request.error ??= value;
  }

  private orNoRecipient(value: unknown): unknown {
    if (!isBlank(value)) return value;
    return new SmsError(
      'invalid_recipient',
      `The node's "To" (${this.toLabel}) gave no recipient. Set that value, or correct "To".`,
    );
  }
}

function readsRows({ columns }: TypedInput, msg: Msg): boolean {
  if (columns.length === 0) return false;
  return attempt(() => Array.isArray(msg.payload) && msg.payload.some(isPlainObject)) ?? false;
}

function rowReader(input: TypedInput, msg: Msg): RowReader {
  return (payload) => input.read(payload === msg.payload ? msg : { ...msg, payload });
}
