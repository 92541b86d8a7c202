import type { Charset } from '../../../sms/charset';
import { charsetOf } from '../../common/user-data';
import type { SmppSettings } from '../definition';

/** What user data is written in. `packed` is GSM with eight septets in seven octets. */
export type Alphabet = Charset | 'packed';

export type AlphabetSettings = Pick<SmppSettings, 'defaultAlphabet' | 'profile'>;

/** What a data_coding value means on this connection. */
export function alphabetOf(coding: number, { defaultAlphabet, profile }: AlphabetSettings): Alphabet {
  if (coding === 0) return defaultAlphabet;
  const charset = coding === 1 && profile === 'infobip' ? 'gsm7' : charsetOf(coding);
  return charset === 'gsm7' && defaultAlphabet === 'packed' ? 'packed' : charset;
}
