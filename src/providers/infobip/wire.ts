import { js2xml } from 'xml-js';
import { SmsError } from '../../common/errors';
import { isPlainObject, listOf, objectOf, stringOf } from '../../common/values';
import { readTime } from '../../sms/options';
import { parseJson, parseXml } from '../common/body';
import type { InfobipSettings } from './definition';

/** How Infobip spells documents, lists and times, in JSON and XML. */

export type Dialect = Pick<InfobipSettings, 'api' | 'format'>;
export type Fields = Record<string, unknown>;

export const MEDIA_TYPES = { json: 'application/json', xml: 'application/xml' } as const;

/** The XML names of list items. Other lists, and all that v1 is sent, repeat the list's own name. */
const ITEM_NAMES: Record<string, string> = {
  messages: 'message',
  destinations: 'destination',
  results: 'result',
  violations: 'violation',
};

/** Undefined fields are left out. `root` names the XML document. */
export function writeDocument({ api, format }: Dialect, root: string, fields: Fields): string {
  if (format === 'json') return JSON.stringify(fields);
  const tree = toElements(fields, root, api === 'v1' ? {} : ITEM_NAMES);
  // A bare carriage return would be read as a line feed.
  const xml = js2xml({ [root]: tree }, { compact: true, textFn: (text) => text.replaceAll('\r', '&#13;') });
  return `<?xml version="1.0" encoding="UTF-8"?>${xml}`;
}

function toElements(value: unknown, name: string, itemNames: Record<string, string>): unknown {
  if (Array.isArray(value))
    return { [itemNames[name] ?? name]: value.map((item) => toElements(item, name, itemNames)) };
  // The writer undoes one level of &amp; before it escapes.
  if (!isPlainObject(value)) return String(value).replaceAll('&', '&amp;');
  const given = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return Object.fromEntries(given.map(([key, entry]) => [key, toElements(entry, key, itemNames)]));
}

/** Goes by the content, since a proxy or an error page need not honour `Accept`. XML roots vary and are ignored. */
export function readDocument(text: string): Fields {
  return objectOf(/^\s*</.test(text) ? parseXml(text).value : parseJson(text));
}

/** A list in JSON or in any XML layout: singular items, items with the list's name, or no wrapper. */
export function itemsOf(document: Fields, name: string): unknown[] {
  const wrapper = objectOf(document[name]);
  return listOf(wrapper[ITEM_NAMES[name] ?? name] ?? wrapper[name] ?? document[name]);
}

/** The entries of a page of reports, logs, inbound messages or lookups. */
export function resultsOf(document: Fields): unknown[] {
  const name = ['results', 'ncResults'].find((candidate) => candidate in document);
  if (!name) throw new SmsError('provider_error', 'The body has no "results" list.');
  return itemsOf(document, name);
}

/** A message's text, which unlike other fields keeps its spaces. */
export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : stringOf(value);
}

export function writeTime(time: number): string {
  return new Date(time).toISOString().replace('Z', '+0000');
}

/** ISO 8601 in UTC, or undefined when unreadable. A time without an offset is taken to be in `zone`, if given. */
export function timeOf(value: unknown, zone: 'Z' | '' = 'Z'): string | undefined {
  const text = stringOf(value);
  if (!text) return undefined;
  try {
    return new Date(readTime('time', /[T ]\d\d:[\d:.]+$/.test(text) ? text + zone : text)).toISOString();
  } catch {
    return undefined;
  }
}

export function pathOf(api: Dialect['api'], resource: 'reports' | 'logs'): string {
  return `/sms/${api === 'v3' ? 3 : 1}/${resource}`;
}
