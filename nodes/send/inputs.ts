import { type ErrorCode, messageOf, SmsError } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import type { SendRequest } from '../../src/pipeline/outbound/entries';
import type { Msg, Node, Red } from '../runtime/red';

const PLACEHOLDER = /\{\{\{?\s*([^{}]+?)\s*\}?\}\}/g;

/** Gives a promise only for the types that need one. */
type Evaluate = (msg: Msg) => unknown;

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
  private readonly isTemplate: boolean;
  private readonly isAsync: boolean;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly RED: Red,
    private readonly node: Node,
    { to, toType, text, textType }: TypedInputs,
  ) {
    if (to !== '') this.to = this.evaluator(to, toType, 'invalid_recipient', 'To');
    if (textType !== 'msg' || text.trim() !== 'payload')
      this.text = this.evaluator(text, textType, 'invalid_text', 'Text');
    this.isTemplate = textType === 'str' || textType === 'msg';
    this.isAsync = [toType, textType].some((type) => ['flow', 'global', 'jsonata'].includes(type));
  }

  read<Result>(msg: Msg, take: (request: SendRequest) => Promise<Result>): Promise<Result> {
    if (!this.isAsync) return take(this.readNow(msg));
    const request = this.readLater(msg);
    const inTurn = this.last.then(() => request);
    this.last = inTurn;
    return inTurn.then(take);
  }

  private readNow(msg: Msg): SendRequest {
    try {
      return this.request(msg, this.to?.(msg), this.isTemplate ? undefined : this.text?.(msg));
    } catch (error) {
      return { msg, error: error as SmsError };
    }
  }

  private async readLater(msg: Msg): Promise<SendRequest> {
    try {
      return this.request(msg, await this.to?.(msg), this.isTemplate ? undefined : await this.text?.(msg));
    } catch (error) {
      return { msg, error: error as SmsError };
    }
  }

  /** A template or message property is read again for each row of the payload. */
  private request(msg: Msg, to: unknown, text: unknown): SendRequest {
    const evaluate = this.text;
    const perRow = (payload: unknown): unknown => evaluate?.(payload === msg.payload ? msg : { ...msg, payload });
    return { msg, to: this.to && { value: to }, text: evaluate && (this.isTemplate ? perRow : () => text) };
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
        return value.includes('{{') ? (msg) => this.fill(value, msg) : () => value;
      // As a number it would lose its plus sign and leading zeros.
      case 'num':
        return () => value;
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
    try {
      return this.RED.util.getMessageProperty(msg, path);
    } catch {
      return undefined;
    }
  }

  /** An alarm with one value missing is still worth sending, so that value is left blank. */
  private fill(template: string, msg: Msg): string {
    return template.replace(PLACEHOLDER, (_, path: string) => {
      const value = this.property(msg, path) ?? '';
      if (typeof value !== 'object' || Buffer.isBuffer(value)) return String(value);
      try {
        return JSON.stringify(value).replace(/^"(.*)"$/, '$1');
      } catch {
        return '';
      }
    });
  }
}
