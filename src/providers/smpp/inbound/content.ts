import { type Charset, encodeText } from '../../../sms/charset';
import { isGsm } from '../../../sms/gsm';
import type { Shifts } from '../../../sms/shifts';
import {
  decodeUserData,
  guessHeaderLength,
  headerLengthOf,
  isOneOfSeveral,
  type PartPosition,
  positionInHeader,
  shiftsInHeader,
} from '../../common/user-data';
import { alphabetOf, type AlphabetSettings } from '../wire/alphabet';
import { unpackSeptets } from '../wire/packing';
import type { Pdu } from '../wire/pdu';
import { TAG } from '../wire/protocol';
import { findTlv, integerOf } from '../wire/tlv';

/** The user data of a deliver_sm or data_sm. */
export interface Content {
  /** Without the header, septets unpacked. */
  bytes: Buffer;
  charset: Charset;
  shifts?: Shifts;
  header?: Buffer;
  /** Set when it is one of several parts. */
  position?: PartPosition;
}

/** Some servers put the header in short_message and the text in message_payload; others put either in both. */
export function userDataOf({ fields, tlvs }: Pdu): Buffer {
  const message = fields.short_message ?? Buffer.alloc(0);
  const payload = findTlv(tlvs, TAG.messagePayload);
  if (!payload?.length) return message;
  const onlyHeader = headerLengthOf(message, fields.esm_class) === message.length;
  return onlyHeader && !payload.subarray(0, message.length).equals(message)
    ? Buffer.concat([message, payload])
    : payload;
}

export function readContent(pdu: Pdu, settings: AlphabetSettings): Content {
  const data = userDataOf(pdu);
  const alphabet = alphabetOf(pdu.fields.data_coding ?? 0, settings);
  // A gateway may pass a header on without the esm_class bit that marks it.
  const claimed = headerLengthOf(data, pdu.fields.esm_class) || (alphabet === 'binary' ? 0 : guessHeaderLength(data));
  // A header that overruns the data is no header, and the bytes are passed on.
  const headerLength = claimed <= data.length ? claimed : 0;
  const header = headerLength > 0 ? data.subarray(0, headerLength) : undefined;
  const body = data.subarray(headerLength);
  const position = (header && positionInHeader(header)) ?? positionInTlvs(pdu);
  const shifts = header && shiftsInHeader(header);
  // Some libraries label a text in a national table as ASCII.
  const isGsmText = alphabet === 'packed' || (alphabet === 'ascii' && shifts !== undefined);
  return {
    bytes: alphabet === 'packed' ? Buffer.from(unpackSeptets(body, headerLength)) : body,
    charset: isGsmText ? 'gsm7' : alphabet,
    shifts,
    header,
    position: isOneOfSeveral(position) ? position : undefined,
  };
}

export function textOfContent({ bytes, charset, shifts }: Content): string {
  return decodeUserData(bytes, charset, shifts);
}

/** Whether the bytes cannot be told from the text, as when some have no character in their charset. */
export function losesBytes({ bytes, charset }: Content, text: string): boolean {
  return charset === 'gsm7' ? !isGsm(text) || !bytes.equals(encodeText(text, charset)) : text.includes('\ufffd');
}

function positionInTlvs({ tlvs }: Pdu): PartPosition {
  const read = (tag: number, most: number): number => Math.min(integerOf(findTlv(tlvs, tag)) ?? 0, most);
  return {
    reference: read(TAG.sarReference, 0x7fffffff),
    total: read(TAG.sarTotal, 0xff),
    number: read(TAG.sarNumber, 0x100),
  };
}
