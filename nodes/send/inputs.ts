import { promisify } from 'node:util';
import { andThen } from '../../src/common/maybe-promise';
import { type ErrorCode, messageOf, quote, SmsError } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import { isBlank } from '../../src/message/settings';
import type { RowReader, SendRequest } from '../../src/pipeline/api';
import type { Msg, Node, Red } from '../runtime/red';
import { jsonata } from './jsonata';
import { attempt, messageProperty } from './property';
import { template } from './template';
import { fixed, READS_NOTHING, type TypedInput } from './typed-input';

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

function typedInput(RED: Red, node: Node, value: string, type: string): TypedInput {
  switch (type) {
    case 'str':
      return value.includes('{{') ? template(RED, node, value) : fixed(value);
    // As a number it would lose its plus sign and leading zeros.
    case 'num':
      return fixed(value);
    case 'json':
      return fixed(JSON.parse(value));
    case 'msg':
      return messageProperty(RED, value.trim());
    case 'jsonata':
      return jsonata(RED, node, value);
    case 'env':
      return { ...READS_NOTHING, isFixed: true, read: (msg) => RED.util.evaluateNodeProperty(value, type, node, msg) };
    default: {
      const evaluate = promisify<string, string, Node, Msg, unknown>(RED.util.evaluateNodeProperty);
      return { ...READS_NOTHING, read: (msg) => evaluate(value, type, node, msg) };
    }
  }
}

/** The input's `read` then gives an `SmsError` in place of throwing. An input that cannot be prepared throws one here. */
function guarded(prepare: () => TypedInput, code: ErrorCode, label: string): TypedInput {
  const failed = (cause: unknown): SmsError => {
    const reason = isPlainObject(cause) ? cause.message : messageOf(cause);
    return new SmsError(code, `The node's "${label}" could not be evaluated (${String(reason)}). Correct it.`);
  };
  let input: TypedInput;
  try {
    input = prepare();
  } catch (cause) {
    throw failed(cause);
  }
  const read = (msg: Msg): unknown => {
    try {
      const value = input.read(msg);
      return value instanceof Promise ? value.catch(failed) : value;
    } catch (cause) {
      return failed(cause);
    }
  };
  return { ...input, read };
}
