import { encodeText } from '../../../sms/charset';
import type { Encoding } from '../../../sms/record';
import { splitText } from '../../../sms/split';
import type { Outbound } from '../../adapter';
import { pack, septetsIn } from './septets';

/** One SMS-SUBMIT of 3GPP 23.040. `length` counts its octets without the service centre field, as AT+CMGS wants. */
export interface SubmitPdu {
  hex: string;
  length: number;
}

export interface SubmitOptions {
  /** Empty for the SIM's own. */
  serviceCentre: string;
  report: boolean;
  /** Ties the parts of a long message together. */
  reference: number;
}

const FIRST_OCTET = { submit: 0x01, validity: 0x10, report: 0x20, header: 0x40 } as const;
const CODINGS: Partial<Record<Encoding, number>> = { gsm7: 0x00, binary: 0x04, ucs2: 0x08 };
const FLASH = 0x10;
const [HOUR, DAY, WEEK] = [60, 1440, 10080];

export const ENCODINGS: readonly Encoding[] = ['gsm7', 'ucs2', 'binary'];

export function isDialable(number: string): boolean {
  return /^\+?\d{1,20}$/.test(number);
}

export function encodeSubmit(message: Outbound, { serviceCentre, report, reference }: SubmitOptions): SubmitPdu[] {
  const { to, text, encoding, flash, validityMinutes } = message;
  const texts = splitText(text, encoding);
  const centre = serviceCentre ? addressOf(serviceCentre) : [];
  const validity = validityMinutes ? [validityOctet(validityMinutes)] : [];
  const firstOctet =
    FIRST_OCTET.submit |
    (validityMinutes ? FIRST_OCTET.validity : 0) |
    (report ? FIRST_OCTET.report : 0) |
    (texts.length > 1 ? FIRST_OCTET.header : 0);
  const recipient = [to.replace('+', '').length, ...addressOf(to)];
  const coding = (CODINGS[encoding] ?? 0) | (flash ? FLASH : 0);

  return texts.map((part, index) => {
    const header = texts.length > 1 ? [5, 0x00, 3, reference, texts.length, index + 1] : [];
    // The zeros are the message reference, which the modem fills in, and the protocol.
    const octets = [firstOctet, 0, ...recipient, 0, coding, ...validity, ...userDataOf(part, encoding, header)];
    const pdu = Buffer.from([centre.length, ...centre, ...octets]);
    return { hex: pdu.toString('hex').toUpperCase(), length: octets.length };
  });
}

/** The type of number, then the digits swapped in pairs. */
function addressOf(number: string): number[] {
  const pairs = number.match(/\d\d?/g) ?? [];
  return [number.startsWith('+') ? 0x91 : 0x81, ...pairs.map(([low, high = 'F']) => parseInt(`${high}${low}`, 16))];
}

/** The scale has coarse steps. Rounding up keeps the network from giving up before the sender's time. */
function validityOctet(minutes: number): number {
  if (minutes <= 12 * HOUR) return Math.ceil(minutes / 5) - 1;
  if (minutes <= DAY) return 143 + Math.ceil((minutes - 12 * HOUR) / 30);
  if (minutes <= 30 * DAY) return 166 + Math.ceil(minutes / DAY);
  return Math.min(255, 192 + Math.ceil(minutes / WEEK));
}

/** The length, then the header and the text. */
function userDataOf(text: string, encoding: Encoding, header: number[]): number[] {
  const body = encodeText(text, encoding);
  if (encoding !== 'gsm7') return [header.length + body.length, ...header, ...body];
  const septets = [...new Uint8Array(septetsIn(header.length)), ...body];
  return [septets.length, ...header, ...pack(septets).subarray(header.length)];
}
