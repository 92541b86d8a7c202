import { isHex } from '../../../sms/charset';
import { decodeGsm } from '../../../sms/gsm';
import { unpack } from './septets';

const NUMBER_TYPE = { mask: 0x70, international: 0x10, name: 0x50 } as const;
const DIGITS = '0123456789*#abc';
const WEST = 0x08;

/** Reads the fields of a PDU in turn. It throws a RangeError where the PDU ends too early. */
export class PduReader {
  private rest: Buffer;

  constructor(hex: string) {
    if (!isHex(hex)) throw new RangeError('it is not whole octets in hex');
    this.rest = Buffer.from(hex, 'hex');
  }

  get remaining(): Buffer {
    return this.rest;
  }

  octets(count: number): Buffer {
    if (count > this.rest.length) throw new RangeError('it is cut short');
    const taken = this.rest.subarray(0, count);
    this.rest = this.rest.subarray(count);
    return taken;
  }

  octet(): number {
    return this.octets(1).readUInt8();
  }

  /** A number or a name. Its length counts half-octets. */
  address(): string {
    const length = this.octet();
    const type = this.octet() & NUMBER_TYPE.mask;
    const octets = this.octets(Math.ceil(length / 2));
    if (type === NUMBER_TYPE.name) return decodeGsm(unpack(octets, Math.floor((length * 4) / 7)));
    const halves = [...octets].flatMap((octet) => [octet & 15, octet >> 4]).slice(0, length);
    const digits = halves.map((half) => DIGITS[half] ?? '').join('');
    return type === NUMBER_TYPE.international && digits ? `+${digits}` : digits;
  }

  /** ISO 8601 in UTC, or undefined for a date that does not exist. */
  time(): string | undefined {
    const [year, month, day, hour, minute, second] = [...this.octets(6)].map(swappedDigits);
    const zone = this.octet();
    const quarters = Number(swappedDigits(zone & ~WEST)) * (zone & WEST ? -1 : 1);
    const local = Date.parse(`20${year}-${month}-${day}T${hour}:${minute}:${second}Z`);
    const time = local - quarters * 15 * 60_000;
    return Number.isNaN(time) ? undefined : new Date(time).toISOString();
  }
}

function swappedDigits(octet: number): string {
  return (octet & 15).toString(16) + (octet >> 4).toString(16);
}
