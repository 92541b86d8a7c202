import { readCString } from './frames';
import { TAG, toHexCode } from './protocol';

export interface Tlv {
  tag: number;
  value: Buffer;
}

export const TLV_HEADER_LENGTH = 4;

/** Reads every whole TLV from `start` on. The package's own reader throws on some legal ones. */
export function readTlvs(frame: Buffer, start: number): Tlv[] {
  const tlvs: Tlv[] = [];
  for (let at = start; at + TLV_HEADER_LENGTH <= frame.length;) {
    const end = at + TLV_HEADER_LENGTH + frame.readUInt16BE(at + 2);
    if (end > frame.length) break;
    tlvs.push({ tag: frame.readUInt16BE(at), value: frame.subarray(at + TLV_HEADER_LENGTH, end) });
    at = end;
  }
  return tlvs;
}

export function findTlv(tlvs: readonly Tlv[], tag: number): Buffer | undefined {
  return tlvs.find((tlv) => tlv.tag === tag)?.value;
}

/** `tlvs`, followed by those of `defaults` whose tags it lacks. */
export function withDefaults(tlvs: Tlv[], defaults: readonly Tlv[]): Tlv[] {
  return defaults.length === 0 ? tlvs : [...tlvs, ...defaults.filter(({ tag }) => !findTlv(tlvs, tag))];
}

/** Servers disagree on widths, so an integer is read at the length it came with. */
export function integerOf(value: Buffer | undefined): number | undefined {
  return value?.length && value.length <= 8 ? value.reduce((sum, byte) => sum * 256 + byte, 0) : undefined;
}

export function textOf(value: Buffer | undefined): string | undefined {
  return (value && readCString(value).trim()) || undefined;
}

export function integerTlv(tag: number, integer: number, size: number): Tlv {
  const value = Buffer.alloc(size);
  value.writeUIntBE(integer, 0, size);
  return { tag, value };
}

/** As JSON data for a flow, leaving out the one that holds the user data. */
export function listTlvs(tlvs: readonly Tlv[]): { tag: string; hex: string }[] {
  return tlvs
    .filter(({ tag }) => tag !== TAG.messagePayload)
    .map(({ tag, value }) => ({ tag: toHexCode(tag, 4), hex: value.toString('hex') }));
}
