import { failure, quote } from '../../common/errors';
import { compact, listOf, objectOf, stringOf } from '../../common/values';
import { decodeText } from '../../sms/charset';
import type { Inbound, ProviderEvent, Report } from '../../sms/events';
import { fromNetwork } from '../../sms/phone';
import { isFinal } from '../../sms/status';
import type { AdapterContext, PushRequest } from '../adapter';
import { decodeBody, decodeField, parseFormBytes, pushFieldBytes } from '../common/body';
import { keepLostBytes } from '../common/fields';
import { readReference } from '../common/reference';
import type { Endpoint } from '../definition';
import { type Content, documentIn, firstValue, isNullAt, valueAt } from './content';
import { completesMessage } from './delivered-parts';
import { inEnglish, type Phrase } from './phrases';
import type { InboundRules, PushRules, ReportRules } from './push-rules';
import { ANY_OTHER, keyOf } from './status-map';

const LONGEST_QUOTE = 300;

/** An event, or why there is none. */
export type Reading = Report | Inbound | { passedOver: Phrase };

const passOver = (key: Phrase['key'], setting: string, values?: Phrase['values']): Reading => ({
  passedOver: { key, setting, values },
});

/** What matches nothing is logged and passed over, since a gateway would repeat a call that is refused. */
export function readPush(
  request: PushRequest,
  rules: PushRules,
  { warn, redact }: Pick<AdapterContext, 'warn' | 'redact'>,
): ProviderEvent[] {
  const readings = readCall(request, rules, redact);
  const reasons = readings.filter((reading) => 'passedOver' in reading);
  if (reasons[0]) {
    const why = inEnglish(reasons[0].passedOver);
    warn(`Passed over ${reasons.length} of ${readings.length} events of a webhook call. ${why}`);
  }
  const events = readings.filter((reading) => 'type' in reading);
  return keepLostBytes(events, request);
}

/** Throws an SmsError for a body that is broken. */
export function readCall(request: PushRequest, rules: PushRules, redact: (text: string) => string): Reading[] {
  const contents = contentsOf(request);
  // The URL names one message, so it must not vouch for a list of them.
  const ref = contents.length === 1 ? stringOf(parseFormBytes(request.query).get('ref')?.toString()) : undefined;
  return contents.map((content) => readEvent(content, request.endpoint, rules, ref, redact));
}

function contentsOf(request: PushRequest): Content[] {
  const text = decodeBody(request.body, request.contentType).trim();
  const { document, root } = documentIn(text);
  if (document === undefined) return [{ form: pushFieldBytes(request), text }];
  const entries = listOf(document);
  // Neither the URL's fields nor the whole text belong to any one event of a list.
  if (entries.length > 1) return entries.map((entry) => ({ document: entry, form: new Map(), text: '' }));
  return entries.map((entry) => ({ document: entry, root, form: parseFormBytes(request.query), text }));
}

/** With a condition, either URL takes both kinds of event, since some services have one URL for all. */
function readEvent(
  content: Content,
  endpoint: Endpoint,
  { reports, inbound }: PushRules,
  ref: string | undefined,
  redact: (text: string) => string,
): Reading {
  const condition = inbound?.condition;
  const isInbound = condition ? keyOf(valueAt(content, condition.place) ?? '') === condition.value : endpoint === 'mo';
  if (isInbound) return inbound ? readInbound(content, inbound) : passOver('noReplyRules', 'inboundFields');
  return reports ? readReport(content, reports, ref, redact) : passOver('noReportRules', 'reportFields');
}

function readReport(
  content: Content,
  { places, map }: ReportRules,
  ref: string | undefined,
  redact: (text: string) => string,
): Reading {
  const word = firstValue(content, places.status);
  if (word === undefined) return missing('status', 'reportFields', content);
  const status = map.get(keyOf(word)) ?? map.get(ANY_OTHER);
  if (!status) return passOver('unknownStatus', 'reportMap', { given: quote(redact(word)) });
  const reference = ref ?? firstValue(content, places.id);
  const providerId = firstValue(content, places.providerId);
  if (reference === undefined && providerId === undefined) return missing('id', 'reportFields', content);

  const id = reference && places.part ? readReference(reference).id : reference;
  const report: Report = compact({ type: 'report', id, providerId, status, raw: rawOf(content) });
  if (status === 'delivered' && places.part) {
    const isWhole = reference !== undefined && completesMessage(reference, firstValue(content, places.part));
    return isWhole ? report : { ...report, status: 'pending' };
  }
  if (!isFinal(status) || status === 'delivered') return report;
  const [providerCode, said] = [word, firstValue(content, places.error) ?? ''].map((text) =>
    redact(text).slice(0, LONGEST_QUOTE),
  );
  const message = `The gateway reported the message as ${status}. ${said ? `It said: ${said}` : 'See its own records.'}`;
  return { ...report, error: failure(status === 'expired' ? 'expired' : 'provider_error', message, { providerCode }) };
}

function readInbound(content: Content, { places, country }: InboundRules): Reading {
  // A picture without words has a text of null.
  const place =
    places.text?.find((candidate) => valueAt(content, candidate) !== undefined) ??
    places.text?.find((candidate) => isNullAt(content, candidate));
  if (place === undefined) return missing('text', 'inboundFields', content);
  const body = bodyOf(content, place, firstValue(content, places.charset));
  const from = fromNetwork(firstValue(content, places.from) ?? '', country);
  const to = firstValue(content, places.to);
  const keys = places.key?.map((each) => firstValue(content, [each])) ?? [];
  // With the sender and the text in it, a key that the gateway reuses cannot drop a different message.
  const key = keys.some(Boolean) ? JSON.stringify([...keys, from, body.text]) : undefined;
  const raw = content.form.has(place) ? { ...objectOf(rawOf(content)), [place]: body.text } : rawOf(content);
  return compact<Inbound>({ type: 'inbound', key, from, to: to && fromNetwork(to, country), ...body, raw });
}

/** Only a form or a query carries bytes, which are in the charset that the call names. */
function bodyOf(content: Content, place: string, charset: string = ''): Pick<Inbound, 'text' | 'encoding'> {
  const bytes = content.form.get(place);
  if (bytes && /^(8-?bit|binary)$/i.test(charset)) return { text: decodeText(bytes, 'binary'), encoding: 'binary' };
  if (bytes && /^(utf-?16(be)?|ucs-?2)$/i.test(charset)) return { text: decodeText(bytes, 'ucs2') };
  if (bytes && /^iso-8859-([2-9]|1\d)$|^windows-125[013-8]$/i.test(charset)) {
    try {
      return { text: new TextDecoder(charset).decode(bytes) };
    } catch {
      // This build of Node.js does not know the charset, and a garbled reply is better than none.
    }
  }
  return { text: valueAt(content, place) ?? '' };
}

function rawOf({ document, form }: Content): unknown {
  return document ?? Object.fromEntries([...form].map(([name, bytes]) => [name, decodeField(bytes)]));
}

/** Lists what the call does have, which is what somebody needs to mend the setting. */
function missing(name: string, setting: string, content: Content): Reading {
  const names = Object.keys(objectOf(rawOf(content))).join(', ');
  return passOver('notFound', setting, { name, known: names.slice(0, LONGEST_QUOTE) || '-' });
}
