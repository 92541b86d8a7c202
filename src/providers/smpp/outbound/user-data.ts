import { encodeText } from '../../../sms/charset';
import { isGsm } from '../../../sms/gsm';
import type { Alphabet } from '../wire/alphabet';
import { packSeptets } from '../wire/packing';

const OUTSIDE_ASCII = /[\u0080-\uffff]/;
const OUTSIDE_LATIN1 = /[\u0100-\uffff]/;
/** Most texts have none of these, and so can be copied as they are. */
const DIFFERS_IN_GSM = /[^\n\r !-#%-?A-Za-z]/;

/** Whether `encodeUserData` can write this text. */
export function fitsAlphabet(text: string, alphabet: Alphabet): boolean {
  if (alphabet === 'gsm7' || alphabet === 'packed') return isGsm(text);
  if (alphabet === 'latin1') return !OUTSIDE_LATIN1.test(text);
  return alphabet === 'ucs2' || (alphabet !== 'binary' && !OUTSIDE_ASCII.test(text));
}

/** The header, if any, followed by the text. For `binary` the text is hex. */
export function encodeUserData(text: string, alphabet: Alphabet, header?: Uint8Array): Uint8Array {
  let body: Uint8Array;
  if (alphabet === 'packed') body = packSeptets(encodeText(text, 'gsm7'), header?.length);
  else if (alphabet === 'gsm7' && DIFFERS_IN_GSM.test(text)) body = encodeText(text, alphabet);
  else if (alphabet === 'ucs2') body = Buffer.from(text, 'utf16le').swap16();
  else body = Buffer.from(text, alphabet === 'binary' ? 'hex' : 'latin1');
  return header ? Buffer.concat([header, body]) : body;
}

export function concatenationHeader(reference: number, wide: boolean, total: number, number: number): Uint8Array {
  return wide
    ? Uint8Array.of(6, 0x08, 4, reference >> 8, reference, total, number)
    : Uint8Array.of(5, 0x00, 3, reference, total, number);
}
