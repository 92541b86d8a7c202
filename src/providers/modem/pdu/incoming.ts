import { createHash } from 'node:crypto';
import { messageOf } from '../../../common/errors';
import { compact } from '../../../common/values';
import { decodeText, toHex } from '../../../sms/charset';
import type { Inbound, InboundPart, ProviderEvent, Report } from '../../../sms/events';
import { verdictFor } from '../../common/meaning';
import { charsetOnAir, headerLengthOf, isOneOfSeveral, positionInHeader, shiftsInHeader } from '../../common/user-data';
import { meaningOfStatus } from '../report-codes';
import { PduReader } from './reader';
import { octetsIn, septetsIn, unpack } from './septets';

/** Something that the modem handed over. */
export interface Incoming {
  /** The same for every repeat of it. */
  key: string;
  event: ProviderEvent;
  /** Why the PDU could not be read. The event then carries it in hex. */
  unreadable?: string;
}

const TYPE = { mask: 0x03, deliver: 0, report: 2 } as const;
/** The protocol of a message that a phone would not show. */
const SILENT = 0x40;

/** Reads an SMS-DELIVER or an SMS-STATUS-REPORT that starts with its service centre field. It never throws. */
export function readPdu(pdu: string): Incoming {
  try {
    const reader = new PduReader(pdu);
    reader.octets(reader.octet());
    const key = keyOf(reader.remaining);
    const firstOctet = reader.octet();
    const type = firstOctet & TYPE.mask;
    if (type === TYPE.deliver) return { key, event: readMessage(reader, firstOctet, key, pdu) };
    if (type === TYPE.report) return { key, event: readReport(reader, pdu) };
    throw new RangeError('it is neither a message nor a report');
  } catch (error) {
    const key = keyOf(pdu);
    const text = pdu.toLowerCase();
    const event: Inbound = { type: 'inbound', key, from: '', text, encoding: 'binary', automatic: true, raw: { pdu } };
    return { key, event, unreadable: messageOf(error) };
  }
}

function keyOf(content: Buffer | string): string {
  return createHash('sha256').update(content).digest('base64url').slice(0, 22);
}

function readMessage(reader: PduReader, firstOctet: number, key: string, pdu: string): Inbound | InboundPart {
  const from = reader.address();
  const protocol = reader.octet();
  const coding = reader.octet();
  const receivedAt = reader.time();
  const length = reader.octet();
  const charset = charsetOnAir(coding);
  const data = reader.octets(charset === 'gsm7' ? octetsIn(length) : length);
  const headerLength = headerLengthOf(data, firstOctet);
  if (headerLength > data.length) throw new RangeError('its header is longer than its content');
  const body =
    charset === 'gsm7' ? unpack(data, length).subarray(septetsIn(headerLength)) : data.subarray(headerLength);

  const raw = { pdu };
  const header = data.subarray(0, headerLength);
  const position = positionInHeader(header);
  const shifts = shiftsInHeader(header);
  if (isOneOfSeveral(position))
    return compact<InboundPart>({ type: 'part', from, ...position, charset, shifts, hex: toHex(body), raw });
  const announcesVoicemail = coding >= 0xc0 && coding < 0xf0;
  return compact<Inbound>({
    type: 'inbound',
    key,
    from,
    text: decodeText(body, charset, shifts),
    encoding: charset === 'binary' ? 'binary' : undefined,
    receivedAt,
    automatic: protocol === SILENT || announcesVoicemail || undefined,
    raw,
  });
}

function readReport(reader: PduReader, pdu: string): Report {
  const reference = reader.octet();
  const to = reader.address();
  const submittedAt = reader.time();
  const doneAt = reader.time();
  const st = reader.octet();
  return compact<Report>({
    type: 'report',
    providerId: String(reference),
    // A reference comes round again after 256 parts, so it names a message only together with the recipient.
    to: to || undefined,
    ...verdictFor(meaningOfStatus(st)),
    doneAt,
    raw: compact({ pdu, reference, st, submittedAt }),
  });
}
