import { quote } from '../../common/errors';
import { listOf, objectOf } from '../../common/values';
import { decodeField, parseJson, parseXml } from '../common/body';
import { matchPattern, VALUE } from './pattern';
import { badSetting, pairsOf } from './syntax';

/** Where values are in what a gateway sends. A place is a dotted path, a form or query name, or a pattern. */

/** For each name, the places to look in, in order. */
export type Places<Name extends string> = Partial<Record<Name, string[]>>;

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

export function parsePlaces<Name extends string>(setting: string, text: string, names: readonly Name[]): Places<Name> {
  const places: Places<Name> = {};
  for (const [given, place] of pairsOf(setting, text, /[=:]/, `${names[0]}=data.${names[0]}`)) {
    const name = names.find((known) => known.toLowerCase() === given.toLowerCase());
    if (!name) throw badSetting(setting, `has the unknown name ${quote(given)}. Use one of ${names.join(', ')}`);
    if (place === '') throw badSetting(setting, `does not say where "${name}" is. Write it like ${name}=data.${name}`);
    if (/\{\{|\*/.test(place) && (!isPattern(place) || place.replace(VALUE, '').includes('{{'))) {
      throw badSetting(setting, `has a pattern for "${name}" that needs ${VALUE} once. Write it like OK ${VALUE}*`);
    }
    (places[name] ??= []).push(place);
  }
  return places;
}

export function isPattern(place: string): boolean {
  return place.includes(VALUE);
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
