import { decodeText, isHex, toHex } from '../../message/charset';
import { SmsError } from '../../message/errors';
import type { Inbound, InboundPart } from '../../message/events';
import { fromProvider } from '../../message/phone';
import { charsetOf, headerLengthOf, isOneOfSeveral, positionInHeader } from '../common/user-data';
import { compact, numberOf, stringOf } from '../common/values';
import { timeOf } from './wire';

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
  const bytes = Buffer.from(hex ?? '', 'hex');
  const headerEnd = headerLengthOf(bytes, numberOf(esmclass));
  if (!hex || (hasText && headerEnd === 0)) return compact({ ...message, text: hasText ? (text ?? '') : '' });
  if (!isHex(hex)) throw unreadable('has a "bin" that is not hex');

  // An empty text beside the bytes means that they are not in the default alphabet.
  const charset = charsetOf(numberOf(datacoding) ?? (text === undefined || hasText ? 0 : 8));
  if (headerEnd > bytes.length) throw unreadable('has a user data header that is longer than the message');
  const data = bytes.subarray(headerEnd);
  const position = positionInHeader(bytes.subarray(0, headerEnd));
  if (isOneOfSeveral(position)) return compact({ type: 'part', from, to, ...position, charset, hex: toHex(data), raw });
  return compact({ ...message, text: decodeText(data, charset), encoding: charset === 'binary' ? charset : undefined });
}
