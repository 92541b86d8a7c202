import { CAPACITY, splitText, unitsOf } from '../../sms/split';
import type { Outbound } from '../adapter';
import { readParams } from './params';

/** LabsMobile puts a link of this length in place of the first one. */
const SHORT_LINK = 'http://lm0.es/XXXXX';
const LINK = /(?:https?:\/\/|www\.)\S+/i;

/** The flags that LabsMobile leaves to the client, and what they follow from. */
export interface Content {
  ucs2: boolean;
  long: boolean;
  shortlink: boolean;
  /** The greater of the lengths before and after the link is replaced, since either may be the one checked. */
  length: number;
  parts: number;
}

export function contentOf({ text, encoding: wanted, trackLinks, params }: Outbound): Content {
  // LabsMobile's GSM alphabet lacks this one character.
  const encoding = wanted === 'gsm7' && !text.includes('¤') ? 'gsm7' : 'ucs2';
  const shortlink = Boolean(trackLinks || readParams(params).shortlink);
  const delivered = shortlink ? text.replace(LINK, SHORT_LINK) : text;
  const length = Math.max(unitsOf(text, encoding), unitsOf(delivered, encoding));
  const parts = splitText(delivered, encoding).length;
  return { ucs2: encoding === 'ucs2', long: length > CAPACITY[encoding].single, shortlink, length, parts };
}
