import { quote } from '../../common/errors';
import { compact, numberOf, objectOf, stringOf } from '../../common/values';
import { encodeText, toHex } from '../../sms/charset';
import type { Inbound, InboundPart, ProviderEvent, Report } from '../../sms/events';
import { fromProvider } from '../../sms/phone';
import type { Price } from '../../sms/record';
import { isFinal } from '../../sms/status';
import type { PushRequest } from '../adapter';
import { decodeBody, parseJson, pushFields } from '../common/body';
import { type Fields, requiredField, textField } from '../common/fields';
import { verdictFor } from '../common/meaning';
import { readReference } from '../common/reference';
import { isOneOfSeveral } from '../common/user-data';
import { utcTimeOf } from '../common/wall-clock';
import type { Endpoint } from '../definition';
import { CURRENCY } from './answers';
import { meaningOfStatus } from './messages-codes';
import { meaningOfReceipt } from './sms-codes';

/** A setting in Vonage's dashboard decides whether a call is a query, a form or JSON. */
export function fieldsOfPush(request: PushRequest): Fields {
  const body = decodeBody(request.body, request.contentType).trim();
  return body.startsWith('{') ? objectOf(parseJson(body)) : pushFields(request);
}

/** Another setting there decides which API's format the account's calls have, whichever API sent the message. */
export function readPush(endpoint: Endpoint, raw: Fields, warn: (text: string) => void): ProviderEvent[] {
  if (raw.message_uuid === undefined) return [endpoint === 'dlr' ? readReceipt(raw) : readSmsInbound(raw)];
  const channel = stringOf(raw.channel) ?? 'sms';
  if (channel === 'sms') return [endpoint === 'dlr' ? readStatus(raw) : readMessagesInbound(raw)];
  warn(`Passed over a call from Vonage about the channel ${quote(channel)}.`);
  return [];
}

function readStatus(raw: Fields): Report {
  const [error, usage] = [objectOf(raw.error), objectOf(raw.usage)];
  const verdict = verdictFor(meaningOfStatus(requiredField(raw, 'status'), error), stringOf(error.detail));
  return compact({
    type: 'report',
    id: idIn(raw.client_ref),
    providerId: requiredField(raw, 'message_uuid'),
    to: addressOf(raw.to),
    from: addressOf(raw.from),
    ...verdict,
    parts: countOf(objectOf(raw.sms).count_total),
    price: priceOf(usage.price, stringOf(usage.currency)),
    doneAt: isFinal(verdict.status) ? isoOf(raw.timestamp) : undefined,
    raw,
  });
}

/** Here `msisdn` is the recipient, and `to` is our sender. */
function readReceipt(raw: Fields): Report {
  const providerId = requiredField(raw, 'messageId');
  const verdict = verdictFor(meaningOfReceipt(requiredField(raw, 'status'), raw['err-code']));
  const id = idIn(raw['client-ref']);
  return compact({
    type: 'report',
    id,
    providerId,
    to: addressOf(raw.msisdn),
    from: addressOf(raw.to),
    ...verdict,
    // The price is that of one part, so it is the whole only where the receipt names our id.
    price: id ? priceOf(raw.price) : undefined,
    doneAt: isFinal(verdict.status) ? isoOf(raw['message-timestamp']) : undefined,
    raw,
  });
}

function readMessagesInbound(raw: Fields): Inbound {
  return compact({
    type: 'inbound',
    key: requiredField(raw, 'message_uuid'),
    from: fromProvider(textField(raw, 'from').trim()),
    to: addressOf(raw.to),
    text: textField(raw, 'text'),
    receivedAt: isoOf(raw.timestamp),
    raw,
  });
}

function readSmsInbound(raw: Fields): Inbound | InboundPart {
  const key = requiredField(raw, 'messageId');
  const addresses = { from: fromProvider(textField(raw, 'msisdn').trim()), to: addressOf(raw.to) };
  const isBinary = raw.type === 'binary';
  const text = isBinary ? hexOf(textField(raw, 'data')) : textField(raw, 'text');
  const position = {
    reference: numberOf(raw['concat-ref']) || 0,
    total: countOf(raw['concat-total']) ?? 1,
    number: countOf(raw['concat-part']) ?? 0,
  };
  if (isOneOfSeveral(position)) {
    const hex = isBinary ? text : toHex(encodeText(text, 'ucs2'));
    return compact({ type: 'part', ...addresses, ...position, charset: isBinary ? 'binary' : 'ucs2', hex, raw });
  }
  const receivedAt = isoOf(raw['message-timestamp']);
  return compact({
    type: 'inbound',
    key,
    ...addresses,
    text,
    encoding: isBinary ? 'binary' : undefined,
    receivedAt,
    raw,
  });
}

/** Our id, if the report is about a whole message. A part's report is matched by the part's own id alone. */
function idIn(field: unknown): string | undefined {
  const reference = stringOf(field);
  return reference && readReference(reference).parts === 1 ? reference : undefined;
}

/** Vonage does not say how it writes binary data. What is not hex is taken as the bytes themselves. */
function hexOf(data: string): string {
  return /^([0-9a-f]{2})*$/i.test(data) ? data.toLowerCase() : Buffer.from(data).toString('hex');
}

function addressOf(field: unknown): string | undefined {
  const address = stringOf(field);
  return address && fromProvider(address);
}

function countOf(field: unknown): number | undefined {
  const count = numberOf(field) ?? 0;
  return Number.isInteger(count) && count > 0 && count <= 255 ? count : undefined;
}

function priceOf(field: unknown, currency: string = CURRENCY): Price | undefined {
  const amount = numberOf(field);
  return amount === undefined ? undefined : { amount: Math.abs(amount), currency };
}

/** The SMS API's times are in UTC without saying so. */
function isoOf(field: unknown): string | undefined {
  const text = stringOf(field) ?? '';
  const time = /(Z|[+-]\d\d:?\d\d)$/.test(text) ? Date.parse(text) : utcTimeOf(text.replace(/[-: T]/g, ''));
  return time ? new Date(time).toISOString() : undefined;
}
