import type { Charset } from '../../../message/charset';
import type { SmppSettings } from '../definition';

/** What user data is written in. `packed` is GSM with eight septets in seven octets. */
export type Alphabet = Charset | 'packed';

export type AlphabetSettings = Pick<SmppSettings, 'defaultAlphabet' | 'profile'>;

const SMPP_CODINGS: Record<number, Alphabet> = { 1: 'ascii', 3: 'latin1', 6: 'iso-8859-5', 7: 'iso-8859-8', 8: 'ucs2' };

/** What a data_coding value means on this connection. Whatever cannot be read as text is `binary`. */
export function alphabetOf(coding: number, { defaultAlphabet, profile }: AlphabetSettings): Alphabet {
  const gsm = defaultAlphabet === 'packed' ? 'packed' : 'gsm7';
  if (coding === 0) return defaultAlphabet;
  if (coding === 1 && profile === 'infobip') return gsm;
  if (coding < 0x10) return SMPP_CODINGS[coding] ?? 'binary';
  // From here on the groups of GSM 03.38 apply: general, reserved, message waiting, message class.
  if (coding < 0x80) {
    const compressed = (coding & 0x20) !== 0;
    if (compressed || coding & 0x04) return 'binary';
    return coding & 0x08 ? 'ucs2' : gsm;
  }
  if (coding < 0xc0) return 'binary';
  if (coding < 0xf0) return coding < 0xe0 ? gsm : 'ucs2';
  return coding & 0x04 ? 'binary' : gsm;
}
