import { compact, stringOf } from '../../common/values';
import type { Inbound, ProviderEvent, Report } from '../../sms/events';
import { fromNetwork } from '../../sms/phone';
import { type Fields, requiredField, textField } from '../common/fields';
import { verdictFor } from '../common/meaning';
import type { WallClock } from '../common/wall-clock';
import { findStatus } from './codes';
import { nameFields, type Row } from './rows';

/** How the account writes times and numbers. One without `+` or `00` is national. */
export interface Locale {
  clock: WallClock;
  country: string;
}

/** Told apart by their fields, since SMStrend's support may have been given one URL for both. */
export function readCallback(fields: Fields, locale: Locale): ProviderEvent {
  return 'order_id' in fields || 'status' in fields ? reportOf(fields, locale) : inboundOf(fields, locale);
}

export function reportOf(raw: Fields, locale: Locale): Report {
  const orderId = requiredField(raw, 'order_id');
  const meaning = findStatus(requiredField(raw, 'status'));
  return compact({
    type: 'report',
    id: orderId,
    providerId: orderId,
    to: addressOf(raw.recipient, locale),
    // A new word counts as SMStrend's own UNKNOWN, which is not final, so the message is still followed.
    ...(meaning ? verdictFor(meaning) : { status: 'pending' }),
    doneAt: locale.clock.isoOf(stringOf(raw.delivery_date)),
    raw,
  });
}

function inboundOf(raw: Fields, locale: Locale): Inbound {
  return compact({
    type: 'inbound',
    key: stringOf(raw.id),
    from: addressOf(textField(raw, 'sender'), locale) ?? '',
    to: addressOf(raw.recipient, locale),
    text: textField(raw, 'text'),
    keyword: stringOf(raw.keyword),
    receivedAt: locale.clock.isoOf(stringOf(raw.delivery_date)),
    raw,
  });
}

function addressOf(field: unknown, { country }: Locale): string | undefined {
  const address = stringOf(field);
  return address && fromNetwork(address, country);
}

/** A polled message. */
export interface Received {
  id: bigint;
  /** Each time that its date can mean. */
  times: number[];
  event: Inbound;
}

/** A row gets the callback's field names, so that a message reads the same by either way. */
export function readInboundRows(rows: readonly Row[], locale: Locale, warn: (text: string) => void): Received[] {
  const received = rows.flatMap((row) => {
    const raw = nameFields(row, ['id', 'recipient', 'sender', 'text', 'delivery_date', 'keyword']);
    if (!raw.id || !/^\d{1,40}$/.test(raw.id) || row.length < 4) return [];
    const times = locale.clock.timesOf(raw.delivery_date ?? '');
    return [{ id: BigInt(raw.id), times, event: inboundOf({ sender: '', text: '', ...raw }, locale) }];
  });
  const lost = rows.length - received.length;
  if (lost > 0) warn(`Passed over ${lost} of ${rows.length} inbound rows from SMStrend: no id, or too few fields.`);
  return received.sort((a, b) => Number(a.id - b.id));
}
