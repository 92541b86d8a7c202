import type { Severity } from '../../src/alarm/record';
import type { AlarmStep } from '../../src/alarm/steps';
import { SEVERITY_WORDS } from '../../src/alarm/wording';
import { allOf, andThen, InOrder, type MaybePromise } from '../../src/common/async';
import { failureOf, quote, SmsError } from '../../src/common/errors';
import { isPlainObject } from '../../src/common/values';
import type { AlarmNodeHandle } from '../../src/pipeline/api';
import { isBytes, kindOf } from '../../src/sms/plain-data';
import { asText } from '../../src/sms/value-text';
import type { Msg, Node, Red } from '../runtime/red';
import { guarded, typedInput } from '../send/evaluate';
import { template } from '../send/template';
import { fixed, type ReadOptions, type TypedInput } from '../send/typed-input';
import { asRecipients, LONGEST_RECIPIENTS } from './recipients';
import { SETTINGS } from './settings';
import type { AlarmSettings } from './spec';

/** An alarm goes without a value sooner than wait longer for a context store. */
const PATIENCE_SECONDS = 5;
/** More than an alarm keeps of its text. A key is read whole, since two may differ only at their ends. */
const WANTED_TEXT = 4000;
const SEVERITY_PLACEHOLDER = /\{\{\s*severity\s*\}\}/;
const OFF = /^(?:0|off|false)$/i;
const ON = /^(?:1|on|true)$/i;
const ACTIONS = ['ack', 'clear', 'silence', 'unsilence'] as const;

type Action = 'raise' | (typeof ACTIONS)[number];
type Command = (handle: AlarmNodeHandle) => Promise<void>;

export interface InputReaderOptions {
  settings: AlarmSettings;
  steps: AlarmStep[];
  /** The text of an alarm that has neither a text nor a key. */
  lastResort: string;
  warn(problem: string): void;
}

/** Turns each message into a command for its alarm. What is wrong with it is named, and the alarm still goes. */
export class InputReader {
  private readonly key: TypedInput;
  private readonly text: TypedInput;
  private readonly placeholders: [string, TypedInput][];
  private readonly showsSeverity: boolean;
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
    this.showsSeverity = settings.textType === 'str' && SEVERITY_PLACEHOLDER.test(settings.text);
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
    const { offClears, language } = this.options.settings;
    const action = actionOf(msg, offClears);
    if (action === 'raise') {
      const severity = this.severityOf(msg);
      // As with any placeholder, the message's own property of that name comes first.
      const forText = this.showsSeverity
        ? { ...msg, severity: msg.severity ?? SEVERITY_WORDS[language][severity] }
        : msg;
      const values = [this.key.read(msg), this.text.read(forText), ...this.placeholders.map(([, to]) => to.read(msg))];
      return andThen(allOf(values), (read) => this.raiseOf(msg, severity, read));
    }
    return andThen(this.key.read(msg), (given): Command => {
      const key = this.keyOf(given) || (isPlainObject(msg.alarm) ? asText(msg.alarm.key) : '');
      if (action === 'ack') return (handle) => handle.take(key, decoded(msg.by));
      if (action !== 'silence') return (handle) => handle[action](key);
      const [minutes, by, reason] = [msg.minutes, msg.by, msg.reason].map(decoded);
      return (handle) => handle.silence(key, { minutes, by, reason });
    });
  }

  private raiseOf(msg: Msg, severity: Severity, [givenKey, givenText, ...people]: unknown[]): Command {
    const named = this.placeholders.map(([to], index) => [to, String(people[index])] as const);
    const key = this.keyOf(givenKey);
    const text = this.textOf(givenText, key);
    return (handle) =>
      handle.raise({ key, text, severity, filled: named.length > 0 ? Object.fromEntries(named) : undefined, msg });
  }

  /** A severity that cannot be read must not keep an alarm back. */
  private severityOf({ alarmOptions }: Msg): Severity {
    const { settings, warn } = this.options;
    const given = isPlainObject(alarmOptions) ? alarmOptions.severity : undefined;
    const word = wordIn(given)?.toLowerCase();
    if (given === undefined || given === null || word === '') return settings.severity;
    const severity = SETTINGS.severity.choices.find((choice) => choice === word);
    if (!severity)
      warn(
        `msg.alarmOptions.severity must be critical or warning, not ${quote(decoded(given))}. The alarm is critical.`,
      );
    return severity ?? 'critical';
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
    const { settings, warn, lastResort } = this.options;
    const text = value instanceof SmsError ? '' : asText(value, WANTED_TEXT).trim();
    if (settings.offClears && ON.test(text)) return key || lastResort;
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

function actionOf({ action, reset, payload }: Msg, offClears: boolean): Action {
  const named = action === undefined ? undefined : asText(action, WANTED_TEXT).trim().toLowerCase();
  const known = ACTIONS.find((one) => one === named);
  if (known) return known;
  if (offClears && OFF.test(wordIn(payload) ?? '')) return 'clear';
  // As in the core's nodes, `reset` needs no particular value. But `reset: false` must not silence an alarm.
  return (reset ?? false) !== false || payload === false ? 'clear' : 'raise';
}

/** MQTT and PLCs give text as bytes, and pad it. */
function decoded(value: unknown): unknown {
  return typeof value === 'string' || isBytes(value) ? asText(value, WANTED_TEXT) : value;
}

/** Undefined for an object or a list, which is no word whatever it holds. */
function wordIn(value: unknown): string | undefined {
  return typeof value !== 'object' || isBytes(value) ? asText(value, WANTED_TEXT).trim() : undefined;
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && ['Object', 'Array', 'Map', 'Set'].includes(kindOf(value));
}
