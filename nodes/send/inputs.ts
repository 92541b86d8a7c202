import { type ErrorCode, messageOf, quote, SmsError } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import { isBlank } from '../../src/message/settings';
import type { SendRequest } from '../../src/pipeline/api';
import type { Msg, Node, Red } from '../runtime/red';

const PLACEHOLDER = /(\{\{\{[^{}]+\}\}\}|\{\{[^{}]+\}\})/;
const NOBODY = { value: undefined };

/** Gives a promise only for the types that need one. */
type Evaluate = (msg: Msg) => unknown;

const always = (value: unknown) => (): unknown => value;

interface TypedInputs {
  to: string;
  toType: string;
  text: string;
  textType: string;
}

/** Evaluates the node's typed inputs for each message, and passes the requests on in the order they came. */
export class RequestReader {
  private readonly to?: Evaluate;
  private readonly text?: Evaluate;
  private readonly toLabel: string;
  private readonly isTemplate: boolean;
  private readonly isAsync: boolean;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly RED: Red,
    private readonly node: Node,
    { to, toType, text, textType }: TypedInputs,
  ) {
    if (to !== '') this.to = this.evaluator(to, toType, 'invalid_recipient', 'To');
    this.toLabel = ['msg', 'flow', 'global', 'env'].includes(toType) ? `${toType}.${to}` : quote(to);
    this.isTemplate = textType === 'str' || textType === 'msg';
    if (textType !== 'msg' || text.trim() !== 'payload')
      this.text = this.evaluator(text, textType, 'invalid_text', 'Text');
    this.isAsync = [toType, textType].some((type) => ['flow', 'global', 'jsonata'].includes(type));
  }

  read(msg: Msg, take: (request: SendRequest) => void): void {
    if (!this.isAsync) return take(this.readNow(msg));
    const request = this.readLater(msg);
    this.last = this.last.then(() => request).then(take);
  }

  private readNow(msg: Msg): SendRequest {
    const request = this.begin(msg);
    try {
      if (this.to) request.to = this.recipients(this.to(msg));
      if (this.text && !this.isTemplate) request.text = always(this.text(msg));
    } catch (error) {
      request.error = error as SmsError;
    }
    return request;
  }

  private async readLater(msg: Msg): Promise<SendRequest> {
    const request = this.begin(msg);
    try {
      if (this.to) request.to = this.recipients(await this.to(msg));
      if (this.text && !this.isTemplate) request.text = always(await this.text(msg));
    } catch (error) {
      request.error = error as SmsError;
    }
    return request;
  }

  /** A template or message property is read again for each row of the payload. The rest is filled in afterwards. */
  private begin(msg: Msg): SendRequest {
    const evaluate = this.text;
    const perRow = (payload: unknown): unknown => evaluate?.(payload === msg.payload ? msg : { ...msg, payload });
    return { msg, to: this.to && NOBODY, text: evaluate && (this.isTemplate ? perRow : always(undefined)) };
  }

  private recipients(value: unknown): { value: unknown } {
    if (!isBlank(value)) return { value };
    throw new SmsError(
      'invalid_recipient',
      `The node's "To" (${this.toLabel}) gave no recipient. Set that value, or correct "To".`,
    );
  }

  private evaluator(value: string, type: string, code: ErrorCode, label: string): Evaluate {
    const { RED, node } = this;
    const failed = (cause: unknown): SmsError => {
      const reason = isPlainObject(cause) ? cause.message : messageOf(cause);
      return new SmsError(code, `The node's "${label}" could not be evaluated (${String(reason)}). Correct it.`);
    };
    const later = (start: (done: (error: unknown, result: unknown) => void) => void): Promise<unknown> =>
      new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result)))).catch(
        (cause) => Promise.reject(failed(cause)),
      );
    const guarded =
      (evaluate: Evaluate): Evaluate =>
      (msg) => {
        try {
          return evaluate(msg);
        } catch (cause) {
          throw failed(cause);
        }
      };

    switch (type) {
      case 'str':
        return value.includes('{{') ? this.template(value) : always(value);
      // As a number it would lose its plus sign and leading zeros.
      case 'num':
        return always(value);
      case 'msg':
        return (msg) => this.property(msg, value.trim());
      case 'jsonata': {
        const expression = guarded(() => RED.util.prepareJSONataExpression(value, node))({});
        return (msg) => later((done) => RED.util.evaluateJSONataExpression(expression, msg, done));
      }
      case 'flow':
      case 'global':
        return (msg) => later((done) => RED.util.evaluateNodeProperty(value, type, node, msg, done));
      default:
        return guarded((msg) => RED.util.evaluateNodeProperty(value, type, node, msg));
    }
  }

  private property(msg: Msg, path: string): unknown {
    return attempt(() => this.RED.util.getMessageProperty(msg, path));
  }

  private template(source: string): Evaluate {
    // Fixed text stands at the even places, and placeholders between.
    const pieces = source.split(PLACEHOLDER).map((piece, index): Evaluate => {
      return index % 2 === 0 ? always(piece) : this.placeholder(piece.replace(/[{}]/g, '').trim());
    });
    return (msg) => pieces.reduce((text, piece) => text + asText(piece(msg)), '');
  }

  /** As in the core's template node, `flow.`, `global.` and `env.` reach beyond the message. */
  private placeholder(path: string): Evaluate {
    const [, scope, key] = /^(flow|global|env)\.(.+)/.exec(path) ?? [];
    if (!scope || !key) return (msg) => this.property(msg, path);
    return (msg) =>
      this.property(msg, path) ?? attempt(() => this.RED.util.evaluateNodeProperty(key, scope, this.node, msg));
  }
}

function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** An alarm with one value missing is still worth sending, so that value is left blank. */
function asText(value: unknown): string {
  if (value === undefined || value === null || typeof value === 'function') return '';
  if (typeof value !== 'object' || Buffer.isBuffer(value)) return String(value);
  return attempt(() => JSON.stringify(value).replace(/^"(.*)"$/, '$1')) ?? '';
}
