import { decodeGsm, encodeGsm } from './gsm';
import type { Encoding } from './record';
import { type Shifts, tablesFor } from './shifts';

/** How received bytes are read. `gsm7` is unpacked; `binary` reads as hex. */
export type Charset = Encoding | 'ascii' | 'iso-8859-5' | 'iso-8859-8';

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function isHex(text: string): boolean {
  return text.length % 2 === 0 && !/[^0-9a-f]/i.test(text);
}

export function fromHex(hex: string): Uint8Array {
  return Uint8Array.from({ length: hex.length >> 1 }, (_, index) => parseInt(hex.slice(index * 2, index * 2 + 2), 16));
}

/** The user data for a text that `measure` has accepted in this encoding. */
export function encodeText(text: string, encoding: Encoding): Uint8Array {
  switch (encoding) {
    case 'gsm7':
      return encodeGsm(text);
    case 'binary':
      return fromHex(text);
    case 'latin1':
      return Uint8Array.from({ length: text.length }, (_, index) => text.charCodeAt(index));
    case 'ucs2':
      return Uint8Array.from({ length: text.length * 2 }, (_, at) => text.charCodeAt(at >> 1) >> (at & 1 ? 0 : 8));
  }
}

export function decodeText(bytes: Uint8Array, charset: Charset, shifts?: Shifts): string {
  switch (charset) {
    case 'gsm7':
      return decodeGsm(bytes, shifts && tablesFor(shifts));
    case 'binary':
      return toHex(bytes);
    case 'ascii':
    case 'latin1':
      return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
    case 'ucs2':
      return new TextDecoder('utf-16be', { ignoreBOM: true }).decode(bytes);
    default:
      return new TextDecoder(charset).decode(bytes);
  }
}

interface PartData {
  number: number;
  charset: Charset;
  shifts?: Shifts;
  hex: string;
}

function readsAlike(a: PartData, b: PartData): boolean {
  return a.charset === b.charset && a.shifts?.locking === b.shifts?.locking && a.shifts?.single === b.shifts?.single;
}

/** Decodes the parts of a long message, joining neighbours' bytes first so that a cut character comes out whole. */
export function joinParts(parts: readonly PartData[]): string {
  const runs: PartData[] = [];
  for (const part of [...parts].sort((a, b) => a.number - b.number)) {
    const { number, hex } = part;
    const run = runs.at(-1);
    if (run?.number === number - 1 && readsAlike(run, part)) Object.assign(run, { number, hex: run.hex + hex });
    else runs.push({ ...part });
  }
  return runs.map(({ hex, charset, shifts }) => decodeText(fromHex(hex), charset, shifts)).join('');
}
