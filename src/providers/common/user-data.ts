import type { Charset } from '../../message/charset';
import type { InboundPart } from '../../message/events';

/** An inbound message's bytes as the network hands them over: a data coding, and perhaps a user data header. */

export type PartPosition = Pick<InboundPart, 'reference' | 'total' | 'number'>;

const SMPP_CODINGS: Record<number, Charset> = {
  0: 'gsm7',
  1: 'ascii',
  3: 'latin1',
  6: 'iso-8859-5',
  7: 'iso-8859-8',
  8: 'ucs2',
};

/** The concatenation elements, and the bytes that each has for its reference. */
const REFERENCE_WIDTHS: Record<number, number> = { 0x00: 1, 0x08: 2 };

const HAS_HEADER = 0x40;

/** What a data coding means, taking 0 as GSM. Whatever cannot be read as text is `binary`. */
export function charsetOf(coding: number): Charset {
  if (coding < 0x10) return SMPP_CODINGS[coding] ?? 'binary';
  // From here on the groups of GSM 03.38 apply: general, reserved, message waiting, message class.
  if (coding < 0x80) {
    const compressed = (coding & 0x20) !== 0;
    if (compressed || coding & 0x04) return 'binary';
    return coding & 0x08 ? 'ucs2' : 'gsm7';
  }
  if (coding < 0xc0) return 'binary';
  if (coding < 0xf0) return coding < 0xe0 ? 'gsm7' : 'ucs2';
  return coding & 0x04 ? 'binary' : 'gsm7';
}

/** The length that the header claims, its own length byte included; 0 without a header. It may overrun the data. */
export function headerLengthOf(data: Uint8Array, esmClass: number = 0): number {
  return esmClass & HAS_HEADER ? (data[0] ?? 0) + 1 : 0;
}

export function positionInHeader(header: Buffer): PartPosition | undefined {
  for (let at = 1; at + 2 <= header.length;) {
    const width = REFERENCE_WIDTHS[header.readUInt8(at)];
    const data = header.subarray(at + 2, at + 2 + header.readUInt8(at + 1));
    if (width && data.length === width + 2) {
      return { reference: data.readUIntBE(0, width), total: data.readUInt8(width), number: data.readUInt8(width + 1) };
    }
    at += 2 + data.length;
  }
  return undefined;
}

/** A position that cannot be waited on, such as part 1 of 1 or part 3 of 2, leaves the message whole. */
export function isOneOfSeveral(position: PartPosition | undefined): position is PartPosition {
  return position !== undefined && position.total > 1 && position.number >= 1 && position.number <= position.total;
}
