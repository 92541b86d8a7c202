import { quote, SmsError } from '../common/errors';
import { isHex, toHex } from './charset';
import { isGsm, outsideGsm } from './gsm';
import { withoutPadding } from './padding';
import { bytesOf } from './plain-data';
import type { Encoding } from './record';
import { splitText, unitsOf } from './split';

export interface MeasuredText {
  text: string;
  encoding: Encoding;
  /** Septets for GSM, UTF-16 units for UCS-2, otherwise bytes. */
  units: number;
  parts: number;
}

const LONE_SURROGATE = /\p{Surrogate}/gu;
const NOT_PLAIN_ASCII = /[^\x20-\x7e]/;

/** Reads what a flow gave as the text. For `binary` the result is hex. */
export function readText(value: unknown, encoding: Encoding | 'auto' = 'auto'): string {
  const text = encoding === 'binary' ? readBytes(value) : readCharacters(value);
  if (text.trim() !== '') return text;
  throw new SmsError(
    'invalid_text',
    'The text is empty. Put it in msg.payload, in the "text" of each row, or where the node\'s "Text" points.',
  );
}

function readBytes(value: unknown): string {
  const bytes = bytesOf(value);
  if (bytes) return toHex(bytes);
  if (typeof value === 'string' && isHex(value)) return value.toLowerCase();
  throw new SmsError('invalid_text', `A binary message must be a Buffer or hex digits, not ${quote(value)}.`);
}

function readCharacters(value: unknown): string {
  if (typeof value === 'string') return normalise(value);
  if (value === undefined || value === null) return '';
  if (typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  const bytes = bytesOf(value);
  if (!bytes) {
    throw new SmsError(
      'invalid_text',
      `The text is ${quote(value)}. Give a string, or pick a value out with a template such as {{payload.temp}}.`,
    );
  }
  try {
    return normalise(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    throw new SmsError('invalid_text', 'The Buffer is not UTF-8. Convert it, or send it with the encoding "binary".');
  }
}

// A byte-order mark from a file is invisible, yet would force Unicode and double the price.
function normalise(text: string): string {
  if (!NOT_PLAIN_ASCII.test(text)) return text;
  return withoutPadding(text)
    .replace(/^\ufeff/, '')
    .replace(LONE_SURROGATE, '\ufffd')
    .normalize('NFC');
}

function cheapestEncoding(text: string): Encoding {
  return isGsm(text) ? 'gsm7' : 'ucs2';
}

/** Chooses or checks the encoding, and counts the parts. */
export function measure(text: string, wanted: Encoding | 'auto' = 'auto'): MeasuredText {
  const encoding = wanted === 'auto' ? cheapestEncoding(text) : wanted;
  if (wanted === 'gsm7') refuseAny(outsideGsm(text), wanted);
  if (wanted === 'latin1') refuseAny([...new Set(text.match(/[\u0100-\u{10ffff}]/gu))], wanted);
  return { text, encoding, units: unitsOf(text, encoding), parts: splitText(text, encoding).length };
}

function refuseAny(strangers: string[], encoding: Encoding): void {
  if (strangers.length === 0) return;
  throw new SmsError(
    'invalid_text',
    `The encoding ${encoding} does not have ${quote(strangers.join(' '))}. Use the encoding "auto", or transliterate.`,
  );
}
