import { quote, SmsError } from '../common/errors';
import { isGsm } from './gsm';
import { type CountryCode, numberingPlans } from './numbering-plans';
import { withoutPadding } from './padding';
import { bytesOf } from './plain-data';

const CLEAN_INTERNATIONAL = /^\+[1-9]\d{6,14}$/;
/** Digits in a national number without a trunk zero, in most countries that write it so. */
const LONGEST_BARE_NATIONAL = 10;
const INVISIBLE = /[\p{Cf}]/gu;
const SEPARATORS = /[\s.\p{Pd}\u2212()[\]/]/gu;
const SCIENTIFIC = /^\+?\d+(?:[.,]\d+)?e\+?\d+$/i;
const THOUSANDS = /^\+?\d{1,3}(?:,\d{3}){2,}(?:\.0+)?$/;
/** A spreadsheet reads +41-79-302 as a sum, and a reading such as 21.5 must not become the short code 215. */
const ARITHMETIC = /^[-\u2212]\d|^\d{1,3}\.\d{1,3}$/;
const LINE_OR_SEMICOLON = /[;\r\n\v\f\x85\u2028\u2029\u060c\u061b\u3001\uff0c\uff1b]/;
/** Not the decimal comma of a spreadsheet's 4,17930E+10 or 41793026727,00. */
const LIST_COMMA = /,(?!\d+e\+?\d|0{1,2}\s*$)/i;
const DECIMAL_DIGIT = /\p{Nd}/u;
/** Italy, San Marino, the Vatican, Côte d'Ivoire, Benin, Gabon and Congo keep a leading zero when dialled from abroad. */
const KEEPS_LEADING_ZERO = /^\+?\s*(39|378|379|225|229|241|242)\D*\(/;
const BRACKETED_TRUNK_ZERO = /^(\+?\s*[1-9]\d{0,2}[^\d(]*\(\s*)0/;

export function isCountry(code: string): boolean {
  return numberingPlans().isSupportedCountry(code.toUpperCase());
}

/** Reads a number as people type it. Gives `+` and digits, or a short code; throws `invalid_recipient`. */
export function readNumber(value: unknown, country: string = ''): string {
  if (typeof value === 'string' && CLEAN_INTERNATIONAL.test(value)) return value;
  const refuse = (why: string): never => {
    throw new SmsError('invalid_recipient', `The recipient ${quote(value)} ${why}`);
  };
  if (typeof value !== 'string' && typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
    refuse('is not a phone number. Give it as text, such as +41793026727.');
  }

  const typed = tidy(String(value));
  if (SCIENTIFIC.test(typed)) {
    refuse('is in scientific notation, so its last digits are lost. Format the spreadsheet column as text.');
  }
  if (THOUSANDS.test(typed)) {
    refuse(
      'has thousands separators. Format the spreadsheet column as text, or put spaces after the commas of a list.',
    );
  }
  if (ARITHMETIC.test(typed)) refuse('is a negative number or a fraction. Write it as text, like +41793026727.');
  const compact = withoutTrunkZero(typed.replace(/^\(?(00|\+)/, '+')).replace(SEPARATORS, '');
  if (!/^\+?\d+$/.test(compact)) refuse('is not a phone number. Write it like +41793026727.');
  if (/^(?!00)\d{3,6}$/.test(compact)) return compact;

  if (!compact.startsWith('+')) {
    const national = asNational(compact, country);
    if (national) return national;
    if (compact.startsWith('0')) {
      refuse(
        country
          ? `is not a valid national number in ${country.toUpperCase()}. Check it, or write it with + and its country code.`
          : "is a national number, and the provider has no country. Write it with + and its country code, or set the provider's country.",
      );
    }
  }
  const international = compact.startsWith('+') ? compact : `+${compact}`;
  if (!CLEAN_INTERNATIONAL.test(international)) {
    refuse('needs 7 to 15 digits and a country code, or 3 to 6 digits for a short code.');
  }
  if (international === compact) return international;
  return (
    asInternational(compact) ??
    refuse(
      "has no country code that fits its length, so it may be a national number. Write it with + and its country code, or set the provider's country.",
    )
  );
}

/** Only a typed + vouches for a range that is in no table. Spain's 612345678 must not become a number in Australia. */
function asInternational(digits: string): string | undefined {
  const parsed = numberingPlans().parsePhoneNumberFromString(`+${digits}`);
  return parsed?.isValid() || (parsed?.isPossible() && digits.length > LONGEST_BARE_NATIONAL)
    ? parsed.number
    : undefined;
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
  );
}

// Every script's digits stand in runs of ten, from zero.
function latinDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let first = code;
  while (DECIMAL_DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
}

function withoutTrunkZero(typed: string): string {
  return KEEPS_LEADING_ZERO.test(typed) ? typed : typed.replace(BRACKETED_TRUNK_ZERO, '$1');
}

function asNational(digits: string, country: string): string | undefined {
  if (!isCountry(country)) return undefined;
  const parsed = numberingPlans().parsePhoneNumberFromString(digits, country.toUpperCase() as CountryCode);
  return parsed?.isValid() && CLEAN_INTERNATIONAL.test(parsed.number) ? parsed.number : undefined;
}

/** Like `readNumber`, but gives undefined for what is not a number. */
export function tryNumber(value: unknown, country?: string): string | undefined {
  try {
    return readNumber(value, country);
  } catch {
    return undefined;
  }
}

/** Flattens one value, an array or a list split by commas, semicolons or line breaks. Blank entries are dropped. */
export function splitRecipients(value: unknown): unknown[] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value)) return value.flatMap((entry) => (Array.isArray(entry) ? [entry] : splitRecipients(entry)));
  const bytes = typeof value === 'object' ? bytesOf(value) : undefined;
  const text = bytes ? decodeList(bytes) : value;
  if (typeof text !== 'string') return [text];
  if (CLEAN_INTERNATIONAL.test(text)) return [text];
  return text
    .split(LINE_OR_SEMICOLON)
    .flatMap((line) => (THOUSANDS.test(line.trim()) ? line : line.split(LIST_COMMA)))
    .map((entry) => withoutPadding(entry).trim())
    .filter((entry) => entry.replace(INVISIBLE, '') !== '');
}

