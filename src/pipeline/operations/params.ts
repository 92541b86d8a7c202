import { quote, SmsError } from '../../common/errors';
import { fromLocal } from '../../common/local-time';
import { DAY_MS } from '../../common/time';
import { isPlainObject, stringOf } from '../../common/values';
import { readTime } from '../../sms/options';
import { isBlank, parseSetting, type Setting } from '../../sms/settings';

/** How an action declares its parameters, and the one reader of them, which serves queries and routes alike. */

const WITHOUT_ZONE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?$/i;

export interface Param<Value> {
  /** It is given no blank value. Throws an SmsError. */
  read(name: string, given: unknown): Value;
  required?: true;
  /** Leaving it out cannot widen the action, so a blank value counts as none. */
  mayBeBlank?: true;
}

export type ParamTable = Readonly<Record<string, Param<unknown>>>;

type ValueOf<Declared> = Declared extends Param<infer Value> ? Value : never;
type RequiredIn<Table> = { [Name in keyof Table]: Table[Name] extends { required: true } ? Name : never }[keyof Table];

export type ParamsOf<Table> = { [Name in RequiredIn<Table>]: ValueOf<Table[Name]> } & {
  [Name in Exclude<keyof Table, RequiredIn<Table>>]?: ValueOf<Table[Name]>;
};

export const required = <Value>(param: Param<Value>): Param<Value> & { required: true } => ({
  ...param,
  required: true,
});

export const mayBeBlank = <Value>(param: Param<Value>): Param<Value> => ({ ...param, mayBeBlank: true });

function refuse(name: string, expected: string, given: unknown): never {
  throw new SmsError('invalid_option', `The parameter "${name}" must be ${expected}, not ${quote(given)}.`);
}

function asSetting<Value>(setting: Setting, expected: string): Param<Value> {
  return {
    read(name, given) {
      try {
        return parseSetting(name, setting, given) as Value;
      } catch {
        return refuse(name, expected, given);
      }
    },
  };
}

export const TEXT: Param<string> = {
  read: (name, given) => (Number.isNaN(given) ? undefined : stringOf(given)) ?? refuse(name, 'text', given),
};

/** Who does something: a name, a number, or a person of `msg.alarm.to`. */
export const PERSON = mayBeBlank<{ name?: string; number?: string }>({
  read(name, given) {
    if (!isPlainObject(given)) return { name: TEXT.read(name, given) };
    const person = { name: stringOf(given.name), number: stringOf(given.number) };
    return (person.name ?? person.number) ? person : refuse(name, 'a name, or { name, number }', given);
  },
});

export const FLAG = mayBeBlank(asSetting<boolean>({ type: 'boolean', default: false }, 'true or false'));

/** The action, or its provider, judges the value. */
export const ANY: Param<unknown> = { read: (_name, given) => given };

export const TIME: Param<number> = { read: readTime };

/** A time that may lack its zone. It is then read in the zone that the action gives, which is asked for only then. */
export const LOCAL_TIME: Param<(zoneOf: () => string) => number> = {
  read(name, given) {
    const [, day, clock = '00:00'] = WITHOUT_ZONE.exec(typeof given === 'string' ? given.trim() : '') ?? [];
    try {
      const time = readTime(name, day ? `${day}T${clock}Z` : given);
      return (zoneOf) => (day ? fromLocal(time, zoneOf()) : time);
    } catch {
      return refuse(name, 'a time such as 2027-01-31 08:00, a Date, or milliseconds since 1970', given);
    }
  },
};

/** A date stands for its whole day, so a period includes the day that it ends on. */
export const LOCAL_END: typeof LOCAL_TIME = {
  read(name, given) {
    const time = LOCAL_TIME.read(name, given);
    if (typeof given !== 'string' || !/^\d{4}-\d\d-\d\d$/.test(given.trim())) return time;
    return (zoneOf) => fromLocal(time(() => 'UTC') + DAY_MS, zoneOf());
  },
};

/** A date stands for its whole UTC day, so a period includes the day that it ends on. */
export const PERIOD_START = timeOrDate(0);
export const PERIOD_END = timeOrDate(DAY_MS);

function timeOrDate(offsetMs: number): Param<number> {
  return {
    read(name, given) {
      const date = typeof given === 'string' && /^\d{4}-\d\d-\d\d$/.exec(given.trim());
      return date ? readTime(name, `${date[0]}T00:00Z`) + offsetMs : readTime(name, given);
    },
  };
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): Param<Choice> {
  return asSetting({ type: 'choice', default: '', choices }, `one of ${choices.map((one) => quote(one)).join(', ')}`);
}

export function countUpTo(max: number): Param<number> {
  return asSetting({ type: 'number', default: 1, min: 1, max, integer: true }, `a whole number from 1 to ${max}`);
}

export function listOf<Value>(entry: Param<Value>, most: number): Param<Value[]> {
  return {
    read: (name, given) =>
      Array.isArray(given) && given.length <= most
        ? given.map((value) => entry.read(name, value))
        : refuse(name, `a list of up to ${most}`, given),
  };
}

export interface Reading {
  action: string;
  /** The action changes something, so whatever cannot be read stops it. One that only reads goes on, and warns. */
  isStrict: boolean;
  /** Parameters that the table does not name are handed on as they are. */
  isOpen?: boolean;
  warn(text: string): void;
}

export function readParams<Table extends ParamTable>(table: Table, given: unknown, reading: Reading): ParamsOf<Table> {
  const { action, isStrict, isOpen } = reading;
  const names = Object.keys(table);
  const offer = names.length > 0 ? `It takes: ${names.join(', ')}.` : 'It takes none.';
  const object = (problem: string): void => {
    if (isStrict) throw new SmsError('invalid_option', `The action "${action}" ${problem}, and did nothing. ${offer}`);
    reading.warn(`The action "${action}" ${problem}, and ignored it. ${offer}`);
  };

  if (!isPlainObject(given) && (isStrict || names.length > 0))
    object(`needs its parameters as an object, not ${quote(given)}`);
  const params = new Map<string, unknown>();
  for (const [name, value] of Object.entries(isPlainObject(given) ? given : {})) {
    const param = Object.hasOwn(table, name) ? table[name] : undefined;
    if (!param && isOpen) params.set(name, value);
    else if (!param) object(`has no parameter ${quote(name)}`);
    else if (!isBlank(value)) params.set(name, param.read(name, value));
    else if (isStrict && !param.mayBeBlank && !param.required)
      throw new SmsError('invalid_option', `The parameter "${name}" is empty. Give it a value, or leave it out.`);
  }
  const missing = names.find((name) => table[name]?.required && !params.has(name));
  if (missing) throw new SmsError('invalid_option', `The action "${action}" needs the parameter "${missing}".`);
  return Object.fromEntries(params) as ParamsOf<Table>;
}
