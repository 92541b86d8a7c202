import { isBytes } from '../../sms/plain-data';
import { asText } from '../../sms/value-text';

/** A value from a flow, in each of the senses that a rule may ask for. A sense that it does not have is absent. */
export interface Reading {
  /** For the raise and its text. It is absent when the message tells nothing of its source. */
  value?: number | boolean | string;
  number?: number;
  isOn?: boolean;
  /** A whole number that is too long for `number` to hold exactly. */
  longWord?: bigint;
}

/** A longer text is no number and no state. */
const LONGEST_TEXT = 200;

const DECIMAL = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/;
/** With both marks, as in 1.234,5, the first can only group the thousands. */
const GROUPED = /^[+-]?\d{1,3}([., '])\d{3}(\1\d{3})*(?!\1)[.,]\d+$/;
const WHOLE = /^([+-]?\d+|0x[\da-f]+|0b[01]+)$/;
/** As IEC 61131 and STEP 7 write them: 16#00FF, W#16#FF and 2#0000_1000. */
const PLC_WORD = /^(?:[a-z]+#)?(16|2)#([\da-f_]+)$/;

const STATES = new Map<string, boolean>([
  ...['on', 'true', 'yes', 'si', 'sí', 'open', 'active', 'high', 'online'].map((word) => [word, true] as const),
  ...['off', 'false', 'no', 'closed', 'inactive', 'low'].map((word) => [word, false] as const),
]);
/** What Home Assistant and gateways publish for a source that they cannot reach, and what deletes a retained message. */
const NO_VALUE = ['', 'unavailable', 'unknown', 'nan', 'null'];

export function readingOf(given: unknown): Reading {
  // Modbus nodes give even one register or coil as a list.
  const value: unknown = Array.isArray(given) && given.length === 1 ? given[0] : given;
  if (typeof value === 'number') return Number.isFinite(value) ? ofNumber(value) : {};
  if (typeof value === 'boolean') return { value, isOn: value };
  if (value === undefined || value === null) return {};
  if (isBytes(value) && value.length === 1 && Number(value[0]) <= 1) return ofNumber(Number(value[0]));
  const text = asText(value, LONGEST_TEXT).trim();
  return text.length > LONGEST_TEXT ? { value: text.slice(0, LONGEST_TEXT) } : ofText(text);
}

/** A negative word is in two's complement, as a signed register gives it. */
export function bitOf({ number, longWord }: Reading, bit: number): boolean | undefined {
  const word = longWord ?? (Number.isSafeInteger(number) ? BigInt(Number(number)) : undefined);
  return word === undefined ? undefined : ((word >> BigInt(bit)) & 1n) === 1n;
}

function ofNumber(number: number): Reading {
  return { value: number, number, isOn: number !== 0 };
}

function ofText(text: string): Reading {
  const word = text.toLowerCase().replace('−', '-');
  const digits = word.replace(
    PLC_WORD,
    (_all, base: string, rest: string) => (base === '2' ? '0b' : '0x') + rest.replaceAll('_', ''),
  );
  if (WHOLE.test(digits)) {
    const number = Number(digits);
    return Number.isSafeInteger(number) ? ofNumber(number) : { ...ofNumber(number), longWord: BigInt(digits) };
  }
  const grouping = GROUPED.exec(word)?.[1];
  const decimal = grouping ? word.replaceAll(grouping, '') : word;
  const number = DECIMAL.test(decimal) ? Number(decimal.replace(',', '.')) : NaN;
  if (Number.isFinite(number)) return ofNumber(number);
  // A broker publishes this as a source's last will, so it is no sign of life.
  if (word === 'offline') return { isOn: false };
  return NO_VALUE.includes(word) ? {} : { value: text, isOn: STATES.get(word) };
}
