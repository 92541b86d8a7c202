import { type Charset, decodeText } from '../../../message/charset';
import { alphabetOf, type AlphabetSettings } from '../wire/alphabet';
import { unpackSeptets } from '../wire/packing';
import type { Pdu } from '../wire/pdu';
import { TAG, UDHI } from '../wire/protocol';
import { findTlv, integerOf } from '../wire/tlv';

export interface PartPosition {
  reference: number;
  total: number;
  number: number;
}

/** The user data of a deliver_sm or data_sm. */
export interface Content {
  /** Without the header, septets unpacked. */
  bytes: Buffer;
  charset: Charset;
  header?: Buffer;
  /** Set when it is one of several parts. */
  position?: PartPosition;
}

const ELEMENT = { concatenation: 0x00, wideConcatenation: 0x08 } as const;

/** Some servers put the header in short_message and the text in message_payload; others put the text in both. */
export function userDataOf({ fields, tlvs }: Pdu): Buffer {
  const message = fields.short_message ?? Buffer.alloc(0);
  const payload = findTlv(tlvs, TAG.messagePayload);
  if (!payload?.length) return message;
  const onlyHeader = (fields.esm_class ?? 0) & UDHI && message[0] === message.length - 1;
  return onlyHeader ? Buffer.concat([message, payload]) : payload;
}

export function readContent(pdu: Pdu, settings: AlphabetSettings): Content {
  const data = userDataOf(pdu);
  const claimed = (pdu.fields.esm_class ?? 0) & UDHI ? (data[0] ?? 0) + 1 : 0;
  // A header that overruns the data is no header, and the bytes are passed on.
  const headerLength = claimed <= data.length ? claimed : 0;
  const header = headerLength > 0 ? data.subarray(0, headerLength) : undefined;
  const body = data.subarray(headerLength);
  const alphabet = alphabetOf(pdu.fields.data_coding ?? 0, settings);
  const position = (header && positionInHeader(header)) ?? positionInTlvs(pdu);
  return {
    bytes: alphabet === 'packed' ? Buffer.from(unpackSeptets(body, headerLength)) : body,
    charset: alphabet === 'packed' ? 'gsm7' : alphabet,
    header,
    position: position.total > 1 && position.number >= 1 && position.number <= position.total ? position : undefined,
  };
}

export function textOfContent({ bytes, charset }: Content): string {
  return decodeText(bytes, charset);
}

function positionInHeader(header: Buffer): PartPosition | undefined {
  for (let at = 1; at + 2 <= header.length;) {
    const id = header[at];
    const data = header.subarray(at + 2, at + 2 + header.readUInt8(at + 1));
    const width = id === ELEMENT.concatenation ? 1 : 2;
    if ((id === ELEMENT.concatenation || id === ELEMENT.wideConcatenation) && data.length === width + 2) {
      return { reference: data.readUIntBE(0, width), total: data.readUInt8(width), number: data.readUInt8(width + 1) };
    }
    at += 2 + data.length;
  }
  return undefined;
}

function positionInTlvs({ tlvs }: Pdu): PartPosition {
  const read = (tag: number, most: number): number => Math.min(integerOf(findTlv(tlvs, tag)) ?? 0, most);
  return {
    reference: read(TAG.sarReference, 0x7fffffff),
    total: read(TAG.sarTotal, 0xff),
    number: read(TAG.sarNumber, 0x100),
  };
}
