import { type Charset, decodeText } from '../../sms/charset';
import type { InboundPart } from '../../sms/events';
import type { Shifts } from '../../sms/shifts';
import { decodeField } from './body';

/** An inbound message's bytes as the network hands them over: a data coding, and perhaps a user data header. */

export type PartPosition = Pick<InboundPart, 'reference' | 'total' | 'number'>;

const SMPP_CODINGS: Record<number, Charset> = {
  0: 'gsm7',
  1: 'ascii',
  3: 'latin1',
  6: 'iso-8859-5',
  7: 'iso-8859-8',
  8: 'ucs2',
  12: 'gsm7',
};

/** The concatenation elements, and the bytes that each has for its reference. */
const REFERENCE_WIDTHS: Record<number, number> = { 0x00: 1, 0x08: 2 };

/** The header elements of GSM 03.40 that have a set size: parts, waiting marks, ports, control, styles, languages. */
const ELEMENT_SIZES: Record<number, readonly number[]> = {
  0x00: [3],
  0x01: [2],
  0x04: [2],
  0x05: [4],
  0x06: [1],
  0x07: [1],
  0x08: [4],
  0x0a: [3, 4],
  0x0b: [2],
  0x0d: [2],
  0x20: [1],
  0x24: [1],
  0x25: [1],
};

const SHIFT_ELEMENTS: Record<number, keyof Shifts> = { 0x24: 'single', 0x25: 'locking' };

const HAS_HEADER = 0x40;

/** What a data coding means in SMPP, taking 0 as GSM. Whatever cannot be read as text is `binary`. */
export function charsetOf(coding: number): Charset {
  return coding < 0x10 ? (SMPP_CODINGS[coding] ?? 'binary') : charsetOnAir(coding);
}

/** The same by the groups of 3GPP TS 23.038, which has every reserved coding read as GSM. */
export function charsetOnAir(coding: number): Charset {
  if (coding < 0x80) {
    const compressed = (coding & 0x20) !== 0;
    if (compressed || (coding & 0x0c) === 0x04) return 'binary';
    return (coding & 0x0c) === 0x08 ? 'ucs2' : 'gsm7';
  }
  // The reserved groups, and those for waiting messages.
  if (coding < 0xf0) return coding < 0xe0 ? 'gsm7' : 'ucs2';
  return coding & 0x04 ? 'binary' : 'gsm7';
}

/** The length that the header claims, its own length byte included; 0 without a header. It may overrun the data. */
export function headerLengthOf(data: Uint8Array, esmClass: number = 0): number {
  return esmClass & HAS_HEADER ? (data[0] ?? 0) + 1 : 0;
}

/**
 * The same where nothing says whether there is a header. Text must not be taken for one, so its elements have to fill
 * it exactly, and either all be known or include the position of a part.
 */
export function guessHeaderLength(data: Buffer): number {
  const end = (data[0] ?? 0) + 1;
  if (end === 1 || end > data.length) return 0;
  let allKnown = true;
  let at = 1;
  while (at + 2 <= end) {
    const size = data.readUInt8(at + 1);
    allKnown &&= ELEMENT_SIZES[data.readUInt8(at)]?.includes(size) ?? false;
    at += 2 + size;
  }
  return at === end && (allKnown || isOneOfSeveral(positionInHeader(data.subarray(0, end)))) ? end : 0;
}

/** GSM has no byte above 0x7F, so such a text is from a route with another default alphabet. */
export function decodeUserData(data: Buffer, charset: Charset, shifts?: Shifts): string {
  return charset === 'gsm7' && data.some((byte) => byte > 0x7f) ? decodeField(data) : decodeText(data, charset, shifts);
}

/** The last element's data may be cut short. */
export function* elementsOf(header: Buffer): Generator<{ id: number; data: Buffer }> {
  for (let at = 1; at + 2 <= header.length; at += 2 + header.readUInt8(at + 1)) {
    yield { id: header.readUInt8(at), data: header.subarray(at + 2, at + 2 + header.readUInt8(at + 1)) };
  }
}

export function positionInHeader(header: Buffer): PartPosition | undefined {
  for (const { id, data } of elementsOf(header)) {
    const width = REFERENCE_WIDTHS[id];
    if (width && data.length === width + 2) {
      return { reference: data.readUIntBE(0, width), total: data.readUInt8(width), number: data.readUInt8(width + 1) };
    }
  }
  return undefined;
}

export function shiftsInHeader(header: Buffer): Shifts | undefined {
  let shifts: Shifts | undefined;
  for (const { id, data } of elementsOf(header)) {
    const table = SHIFT_ELEMENTS[id];
    if (table && data.length === 1) shifts = { ...shifts, [table]: data.readUInt8() };
  }
  return shifts;
}

/** A position that cannot be waited on, such as part 1 of 1 or part 3 of 2, leaves the message whole. */
export function isOneOfSeveral(position: PartPosition | undefined): position is PartPosition {
  return position !== undefined && position.total > 1 && position.number >= 1 && position.number <= position.total;
}
