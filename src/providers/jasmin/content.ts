import { encodeText } from '../../sms/charset';
import type { Encoding } from '../../sms/record';
import type { Outbound } from '../adapter';
import type { JasminSettings } from './definition';

/** Jasmin's number for each encoding, and the bytes that it puts in a lone part and in each of several. */
const CODINGS: Record<Encoding, { coding: number; single: number; split: number }> = {
  gsm7: { coding: 0, single: 160, split: 153 },
  latin1: { coding: 3, single: 140, split: 134 },
  binary: { coding: 4, single: 140, split: 134 },
  ucs2: { coding: 8, single: 140, split: 134 },
};

const OUTSIDE = { latin1: /[\u0100-\uffff]/, ascii: /[\u0080-\uffff]/ };

export interface Content {
  coding: number;
  /** Text for Jasmin to convert to GSM, or else the final bytes: it converts nothing else. */
  data: string | Uint8Array;
  /** Jasmin cuts at fixed offsets, so its count can be below ours. */
  parts: number;
}

export function contentOf(
  { text, encoding }: Pick<Outbound, 'text' | 'encoding'>,
  { forceUcs2, defaultAlphabet }: JasminSettings,
): Content {
  if (encoding !== 'gsm7') return asBytes(encodeText(text, encoding), encoding);
  if (forceUcs2 || (defaultAlphabet !== 'gsm7' && OUTSIDE[defaultAlphabet].test(text))) {
    return asBytes(encodeText(text, 'ucs2'), 'ucs2');
  }
  const content = asBytes(encodeText(text, defaultAlphabet === 'gsm7' ? 'gsm7' : 'latin1'), 'gsm7');
  return defaultAlphabet === 'gsm7' ? { ...content, data: text } : content;
}

function asBytes(data: Uint8Array, encoding: Encoding): Content {
  const { coding, single, split } = CODINGS[encoding];
  return { coding, data, parts: data.length <= single ? 1 : Math.ceil(data.length / split) };
}
