import { SmsError } from '../../common/errors';
import { compact, numberOf, objectOf, stringOf } from '../../common/values';
import type { Click, Inbound, ProviderEvent, Report } from '../../sms/events';
import { fromProvider } from '../../sms/phone';
import type { Price } from '../../sms/record';
import type { PushRequest } from '../adapter';
import { decodeBody, pushFields } from '../common/body';
import { keepLostBytes } from '../common/fields';
import { verdictOf } from './codes';
import { type ParameterNames, readTemplate } from './template';
import { type Fields, readDocument, resultsOf, textOf, timeOf } from './wire';

/** Gives undefined for an entry that is not of its kind. */
export type Reader<Event> = (entry: Fields) => Event | undefined;

/** One call must not fill the log. */
const MOST_LOGGED = 20;

const READERS = { dlr: reportOf, mo: inboundOf, click: clickOf };
const NOUNS = { dlr: 'delivery report', mo: 'inbound SMS', click: 'click' };

export function readPush(
  request: PushRequest,
  names: ParameterNames,
  passOver: (entry: unknown) => void,
): ProviderEvent[] {
  const { endpoint } = request;
  const body = decodeBody(request.body, request.contentType);
  if (endpoint === 'mo' && !/^\s*[{[<]/.test(body))
    return keepLostBytes([readTemplate(pushFields(request), names)], request);
  const document = readDocument(body);
  const entries = endpoint === 'click' && !('results' in document) ? [document] : resultsOf(document);
  const unread: unknown[] = [];
  const events = readEntries<ProviderEvent>(entries, READERS[endpoint], (entry) => unread.push(entry));
  if (events.length === 0 && unread.length > 0 && !unread.some(isOfAnotherChannel)) {
    throw new SmsError('provider_error', `The body holds no ${NOUNS[endpoint]}. Check which URL Infobip was given.`);
  }
  unread.slice(0, MOST_LOGGED).forEach((entry) => passOver(entry));
  if (unread.length > MOST_LOGGED) passOver(`and ${unread.length - MOST_LOGGED} more in the same call`);
  return keepLostBytes(events, request);
}

/** An MMS or a WhatsApp message, say. It is no fault of the call, and pushing it again would not help. */
export function isOfAnotherChannel(entry: unknown): boolean {
  const fields = objectOf(entry);
  const hasOtherContent = ['message', 'content', 'channel', 'integrationType', 'seenAt'].some((name) => name in fields);
  return hasOtherContent && !reportOf(fields) && !inboundOf(fields);
}

export function readEntries<Event>(
  entries: unknown[],
  read: Reader<Event>,
  passOver: (entry: unknown) => void,
): Event[] {
  const events: Event[] = [];
  for (const entry of entries) {
    const event = read(objectOf(entry));
    if (event) events.push(event);
    else passOver(entry);
  }
  return events;
}

/** Reads reports and log entries of both generations. */
export function reportOf(entry: Fields): Report | undefined {
  const id = stringOf(entry.messageId);
  if (!id || Object.keys(objectOf(entry.status)).length === 0) return undefined;
  const { status, error } = verdictOf(entry);
  return compact<Report>({
    type: 'report',
    id,
    providerId: id,
    to: recipientOf(entry),
    from: addressOf(entry.sender ?? entry.from),
    status,
    error,
    parts: partsOf(entry),
    price: priceOf(entry),
    sentAt: timeOf(entry.sentAt),
    doneAt: timeOf(entry.doneAt),
    raw: entry,
  });
}

export function inboundOf(entry: Fields): Inbound | undefined {
  const from = 'from' in entry ? (addressOf(entry.from) ?? '') : undefined;
  const text = entry.text === null ? '' : textOf(entry.text);
  // A v1 log entry has a sender and a text too.
  if (from === undefined || text === undefined || 'status' in entry) return undefined;
  const keyword = stringOf(entry.keyword);
  return compact<Inbound>({
    type: 'inbound',
    key: stringOf(entry.messageId),
    from,
    to: recipientOf(entry),
    text,
    keyword,
    cleanText: keyword && textOf(entry.cleanText),
    receivedAt: timeOf(entry.receivedAt),
    parts: partsOf(entry),
    raw: entry,
  });
}

function clickOf(entry: Fields): Click | undefined {
  const id = stringOf(entry.messageId);
  if (!id || stringOf(entry.notificationType)?.toUpperCase() !== 'CLICKED') return undefined;
  const { deviceType, os } = objectOf(entry.recipientInfo);
  const { countryName, city } = objectOf(entry.geoLocationInfo);
  const click = compact({
    at: timeOf(entry.sendDateTime),
    url: stringOf(entry.url),
    device: stringOf(deviceType),
    os: stringOf(os),
    country: stringOf(countryName),
    city: stringOf(city),
  });
  return compact<Click>({ type: 'click', id, providerId: id, to: addressOf(entry.recipient), click, raw: entry });
}

function addressOf(value: unknown): string | undefined {
  const address = stringOf(value);
  return address && fromProvider(address);
}

export function recipientOf(entry: Fields): string | undefined {
  return addressOf(entry.to ?? entry.destination);
}

function partsOf(entry: Fields): number | undefined {
  const parts = numberOf(entry.smsCount ?? entry.messageCount) ?? 0;
  return Number.isInteger(parts) && parts > 0 ? parts : undefined;
}

/** Infobip prices one part. */
export function priceOf(entry: Fields): Price | undefined {
  const price = objectOf(entry.price);
  const [each, currency] = [numberOf(price.pricePerMessage), stringOf(price.currency)];
  if (each === undefined || !currency) return undefined;
  // Three times 0.07 must not come out as 0.21000000000000002.
  return { amount: Number((each * (partsOf(entry) ?? 1)).toPrecision(15)), currency };
}
