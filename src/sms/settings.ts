import { type ErrorCode, quote, SmsError } from '../common/errors';
import { isCountry, readSender } from './phone';

interface Common {
  /** An empty value is an error. */
  required?: true;
  /** Rarely needed: the form folds it away. */
  advanced?: true;
}

export interface TextSetting extends Common {
  type: 'text';
  default: string;
  format?: 'url' | 'path' | 'host' | 'country' | 'sender' | 'timeZone';
  /** Kept as typed, without trimming. */
  verbatim?: true;
  /** The form gives it a box of several lines. */
  multiline?: true;
}

/** Kept among the node's credentials. A `secret` one never returns to the editor. */
export interface CredentialSetting extends Common {
  type: 'credential';
  default: '';
  secret: boolean;
}

export interface NumberSetting extends Common {
  type: 'number';
  /** Undefined: the setting may stay empty. */
  default: number | undefined;
  min: number;
  max?: number;
  integer?: true;
}

export interface BooleanSetting extends Common {
  type: 'boolean';
  default: boolean;
}

export interface ChoiceSetting extends Common {
  type: 'choice';
  default: string;
  choices: readonly string[];
}

/** An array, or text split by commas, semicolons or line breaks. */
export interface ListSetting extends Common {
  type: 'list';
  default: string;
}

/** The id of a config node. */
export interface NodeSetting extends Common {
  type: 'node';
  default: '';
  nodeType: string;
}

export type Setting =
  TextSetting | CredentialSetting | NumberSetting | BooleanSetting | ChoiceSetting | ListSetting | NodeSetting;

/** One table feeds a form's defaults, its validation and the runtime's parsing. Declare it `as const satisfies`. */
export type SettingsTable = Readonly<Record<string, Setting>>;

type ValueOf<S extends Setting> = S extends NumberSetting
  ? number | (S['default'] & undefined)
  : S extends BooleanSetting
    ? boolean
    : S extends ChoiceSetting
      ? S['choices'][number]
      : S extends ListSetting
        ? string[]
        : string;

export type SettingsOf<Table extends SettingsTable> = { -readonly [Name in keyof Table]: ValueOf<Table[Name]> };

export type ProblemKind =
  'required' | 'unset' | 'number' | 'boolean' | 'choice' | 'text' | NonNullable<TextSetting['format']>;

/** Names the kind of problem, so that the editor can word it in the user's language. */
export class SettingError extends SmsError {
  constructor(
    readonly problem: ProblemKind,
    code: ErrorCode,
    message: string,
  ) {
    super(code, message);
  }
}

export function isEnvReference(value: unknown): value is string {
  return typeof value === 'string' && /^\$\{[^}]+\}$/.test(value);
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.trim() === '');
}

/** Reads every setting of a table. A missing or blank value takes its default. Throws `SettingError`. */
export function parseSettings<Table extends SettingsTable>(
  table: Table,
  values: Readonly<Record<string, unknown>>,
): SettingsOf<Table> {
  const entries = Object.entries(table).map(([name, setting]) => [name, parseSetting(name, setting, values[name])]);
  return Object.fromEntries(entries) as SettingsOf<Table>;
}

export function parseSetting(name: string, setting: Setting, given: unknown): unknown {
  const credential = setting.type === 'credential';
  const refuse = (problem: ProblemKind, why: string): never => {
    throw new SettingError(problem, credential ? 'auth' : 'invalid_option', `The setting "${name}" ${why}.`);
  };
  const expected = (problem: ProblemKind, what: string): never =>
    refuse(problem, credential || problem === 'url' ? `must be ${what}` : `must be ${what}, not ${quote(given)}`);

  // Node-RED leaves ${NAME} as typed when the variable is not set.
  if (isEnvReference(given)) refuse('unset', `names the environment variable ${given}, which is not set. Set it`);
  const value = isBlank(given) ? setting.default : given;
  if (isBlank(value) && setting.required) refuse('required', 'is empty. Fill it in');

  switch (setting.type) {
    case 'number':
      return value === undefined ? undefined : (readNumeric(setting, value) ?? expected('number', rangeOf(setting)));
    case 'boolean':
      return BOOLEANS.get(textOf(value)?.trim().toLowerCase()) ?? expected('boolean', 'true or false');
    case 'choice':
      return (
        setting.choices.find((choice) => choice.toLowerCase() === textOf(value)?.trim().toLowerCase()) ??
        expected('choice', `one of ${setting.choices.join(', ')}`)
      );
    case 'list':
      return (Array.isArray(value) ? value : [value])
        .flatMap((entry) => (textOf(entry) ?? expected('text', 'a list of words')).split(/[,;\r\n]/))
        .map((entry) => entry.trim())
        .filter((entry) => entry !== '');
    case 'credential':
    case 'node':
      return textOf(value) ?? expected('text', 'text');
    case 'text': {
      const text = textOf(value) ?? expected('text', 'text');
      if (!setting.format || text === '') return setting.verbatim ? text : text.trim();
      const format = FORMATS[setting.format];
      return attempt(() => format.read(text.trim())) ?? expected(setting.format, format.expected);
    }
  }
}

const BOOLEANS = new Map<string | undefined, boolean>([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

function textOf(value: unknown): string | undefined {
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined;
}

function readNumeric(
  { min, max = Number.MAX_SAFE_INTEGER, integer }: NumberSetting,
  value: unknown,
): number | undefined {
  const number = typeof value === 'string' || typeof value === 'number' ? Number(value) : NaN;
  return number >= min && number <= max && (!integer || Number.isInteger(number)) ? number : undefined;
}

function rangeOf({ min, max, integer }: NumberSetting): string {
  return `${integer ? 'a whole number' : 'a number'} from ${min}${max === undefined ? ' up' : ` to ${max}`}`;
}

function attempt(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const FORMATS: Record<
  NonNullable<TextSetting['format']>,
  { expected: string; read(text: string): string | undefined }
> = {
  url: {
    expected: 'an http or https address without a query, such as https://sms.example.com',
    read(text) {
      const url = new URL(text.includes('://') ? text : `https://${text}`);
      // A browser escapes a space in a host name, where Node.js refuses it.
      if (url.hostname.includes('%')) return undefined;
      return /^https?:$/.test(url.protocol) && !/[?#]/.test(url.href) ? url.href.replace(/\/+$/, '') : undefined;
    },
  },
  path: {
    expected: 'a path such as /sms-board, of letters, digits, - and _',
    read(text) {
      const path = `/${text}`.replace(/\/+/g, '/').replace(/\/$/, '');
      return /^(\/[\w-]+)+$/.test(path) ? path : undefined;
    },
  },
  host: {
    expected: 'a host name or IP address',
    read: (text) => (/^[\w.:[\]%-]+$/.test(text) ? text : undefined),
  },
  country: {
    expected: 'a two-letter country code such as ES',
    read: (text) => (isCountry(text) ? text.toUpperCase() : undefined),
  },
  sender: { expected: 'a phone number or a name of up to 11 plain characters', read: readSender },
  timeZone: {
    expected: 'a time zone such as Europe/Madrid',
    read: (text) => new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone,
  },
};
