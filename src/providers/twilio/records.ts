import { compact, numberOf, stringOf } from '../../common/values';
import type { Inbound, Report } from '../../sms/events';
import type { Price } from '../../sms/record';
import { isFinal } from '../../sms/status';
import type { Fields } from '../common/fields';
import { verdictFor } from '../common/meaning';
import { meaningOfStatus } from './codes';

/** Reading the message records that Twilio's API gives. */

/** SignalWire's ids are UUIDs, so no prefix is required. */
export function sidOf({ sid }: Fields): string | undefined {
  return typeof sid === 'string' && /^[\w-]{16,64}$/.test(sid) ? sid : undefined;
}

/** A Messaging Service says 0 until it has chosen a sender. */
export function partsOf(segments: unknown): number | undefined {
  const parts = numberOf(segments) ?? 0;
  return Number.isInteger(parts) && parts > 0 ? parts : undefined;
}

/** Twilio writes a charge as a negative amount. */
export function priceOf(record: Fields): Price | undefined {
  const [amount, currency] = [numberOf(record.price), stringOf(record.price_unit)];
  return amount === undefined || !currency ? undefined : { amount: Math.abs(amount), currency };
}

export function timeOf(date: unknown): number | undefined {
  return Date.parse(stringOf(date) ?? '') || undefined;
}

function isoOf(date: unknown): string | undefined {
  const time = timeOf(date);
  return time === undefined ? undefined : new Date(time).toISOString();
}

export function isOutbound({ direction }: Fields): boolean {
  return stringOf(direction)?.startsWith('outbound') ?? false;
}

/** The same account may carry WhatsApp and other channels, whose addresses begin with the channel's name. */
export function isOtherChannel(address: string): boolean {
  return /^(whatsapp|messenger):/.test(address);
}

/** A Messaging Service moves texts to RCS by itself, so `rcs:` and a number is that phone. An agent keeps its prefix. */
export function addressOf(address: unknown): string | undefined {
  return stringOf(address)?.replace(/^rcs:(?=\+?\d+$)/i, '');
}

export function reportOf(raw: Fields): Report | undefined {
  const word = stringOf(raw.status);
  if (!word || !isOutbound(raw)) return undefined;
  const verdict = verdictFor(meaningOfStatus(word, raw.error_code), stringOf(raw.error_message));
  return compact<Report>({
    type: 'report',
    providerId: sidOf(raw),
    to: addressOf(raw.to),
    from: addressOf(raw.from),
    ...verdict,
    parts: partsOf(raw.num_segments),
    price: priceOf(raw),
    doneAt: isFinal(verdict.status) ? isoOf(raw.date_updated) : undefined,
    raw,
  });
}

export type Reply = Inbound & { key: string };

/** Undefined for all but a text by SMS or RCS that has wholly arrived. */
export function replyOf(raw: Fields): Reply | undefined {
  const [key, from = ''] = [sidOf(raw), addressOf(raw.from)];
  if (!key || raw.direction !== 'inbound' || raw.status !== 'received' || isOtherChannel(from)) return undefined;
  return compact<Reply>({
    type: 'inbound',
    key,
    from,
    to: addressOf(raw.to),
    text: typeof raw.body === 'string' ? raw.body : '',
    receivedAt: isoOf(raw.date_sent ?? raw.date_created),
    parts: partsOf(raw.num_segments),
    raw,
  });
}