function decodeList(bytes: Uint8Array): string {
  const byOrderMark: Record<number, string> = { 0xff: 'utf-16le', 0xfe: 'utf-16be' };
  return new TextDecoder(byOrderMark[bytes[0] ?? 0] ?? 'utf-8').decode(bytes);
}

/** Reads a sender: a number, a short code, or a name of up to 11 characters. Throws `invalid_sender`. */
export function readSender(value: unknown): string {
  const sender = typeof value === 'string' || Number.isSafeInteger(value) ? withoutPadding(String(value)).trim() : '';
  const compact = sender.replace(INVISIBLE, '').replace(SEPARATORS, '');
  if (/^(\+|00)\d/.test(compact)) {
    const number = tryNumber(sender);
    if (number) return number;
  } else if (/^\d{7,16}$/.test(compact) || /^\d[\d ]{0,6}$/.test(sender)) {
    // Fewer digits with punctuation, such as 24/7, are a name.
    return compact;
  }
  const name = sender.normalize('NFC');
  if (name !== '' && name.length <= 11 && isGsm(name) && !/\p{Cc}/u.test(name)) return name;
  throw new SmsError(
    'invalid_sender',
    `The sender ${quote(value)} is neither a phone number nor a name of up to 11 plain characters. Shorten or correct it.`,
  );
}

/** The digits that a provider wants for `+41793026727`. Short codes and names pass unchanged. */
export function withoutPlus(address: string): string {
  return address.startsWith('+') ? address.slice(1) : address;
}

/** An address from a provider that writes international numbers with `+`, `00` or neither. Anything else passes. */
export function fromProvider(address: string): string {
  const digits = /^(?:\+|00)?([1-9]\d{6,14})$/.exec(address.trim())?.[1];
  return digits ? `+${digits}` : address.trim();
}

const KEY_DIGITS = 7;
const significantDigits = (address: string): string => address.replace(/\D/g, '').replace(/^0+/, '');

/** A number's last digits, which every spelling of it shares: an index key, to be confirmed by `sameNumber`. */
export function numberKey(address: string): number {
  const tail = Number(address.slice(-KEY_DIGITS));
  return CLEAN_INTERNATIONAL.test(address) ? tail : Number(significantDigits(address).slice(-KEY_DIGITS));
}

/** Mexico and Argentina put a digit between country code and mobile number, which some networks leave out. */
const withoutMobileToken = (digits: string): string => digits.replace(/^(?:(52)1|(54)9)(?=\d{10}$)/, '$1$2');

/** Whether two spellings are one number: with or without `+`, `00`, the country code or a trunk zero. */
export function sameNumber(a: string, b: string): boolean {
  if (a === b) return true;
  if (/\p{L}/u.test(a + b)) return a.toLowerCase() === b.toLowerCase();
  const [short = '', long = ''] = [a, b]
    .map((address) => withoutMobileToken(significantDigits(address)))
    .sort((x, y) => x.length - y.length);
  if (short === long) return short !== '';
  if (short.length < KEY_DIGITS || !long.endsWith(short)) return false;
  // What the shorter one lacks must be exactly the country code, and the leading zero where a country keeps it.
  const countryCode = numberingPlans().parsePhoneNumberFromString(`+${long}`)?.countryCallingCode;
  return long === `${countryCode}${short}` || long === `${countryCode}0${short}`;
}
