import { SmsError } from '../../common/errors';
import { compact, numberOf } from '../../common/values';
import type { Report } from '../../sms/events';
import { type Outcome, usualScopeOf } from '../../sms/outcome';
import { sameNumber } from '../../sms/phone';
import type { LookupResult } from '../adapter';
import type { HttpAnswer } from '../common/http-answer';
import { failureFor, outcomeFor } from '../common/meaning';
import type { WallClock } from '../common/wall-clock';
import { meaningOfDenial, NO_RECIPIENT } from './codes';
import { type Locale, reportOf } from './pushes';
import { type Denial, nameFields, parseReply, type Row, type Success } from './rows';

/** A server fault leaves the outcome open, whatever its body says. */
export function readReply({ status, text }: HttpAnswer): Success | Denial | undefined {
  const reply = parseReply(text);
  return status < 300 || (reply?.ok === false && status < 500 && status !== 429) ? reply : undefined;
}

export function errorOf(denial: Denial): SmsError {
  return SmsError.from(failureFor(meaningOfDenial(denial), `${denial.code} ${denial.text}`));
}

/** Throws for `KO`. */
export function readRows(answer: HttpAnswer): Row[] | undefined {
  const reply = readReply(answer);
  if (reply?.ok === false) throw errorOf(reply);
  return reply?.rows;
}

export function sendOutcome(answer: HttpAnswer): Outcome | undefined {
  const reply = readReply(answer);
  if (!reply) return undefined;
  if (!reply.ok) {
    const { code, text } = reply;
    return outcomeFor(meaningOfDenial(reply), `${code} ${text}`, { result: 'KO', code, text });
  }
  const raw = { result: 'OK', ...nameFields(reply.fields, ['order_id', 'recipients']) };
  if (numberOf(raw.recipients) === 0) return outcomeFor(NO_RECIPIENT, undefined, raw);
  return raw.order_id ? { kind: 'accepted', ids: [raw.order_id], raw } : undefined;
}

/** An order has a row per recipient. Without `to`, the first counts. */
export function reportFor(
  to: string | undefined,
  rows: readonly Row[],
  orderId: string,
  locale: Locale,
): Report | undefined {
  return rows
    .map((row) => nameFields(row, ['recipient', 'status', 'delivery_date']))
    .filter(({ status }) => status?.trim())
    .map((fields) => reportOf({ order_id: orderId, ...fields }, locale))
    .find((report) => !to || sameNumber(report.to ?? to, to));
}

export interface Credit {
  amount: number;
  unit: string;
  type: string;
  /** Absent for international credit. */
  country?: string;
}

const UNITS = new Map([
  ['NL', 'lookups'],
  ['ML', 'emails'],
]);

/** There is no single balance: credit is held by message type and country. */
export function creditsOf(rows: readonly Row[]): Credit[] {
  return rows.flatMap((row) => {
    const { type, country, count } = nameFields(row, ['type', 'country', 'count']);
    const amount = numberOf(count);
    return type && amount !== undefined ? [compact({ amount, unit: UNITS.get(type) ?? 'sms', type, country })] : [];
  });
}

export function findingOf(credits: readonly Credit[]): string {
  const list = credits.map(({ amount, type, country }) => `${amount} ${type}${country ? ` (${country})` : ''}`);
  return `Logged in. Credit: ${list.join(', ') || 'none'}.`;
}

export interface Order {
  providerId?: string;
  sentAt?: string;
  type?: string;
  from?: string;
  recipients?: number;
  sendAt?: string;
  raw: unknown;
}

export function orderOf(row: Row, clock: WallClock): Order {
  const raw = nameFields(row, ['order_id', 'created', 'message_type', 'sender', 'recipients', 'scheduled']);
  return compact({
    providerId: raw.order_id,
    sentAt: clock.isoOf(raw.created),
    type: raw.message_type,
    from: raw.sender,
    recipients: numberOf(raw.recipients),
    sendAt: clock.isoOf(raw.scheduled),
    raw,
  });
}

/** Throws for a refusal that would meet every other number too. */
export function readLookup(answer: HttpAnswer, number: string): LookupResult | undefined {
  const reply = readReply(answer);
  if (!reply) return undefined;
  if (!reply.ok) {
    const error = errorOf(reply);
    if (usualScopeOf(error.code) === 'account') throw error;
    return { number, error: error.failure };
  }
  const raw = nameFields(reply.fields, ['id', 'result', 'number', 'country', 'country_name', 'operator']);
  if (!raw.result) return undefined;
  if (raw.result.toLowerCase() !== 'valid') return { number, valid: false, raw };
  const network = compact({ name: raw.operator, countryName: raw.country_name, countryCode: raw.country });
  const originalNetwork = Object.keys(network).length > 0 ? network : undefined;
  return compact({ number, valid: true, country: raw.country, originalNetwork, raw });
}
