import type { AlarmStep } from '../../src/alarm/steps';
import { allOf, andThen, InOrder, type MaybePromise } from '../../src/common/async';
import { failureOf, SmsError } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import type { AlarmNodeHandle } from '../../src/pipeline/api';
import { isBytes, kindOf } from '../../src/sms/plain-data';
import { asText } from '../../src/sms/value-text';
import type { Msg, Node, Red } from '../runtime/red';
import { guarded, typedInput } from '../send/evaluate';
import { template } from '../send/template';
import { fixed, type ReadOptions, type TypedInput } from '../send/typed-input';
import { asRecipients, LONGEST_RECIPIENTS } from './recipients';
import type { AlarmSettings } from './spec';

/** An alarm goes without a value sooner than wait longer for a context store. */
const PATIENCE_SECONDS = 5;
/** More than an alarm keeps of its text. A key is read whole, since two may differ only at their ends. */
const WANTED_TEXT = 4000;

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
  private readonly order = new InOrder();

  constructor(
    RED: Red,
    node: Node,
    private readonly options: InputReaderOptions,
  ) {
    const { settings, steps, warn } = options;
    const reading = (write: ReadOptions['write']): ReadOptions => ({ write, warn, patienceSeconds: PATIENCE_SECONDS });
    const prepare = (value: string, type: string, label: string, write: ReadOptions['write']): TypedInput => {
      try {
        return guarded(() => typedInput(RED, node, value, type, reading(write)), 'invalid_option', label);
      } catch (cause) {
        const error = SmsError.from(failureOf(cause, 'invalid_option'));
        warn(error.message);
        return fixed(error);
      }
    };
    this.key = prepare(settings.key, settings.keyType, 'Key', asText);
    this.text = prepare(settings.text, settings.textType, 'Text', (value) => asText(value, WANTED_TEXT));
    const onCut = (): void =>
      warn(
        `A placeholder in a step gave over ${LONGEST_RECIPIENTS} characters, and the rest is left out. Let it give only names or numbers.`,
      );
    this.placeholders = steps
      .filter(({ to }) => to.includes('{{'))
      .map(({ to }) => [
        to,
        template(
          RED,
          node,
          to,
          reading((value) => asRecipients(value, onCut)),
        ),
      ]);
  }

  /** Messages reach the alarms in the order they came, however long each takes to evaluate. */
  async pass(msg: Msg, handle: AlarmNodeHandle): Promise<void> {
    await this.order.pass(this.read(msg), (command) => command(handle));
  }

  private read(msg: Msg): MaybePromise<Command> {
    const action = actionOf(msg);
    if (action === 'raise') {
      const inputs = [this.key, this.text, ...this.placeholders.map(([, input]) => input)];
      return andThen(allOf(inputs.map((input) => input.read(msg))), (values) => this.raiseOf(msg, values));
    }
    return andThen(this.key.read(msg), (given): Command => {
      const key = this.keyOf(given) || (isPlainObject(msg.alarm) ? asText(msg.alarm.key) : '');
      return (handle) => (action === 'ack' ? handle.take(key, takerIn(msg)) : handle.clear(key));
    });
  }

  private raiseOf(msg: Msg, [givenKey, givenText, ...people]: unknown[]): Command {
    const named = this.placeholders.map(([to], index) => [to, String(people[index])] as const);
    const key = this.keyOf(givenKey);
    const text = this.textOf(givenText, key);
    return (handle) =>
      handle.raise({ key, text, filled: named.length > 0 ? Object.fromEntries(named) : undefined, msg });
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
    const text = value instanceof SmsError ? '' : asText(value, WANTED_TEXT).trim();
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
  const named = action === undefined ? undefined : asText(action, WANTED_TEXT).trim().toLowerCase();
  if (named === 'ack' || named === 'clear') return named;
  // As in the core's nodes, `reset` needs no particular value. But `reset: false` must not silence an alarm.
  return (reset ?? false) !== false || payload === false ? 'clear' : 'raise';
}

function takerIn({ by }: Msg): unknown {
  return typeof by === 'string' || isBytes(by) ? asText(by, WANTED_TEXT) : by;
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && ['Object', 'Array', 'Map', 'Set'].includes(kindOf(value));
}
