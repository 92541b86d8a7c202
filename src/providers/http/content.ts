import { listOf, objectOf } from '../../common/values';
import { decodeField, parseJson, parseXml } from '../common/body';
import { matchPattern } from './pattern';
import { isPattern } from './places';

/** An answer, or one event of a webhook call, in each of the ways that a place may read it. */
export interface Content {
  /** Parsed JSON or XML. */
  document?: unknown;
  /** The name of the XML's root element, with which a path may start. */
  root?: string;
  form: ReadonlyMap<string, Buffer>;
  text: string;
}

/** A body as JSON or XML, or nothing when it starts like neither. Throws an SmsError when it is broken. */
export function documentIn(text: string): Pick<Content, 'document' | 'root'> {
  if (/^[[{]/.test(text)) return { document: parseJson(text) };
  if (!text.startsWith('<')) return {};
  const { root, value } = parseXml(text);
  return { document: value, root };
}

/** As it stands, so perhaps empty. */
export function valueAt({ document, root, form, text }: Content, place: string): string | undefined {
  if (isPattern(place)) return matchPattern(place, text);
  const steps = place.split('.');
  const value = steps.reduce(childOf, document) ?? (root && steps.reduce(childOf, { [root]: document }));
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
  const bytes = form.get(place);
  return bytes && decodeField(bytes);
}

/** Trimmed, from the first of the places that holds something. */
export function firstValue(content: Content, places: readonly string[] = []): string | undefined {
  return places.map((place) => valueAt(content, place)?.trim()).find(Boolean);
}

function childOf(parent: unknown, step: string): unknown {
  const members = objectOf(parent);
  if (Object.hasOwn(members, step)) return members[step];
  // XML does not tell a list of one from its only item.
  return /^\d+$/.test(step) ? listOf(parent)[Number(step)] : undefined;
}

/** JSON's way to say that a field is there, and empty. */
export function isNullAt({ document }: Content, place: string): boolean {
  return place.split('.').reduce(childOf, document) === null;
}
