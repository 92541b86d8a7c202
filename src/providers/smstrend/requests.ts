import { quote, SmsError } from '../../common/errors';
import { DAY_MS } from '../../common/time';
import { stringOf } from '../../common/values';
import { gsmLength, outsideGsm } from '../../sms/gsm';
import { readTime } from '../../sms/options';
import { fromProvider } from '../../sms/phone';
import { isBlank } from '../../sms/settings';
import type { Outbound, QueryParams } from '../adapter';
import { FORM, formOf, type HttpRequest } from '../common/http';
import type { WallClock } from '../common/wall-clock';
import type { SmsTrendSettings } from './definition';
import { readParams } from './params';

const LONGEST_TEXT = 1000;
const LONGEST_NAME = 11;
/** A period that ends now must hold the newest message, even if the end does not count or a clock is a little off. */
const MARGIN_MS = 60_000;

/** The types of SMStrend, Trendoo and Mobyt, by whether they carry a sender. Others are taken on trust. */
const PLAIN_TYPES = ['GS', 'SI', 'LL'];
const SENDER_TYPES = ['GP', 'TI', 'N', 'L'];

/** In milliseconds since 1970. */
export interface Period {
  from: number;
  to: number;
}

/** The requests of one account. All are POSTs, which keeps the password out of URLs. */
export class Requests {
  private readonly prefix: string;

  constructor(
    private readonly settings: SmsTrendSettings,
    private readonly clock: WallClock,
  ) {
    const steps = settings.pathPrefix.split('/').filter(Boolean);
    if (steps.some((step) => !/^[\w-]+$/.test(step))) {
      throw new SmsError('invalid_option', `The path prefix must be like /Trend, not ${quote(settings.pathPrefix)}.`);
    }
    this.prefix = steps.map((step) => `/${step}`).join('');
  }

  send({ id, to, from, text, sendAt, params }: Outbound): HttpRequest {
    checkText(text);
    const { messageType, senderMessageType } = this.settings;
    const type = (readParams(params).message_type ?? (from ? senderMessageType : messageType)).toUpperCase();
    return this.post(`${this.prefix}/SENDSMS`, {
      message_type: type,
      recipient: to,
      message: text,
      sender: senderFor(type, from),
      scheduled_delivery_time: sendAt === undefined ? undefined : this.scheduledTime(sendAt),
      order_id: id,
    });
  }

  status(orderId: string): HttpRequest {
    return this.post(`${this.prefix}/SMSSTATUS`, { order_id: orderId });
  }

  cancel(orderId: string): HttpRequest {
    return this.post(`${this.prefix}/REMOVE_DELAYED`, { order_id: orderId });
  }

  credits(): HttpRequest {
    return this.post(`${this.prefix}/CREDITS`, {});
  }

  history({ from, to }: Period): HttpRequest {
    return this.post(`${this.prefix}/SMSHISTORY`, { from: this.clock.digitsAt(from), to: this.clock.digitsAt(to) });
  }

  lookup(number: string): HttpRequest {
    return this.post('/OENL/NUMBERLOOKUP', { num: number });
  }

  /** Each message is given only once. */
  newInbound(): HttpRequest {
    return { ...this.post('/OESRs/SRNEWMESSAGES', {}), pullOnce: true };
  }

  inboundAfter(id: string): HttpRequest {
    return this.post('/OESRs/SRHISTORYBYID', { id });
  }

  inboundDuring({ from, to }: Period): HttpRequest {
    return this.post('/OESRs/SRHISTORY', { date_from: this.clock.digitsAt(from), date_to: this.clock.digitsAt(to) });
  }

  /** The `inbox` query, which consumes nothing. */
  inbox(params: QueryParams, now: number): HttpRequest {
    if (isBlank(params.afterId)) return this.inboundDuring(periodOf(params, 'received', now));
    const id = stringOf(params.afterId) ?? '';
    if (!/^\d+$/.test(id)) {
      throw new SmsError('invalid_option', `"afterId" must be a whole number, not ${quote(params.afterId)}.`);
    }
    return this.inboundAfter(id);
  }

  private scheduledTime(sendAt: number): string {
    const digits = this.clock.digitsAt(sendAt);
    if (this.clock.timesOf(digits).length === 1) return digits;
    throw new SmsError(
      'unsupported',
      `Clocks in ${this.settings.timeZone} show this time twice as summer time ends, so SMStrend could be an hour off. Set scheduleBy to outbox.`,
    );
  }

  private post(path: string, fields: Record<string, string | undefined>): HttpRequest {
    const body = formOf({ login: this.settings.username, password: this.settings.password, ...fields });
    return { method: 'POST', path, headers: { 'content-type': FORM }, body };
  }
}

/** A query's period, by the names that other providers use or by SMStrend's own. By default, the last 24 hours. */
export function periodOf(params: QueryParams, verb: 'sent' | 'received', now: number): Period {
  const timeIn = (...names: string[]): number | undefined => {
    const name = names.find((candidate) => !isBlank(params[candidate]));
    return name === undefined ? undefined : readTime(name, params[name]);
  };
  const to = timeIn(`${verb}Until`, 'date_to', 'to') ?? now + MARGIN_MS;
  const from = timeIn(`${verb}Since`, 'date_from', 'from') ?? to - DAY_MS;
  if (from > to) throw new SmsError('invalid_option', "The period's start lies after its end. Check both times.");
  return { from, to };
}

function checkText(text: string): void {
  const length = gsmLength(text);
  if (length === undefined) {
    throw new SmsError(
      'unsupported',
      `SMStrend sends only the GSM alphabet, which lacks ${quote(outsideGsm(text).join(' '))}. Turn on transliterate, or use another provider.`,
    );
  }
  if (length > LONGEST_TEXT) {
    throw new SmsError(
      'too_long',
      `The text counts as ${length} characters, and SMStrend takes ${LONGEST_TEXT}. Shorten it.`,
    );
  }
}

function senderFor(type: string, from: string | undefined): string | undefined {
  if (!from) {
    if (!SENDER_TYPES.includes(type)) return undefined;
    throw new SmsError('invalid_sender', `The message type ${type} needs a sender. Set "from", or use another type.`);
  }
  if (PLAIN_TYPES.includes(type)) {
    throw new SmsError(
      'unsupported',
      `The message type ${type} ignores the sender. Clear "from", or use another type.`,
    );
  }
  // More digits than a name may have are taken only as an international number.
  const sender = from.length > LONGEST_NAME ? fromProvider(from) : from;
  if (sender.length <= LONGEST_NAME || sender.startsWith('+')) return sender;
  throw new SmsError('invalid_sender', `SMStrend refuses the sender ${quote(from)}. Write it like +34600000001.`);
}
