import smpp from 'smpp';
import { quote, SmsError } from '../../../common/errors';
import { isPlainObject } from '../../../common/values';
import { isHex } from '../../../sms/charset';
import { isPrintableAscii } from '../wire/address';
import { TAG } from '../wire/protocol';
import type { SubmitFields } from '../wire/submit-sm';
import { TIME_PATTERN } from '../wire/time';
import { integerTlv, type Tlv, TLV_HEADER_LENGTH } from '../wire/tlv';

/** Checks the submit_sm fields and TLVs that a flow gives, so that none can shift or corrupt its neighbours. */

export interface GivenFields {
  fields: Partial<SubmitFields>;
  tlvs: Tlv[];
}

type Reader = (name: string, value: unknown) => string | number;

const LONGEST_TLV = 0xffff;
/** With a full message_payload beside them, the TLVs still fit in a frame that servers take. */
const LONGEST_TLVS = 4000;

const INTEGER_SIZES = new Map([
  [smpp.types.int8, 1],
  [smpp.types.int16, 2],
  [smpp.types.int32, 4],
]);

/** The integers of SMPP 3.4 that the package's table has wrong, or has as bytes. */
const CORRECTED_SIZES = new Map<number, number>([
  [TAG.sourceTelematicsId, 1],
  [TAG.msValidity, 1],
  [TAG.itsSessionInfo, 2],
]);

/** The octets of a standard TLV that holds an integer. */
export function integerSizeOf(tag: number): number | undefined {
  const type = smpp.tlvsById[tag]?.type;
  return CORRECTED_SIZES.get(tag) ?? (type && INTEGER_SIZES.get(type));
}

export function tagNamed(name: string): number | undefined {
  // The package's name for this TLV is not the standard's.
  const known = name === 'destination_port' ? 'dest_port' : name;
  return Object.hasOwn(smpp.tlvs, known) ? smpp.tlvs[known]?.id : undefined;
}

function refuse(name: string, expected: string, value: unknown): never {
  throw new SmsError('invalid_option', `The SMPP field "${name}" must be ${expected}, not ${quote(value)}.`);
}

function readInteger(name: string, value: unknown, size: number = 1): number {
  const most = 256 ** size - 1;
  const number = typeof value === 'string' && /^(\d+|0x[\da-f]+)$/i.test(value) ? Number(value) : value;
  if (typeof number === 'number' && Number.isInteger(number) && number >= 0 && number <= most) return number;
  return refuse(name, `a whole number from 0 to ${most}`, value);
}

function readAscii(name: string, value: unknown, longest: number): string {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text === 'string' && text.length <= longest && isPrintableAscii(text)) return text;
  return refuse(name, `at most ${longest} ASCII characters`, value);
}

function readTime(name: string, value: unknown): string {
  if (typeof value === 'string' && (value === '' || TIME_PATTERN.test(value))) return value;
  return refuse(name, 'a 16-character SMPP time such as 000000013000000R', value);
}

/** Takes a Buffer, a Buffer that has been through JSON, or `{ hex }`. */
export function readBytes(name: string, value: unknown, longest: number = LONGEST_TLV): Buffer {
  const { hex, type, data } = isPlainObject(value) ? value : ({} as Record<string, unknown>);
  let bytes: Buffer | undefined;
  if (ArrayBuffer.isView(value)) bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  else if (typeof hex === 'string' && isHex(hex)) bytes = Buffer.from(hex, 'hex');
  else if (type === 'Buffer' && Array.isArray(data)) bytes = Buffer.from(data.map((byte) => readInteger(name, byte)));
  if (bytes && bytes.length <= longest) return bytes;
  return refuse(name, `a Buffer or { hex } with pairs of hex digits, of at most ${longest} bytes`, value);
}

const readAddress: Reader = (name, value) => readAscii(name, value, 20);

const READERS: Record<keyof SubmitFields, Reader> = {
  service_type: (name, value) => readAscii(name, value, 5),
  source_addr_ton: readInteger,
  source_addr_npi: readInteger,
  source_addr: readAddress,
  dest_addr_ton: readInteger,
  dest_addr_npi: readInteger,
  destination_addr: readAddress,
  esm_class: readInteger,
  protocol_id: readInteger,
  priority_flag: readInteger,
  schedule_delivery_time: readTime,
  validity_period: readTime,
  registered_delivery: readInteger,
  replace_if_present_flag: readInteger,
  data_coding: readInteger,
  sm_default_msg_id: readInteger,
};

/** `size` is an integer's width, for a tag whose type the package does not know. */
export function readTlv(name: string, tag: number, value: unknown, size?: number): Tlv {
  const type = smpp.tlvsById[tag]?.type;
  const width = size ?? integerSizeOf(tag);
  // In SMPP 3.4 this TLV has no value; a number is the form of SMPP 5.0.
  if (tag === TAG.alertOnDelivery && (value === true || value === '')) return { tag, value: Buffer.alloc(0) };
  if (typeof value === 'object') return { tag, value: readBytes(name, value) };
  if (width) return integerTlv(tag, readInteger(name, value, width), width);
  if (typeof value === 'number' && !type) refuse(`${name}.size`, '1, 2 or 4 when the value is a number', size);
  const text = typeof value === 'string' ? readAscii(name, value, LONGEST_TLVS) : refuse(name, 'text or bytes', value);
  return { tag, value: Buffer.from(type === smpp.types.cstring ? `${text}\0` : text, 'latin1') };
}

function readListedTlv(entry: unknown, index: number): Tlv {
  const name = `tlvs[${index}]`;
  if (!isPlainObject(entry)) refuse(name, 'an object such as { tag: 0x1400, hex: "01" }', entry);
  const { tag, hex, value, size } = entry;
  if (size !== undefined && size !== 1 && size !== 2 && size !== 4) refuse(`${name}.size`, '1, 2 or 4', size);
  return readTlv(name, readInteger(`${name}.tag`, tag, 2), hex === undefined ? value : { hex }, size);
}

/** Reads everything but the user data. Undefined and null count as absent. Throws `invalid_option`. */
export function readFields(given: Readonly<Record<string, unknown>>): GivenFields {
  const fields: Record<string, string | number> = {};
  let tlvs: Tlv[] = [];
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || value === null) continue;
    const tag = tagNamed(name);
    if (Object.hasOwn(READERS, name)) {
      fields[name] = READERS[name as keyof SubmitFields](name, value);
    } else if (tag !== undefined) {
      tlvs.push(readTlv(name, tag, value));
    } else if (name === 'tlvs') {
      tlvs = tlvs.concat(Array.isArray(value) ? Array.from(value, readListedTlv) : refuse(name, 'an array', value));
    } else {
      throw new SmsError(
        'invalid_option',
        `submit_sm has no field or TLV ${quote(name)}. Use its SMPP 3.4 name, or tlvs: [{ tag, hex }] for a vendor's TLV.`,
      );
    }
  }
  checkLength(tlvs);
  return { fields, tlvs };
}

export function checkLength(tlvs: readonly Tlv[]): void {
  if (tlvs.reduce((sum, { value }) => sum + TLV_HEADER_LENGTH + value.length, 0) <= LONGEST_TLVS) return;
  throw new SmsError('invalid_option', `The TLVs take more than ${LONGEST_TLVS} bytes. Send fewer or shorter ones.`);
}
