import { quote, SmsError } from '../common/errors';
import { withoutPadding } from './padding';

export const INVISIBLE = /[\p{Cf}]/gu;
export const SEPARATORS = /[\s.\p{Pd}\u2212()[\]/]/gu;
export const THOUSANDS = /^\+?\d{1,3}(?:,\d{3}){2,}(?:\.0+)?$/;
const SCIENTIFIC = /^(\+?\d+)(?:[.,](\d+))?e\+?(\d+)$/i;
/** A spreadsheet reads +41-79-302 as a sum, and a reading such as 21.5 must not become the short code 215. */
const ARITHMETIC = /^[-\u2212]\d|^\d{1,3}\.\d{1,3}$/;
const EXTENSION = /\d[\s,;(]{0,3}(?:x|ext\.?|extension|#)[\s:=]{0,3}\d{1,6}\)?$/i;
const DECIMAL_DIGIT = /\p{Nd}/u;
/** Italy, San Marino, the Vatican, Côte d'Ivoire, Benin, Gabon and Congo keep a leading zero when dialled from abroad. */
export const KEEP_LEADING_ZERO = '39|378|379|225|229|241|242';
const BRACKETED_KEPT_ZERO = new RegExp(String.raw`^(?:\+|00)?\s*(?:${KEEP_LEADING_ZERO})\D*\(`);
const BRACKETED_TRUNK_ZERO = /^((?:\+|00)?\s*[1-9]\d{0,2}[^\d(]*\(\s*)0/;

export type NumberProblem =
  'notNumber' | 'scientific' | 'length' | 'noCountry' | 'notNational' | 'needsPlus' | 'ambiguous';

/** Names the kind of problem, so that the editor can word it in the user's language. */
export class NumberError extends SmsError {
  constructor(
    readonly problem: NumberProblem,
    value: unknown,
    why: string,
  ) {
    super('invalid_recipient', `The recipient ${quote(value)} ${why}`);
  }
}

export interface TypedNumber {
  /** As it was given. */
  value: unknown;
  /** In Latin digits, and grouped as it was typed. */
  grouped: string;
  /** Only its digits, after a + if it had one. */
  digits: string;
}

/** Takes off what people, phones and spreadsheets put around a number's digits. Throws `NumberError`. */
export function typedNumber(value: unknown): TypedNumber {
  const refuse = (problem: NumberProblem, why: string): never => {
    throw new NumberError(problem, value, why);
  };
  if (typeof value !== 'string' && typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
    refuse('notNumber', 'is not a phone number. Give it as text, such as +41793026727.');
  }
  const typed = writtenOut(tidy(String(value)));
  if (SCIENTIFIC.test(typed)) {
    refuse(
      'scientific',
      'is in scientific notation, so its last digits are lost. Format the spreadsheet column as text.',
    );
  }
  if (THOUSANDS.test(typed)) {
    refuse(
      'notNumber',
      'has thousands separators. Format the spreadsheet column as text, or put spaces after the commas of a list.',
    );
  }
  if (ARITHMETIC.test(typed)) {
    refuse('notNumber', 'is a negative number or a fraction. Write it as text, like +41793026727.');
  }
  const grouped = withoutTrunkZero(typed.replace(/^\((?=00|\+)/, ''));
  const digits = grouped.replace(SEPARATORS, '');
  if (/^\+?\d+$/.test(digits)) return { value, grouped, digits };
  return refuse(
    'notNumber',
    EXTENSION.test(typed)
      ? "is not a phone number that a text can reach, since it has an extension. Give the person's mobile number."
      : 'is not a phone number. Write it like +41793026727.',
  );
}

function tidy(typed: string): string {
  return (
    withoutPadding(typed)
      .normalize('NFKC')
      .replace(INVISIBLE, '')
      .replace(/[^\P{Nd}0-9]/gu, latinDigit)
      .trim()
      // Spreadsheets guard a number with a leading apostrophe or ="…", and export one as a decimal.
      .replace(/^=?["'](.*?)["']?$/, '$1')
      .replace(/^(\+?\d{7,})[.,]0+$/, '$1')
      .replace(/^(tel|sms):(\/\/)?\s*/i, '')
      .replace(/^%2B/i, '+')
  );
}

/** Scientific notation that still has every digit, as 3.4612345678E+10 does. */
function writtenOut(typed: string): string {
  const [, whole = '', fraction = '', exponent] = SCIENTIFIC.exec(typed) ?? [];
  return fraction.length > 6 && fraction.length === Number(exponent) ? whole + fraction : typed;
}

// Every script's digits stand in runs of ten, from zero.
function latinDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let first = code;
  while (DECIMAL_DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
}

function withoutTrunkZero(typed: string): string {
  return BRACKETED_KEPT_ZERO.test(typed) ? typed : typed.replace(BRACKETED_TRUNK_ZERO, '$1');
}
