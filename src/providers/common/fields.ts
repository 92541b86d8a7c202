import { messageOf, SmsError } from '../../common/errors';
import { listOf, objectOf, stringOf } from '../../common/values';
import type { ProviderEvent } from '../../sms/events';
import type { PushRequest } from '../adapter';
import { decodeBody, parseJson, parseXml, pushFields } from './body';

/** For providers whose answers and callbacks are flat sets of named fields. */

const MOST_KEPT_BYTES = 16_384;

export type Fields = Readonly<Record<string, unknown>>;

/** A JSON value or the content of an XML root, whichever the text is. Undefined when it is neither. */
export function documentOf(text: string): unknown {
  try {
    return text.trimStart().startsWith('<') ? parseXml(text).value : parseJson(text.trim());
  } catch {
    return undefined;
  }
}

/** The fields of a report as a flow may hold it: an object, JSON, XML, a form or a callback's URL. */
export function fieldsOf(report: unknown): Fields {
  if (typeof report !== 'string') return objectOf(report);
  if (/^\s*[<{]/.test(report)) return objectOf(documentOf(report));
  return pushFields({ query: report.replace(/^[^=?]*\?/, ''), body: Buffer.alloc(0) });
}

export function requiredField(fields: Fields, name: string): string {
  const value = stringOf(fields[name]);
  if (value === undefined) throw missingField(name);
  return value;
}

/** An SMS's text or sender: untrimmed, and possibly empty. */
export function textField(fields: Fields, name: string): string {
  const value = fields[name];
  if (value === null) return '';
  if (typeof value !== 'string' && typeof value !== 'number') throw missingField(name);
  return String(value);
}

export function missingField(name: string): SmsError {
  return new SmsError('provider_error', `The field "${name}" is missing. Check which webhook URL the provider calls.`);
}

/** Reads a call made of a query, a form, a JSON object or a list of those. It throws only if no entry can be read. */
export function readPushEntries(
  request: PushRequest,
  read: (fields: Fields) => ProviderEvent,
  warn: (text: string) => void,
): ProviderEvent[] {
  const body = decodeBody(request.body, request.contentType).trim();
  const entries = /^[[{]/.test(body) ? listOf(parseJson(body)) : [pushFields(request)];
  const events: ProviderEvent[] = [];
  const faults: unknown[] = [];
  for (const entry of entries) {
    try {
      events.push(read(objectOf(entry)));
    } catch (error) {
      faults.push(error);
    }
  }
  if (faults.length > 0) {
    if (events.length === 0) throw faults[0];
    warn(`Passed over ${faults.length} of ${entries.length} entries of a webhook call. ${messageOf(faults[0])}`);
  }
  return keepLostBytes(events, request);
}

/** The first text in which decoding left a replacement mark keeps the call's body, or its query, in `raw.callHex`. */
export function keepLostBytes(events: ProviderEvent[], { body, query }: PushRequest): ProviderEvent[] {
  const first = events.find((event) => event.type === 'inbound' && event.text.includes('\ufffd'));
  const bytes = body.length > 0 ? body : Buffer.from(query);
  if (first) first.raw = { ...objectOf(first.raw), callHex: bytes.toString('hex', 0, MOST_KEPT_BYTES) };
  return events;
}
