import type { AlarmStep } from '../../src/message/alarm/steps';
import { failureOf, SmsError } from '../../src/message/errors';
import { isPlainObject } from '../../src/message/options';
import type { AlarmNodeHandle } from '../../src/pipeline/api';
import type { Msg, Node, Red } from '../runtime/red';
import { guarded, typedInput } from '../send/evaluate';
import { asText, template } from '../send/template';
import { fixed, type TypedInput } from '../send/typed-input';
import type { AlarmSettings } from './spec';

type Command = (handle: AlarmNodeHandle) => Promise<void>;

export interface InputReaderOptions {
  settings: AlarmSettings;
  steps: AlarmStep[];
  /** The text of an alarm that has neither a text nor a key. */
  lastResort: string;
  warn(problem: string): void;
}

/** Turns each message into a raise, a take or a clear. What is wrong with it is named, and the alarm still goes. */
export class InputReader {
  private readonly key: TypedInput;
  private readonly text: TypedInput;
  private readonly placeholders: [string, TypedInput][];
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    RED: Red,
    node: Node,
    private readonly options: InputReaderOptions,
  ) {
    const prepare = (value: string, type: string, label: string): TypedInput => {
      try {
        return guarded(() => typedInput(RED, node, value, type), 'invalid_option', label);
      } catch (cause) {
        const error = SmsError.from(failureOf(cause, 'invalid_option'));
        options.warn(error.message);
        return fixed(error);
      }
    };
    const { settings, steps } = options;
    this.key = prepare(settings.key, settings.keyType, 'Key');
    this.text = prepare(settings.text, settings.textType, 'Text');
    this.placeholders = steps
      .filter(({ to }) => to.includes('{{'))
      .map(({ to }) => [to, template(RED, node, to, asRecipients)]);
  }

  /** Messages reach the alarms in the order they came, however long each takes to evaluate. */
  async pass(msg: Msg, handle: AlarmNodeHandle): Promise<void> {
    const turn = Promise.allSettled([this.read(msg), this.last]);
    // Only the order is kept here, so that a burst shares its commits.
    this.last = turn.then(() => undefined);
    const [command] = await turn;
    if (command.status === 'rejected') throw command.reason;
    return command.value(handle);
  }

  private async read(msg: Msg): Promise<Command> {
    const action = actionOf(msg);
    if (action === 'raise') {
      const filled = Object.fromEntries(this.placeholders.map(([to, input]) => [to, String(input.read(msg))]));
      const [givenKey, givenText] = await Promise.all([this.key.read(msg), this.text.read(msg)]);
      const key = this.keyOf(givenKey);
      const text = this.textOf(givenText, key);
      return (handle) => handle.raise({ key, text, filled: this.placeholders.length > 0 ? filled : undefined, msg });
    }
    const key = this.keyOf(await this.key.read(msg)) || (isPlainObject(msg.alarm) ? asText(msg.alarm.key) : '');
    return (handle) => (action === 'ack' ? handle.take(key, msg.by) : handle.clear(key));
  }

  private keyOf(value: unknown): string {
    const { warn } = this.options;
    if (value instanceof SmsError) {
      warn(`${value.message} Until then, such messages are all one alarm.`);
      return '';
    }
    if (isObject(value)) warn('The alarm\'s "Key" is an object, so its JSON is used. Choose one of its properties.');
    return asText(value).trim();
  }

  private textOf(value: unknown, key: string): string {
    const { warn, lastResort } = this.options;
    const text = value instanceof SmsError ? '' : asText(value).trim();
    if (text !== '' && text !== 'true') {
      if (isObject(value))
        warn('The alarm\'s "Text" is an object, so its JSON is sent. Write a text such as {{payload.name}} stopped.');
      return text;
    }
    const cause =
      value instanceof SmsError
        ? value.message
        : `The alarm's "Text" is ${text === '' ? 'empty' : 'just "true"'}. Give a text that says what is wrong.`;
    warn(`${cause} Until then, the alarm's key or the node's name is sent.`);
    return key || lastResort;
  }
}

function actionOf({ action, reset, payload }: Msg): 'raise' | 'ack' | 'clear' {
  const named = typeof action === 'string' ? action.trim().toLowerCase() : undefined;
  if (named === 'ack' || named === 'clear') return named;
  // As in the core's nodes, `reset` needs no particular value. But `reset: false` must not silence an alarm.
  return (reset ?? false) !== false || payload === false ? 'clear' : 'raise';
}

function isObject(value: unknown): boolean {
  return isPlainObject(value) || Array.isArray(value);
}

/** A placeholder in a step may bring a list, or people as the query action `onCall` gives them. */
function asRecipients(value: unknown): string {
  return [value]
    .flat()
    .map((entry) => asText(isPlainObject(entry) ? (entry.number ?? entry.name ?? entry) : entry))
    .join(',');
}
