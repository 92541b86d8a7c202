import { septetsOf } from './gsm';
import type { Encoding } from './record';

/** Width of the concatenation reference. The wider one takes a byte more of each part. */
export type ReferenceBits = 8 | 16;

/** In septets for GSM, UTF-16 units for UCS-2, otherwise bytes. */
export const CAPACITY: Record<Encoding, { single: number } & Record<ReferenceBits, number>> = {
  gsm7: { single: 160, 8: 153, 16: 152 },
  ucs2: { single: 70, 8: 67, 16: 66 },
  latin1: { single: 140, 8: 134, 16: 133 },
  binary: { single: 140, 8: 134, 16: 133 },
};

/** The text's length in the units of CAPACITY. */
export function unitsOf(text: string, encoding: Encoding): number {
  if (encoding === 'binary') return text.length / 2;
  if (encoding !== 'gsm7') return text.length;
  let septets = 0;
  for (let index = 0; index < text.length; index++) septets += septetsOf(text.charCodeAt(index));
  return septets;
}

/** Cuts a text into the parts of a long message, never inside an escape or a surrogate pair. */
export function splitText(text: string, encoding: Encoding, referenceBits: ReferenceBits = 8): string[] {
  if (unitsOf(text, encoding) <= CAPACITY[encoding].single) return [text];
  const capacity = CAPACITY[encoding][referenceBits];
  const characters = encoding === 'binary' ? (text.match(/../g) ?? []) : text;
  const parts: string[] = [];
  let part = '';
  let used = 0;
  for (const character of characters) {
    const units = unitsOf(character, encoding);
    if (used + units > capacity) {
      parts.push(part);
      part = '';
      used = 0;
    }
    part += character;
    used += units;
  }
  return [...parts, part];
}
