import { type Charset, decodeText, fromHex, isHex, toHex } from '../../message/charset';
import { SmsError } from '../../message/errors';
import type { Inbound, InboundPart } from '../../message/events';
import { fromProvider } from '../../message/phone';
import { compact, numberOf, stringOf } from '../shared/values';
import { timeOf } from './wire';

const HAS_HEADER = 0x40;
const CHARSETS: Record<number, Charset> = {
  0: 'gsm7',
  1: 'ascii',
  3: 'latin1',
  6: 'iso-8859-5',
  7: 'iso-8859-8',
  8: 'ucs2',
};

const unreadable = (why: string): SmsError => new SmsError('provider_error', `The inbound call ${why}.`);

/** Reads the call that Infobip makes by filling in a URL such as `?sender=%sender%&text=%text%&bin=%bin%`. */
export function readTemplate(raw: Record<string, string>): Inbound | InboundPart {
  const filled = Object.entries(raw)
    .map(([name, value]) => [name.toLowerCase(), value] as const)
    .filter(([name, value]) => value.toLowerCase() !== `%${name}%`);
  const { sender, receiver, text, bin, datacoding, esmclass, messageid, datetime } = Object.fromEntries(filled);
  const [from, to] = [sender, receiver].map((address) => stringOf(address) && fromProvider(address ?? ''));
  if (!from || (text ?? bin) === undefined) {
    throw unreadable('lacks a sender or a text. End its URL with ?sender=%sender%&text=%text%&bin=%bin%');
  }
  // The time's zone is not documented, so only one with an offset is believed.
  const message = {
    type: 'inbound',
    key: stringOf(messageid),
    from,
    to,
    receivedAt: timeOf(datetime, ''),
    raw,
  } as const;

  // Of text and bin, the unused one comes empty or as a space.
  const hex = bin?.replace(/\s/g, '');
  const hasText = stringOf(text) !== undefined;
  const hasHeader = ((numberOf(esmclass) ?? 0) & HAS_HEADER) !== 0;
  if (!hex || (hasText && !hasHeader)) return compact({ ...message, text: hasText ? (text ?? '') : '' });
  if (!isHex(hex)) throw unreadable('has a "bin" that is not hex');

  // An empty text beside the bytes means that they are not in the default alphabet.
  const charset = charsetOf(numberOf(datacoding) ?? (text === undefined || hasText ? 0 : 8));
  const bytes = fromHex(hex);
  const headerEnd = hasHeader ? (bytes[0] ?? 0) + 1 : 0;
  if (headerEnd > bytes.length) throw unreadable('has a user data header that is longer than the message');
  const data = bytes.subarray(headerEnd);
  const place = placeOf(bytes.subarray(0, headerEnd));
  if (place) return compact({ type: 'part', from, to, ...place, charset, hex: toHex(data), raw });
  return compact({ ...message, text: decodeText(data, charset), encoding: charset === 'binary' ? charset : undefined });
}

function charsetOf(dataCoding: number): Charset {
  if (dataCoding >= 0xf0) return dataCoding & 0x04 ? 'binary' : 'gsm7';
  // Codings with a message class keep the alphabet in two bits.
  return CHARSETS[(dataCoding & 0xf0) === 0x10 ? dataCoding & 0x0c : dataCoding] ?? 'binary';
}

/** Where a part belongs, from the header's concatenation element: 0 has a one-byte reference, 8 a two-byte one. */
function placeOf(header: Uint8Array): Pick<InboundPart, 'reference' | 'total' | 'number'> | undefined {
  for (let at = 1; at < header.length; at += 2 + (header[at + 1] ?? 0)) {
    const value = [...header.subarray(at + 2, at + 2 + (header[at + 1] ?? 0))];
    if (header[at] === 0 && value.length === 3) value.unshift(0);
    else if (header[at] !== 8 || value.length !== 4) continue;
    const [high = 0, low = 0, total = 0, number = 0] = value;
    if (total > 1 && number >= 1 && number <= total) return { reference: high * 256 + low, total, number };
  }
  return undefined;
}
