import { quote } from '../../common/errors';
import { VALUE } from './pattern';
import { badSetting, pairsOf } from './syntax';

/** Where values are in what a gateway sends. A place is a dotted path, a form or query name, or a pattern. */

/** For each name, the places to look in, in order. */
export type Places<Name extends string> = Partial<Record<Name, string[]>>;

export function parsePlaces<Name extends string>(setting: string, text: string, names: readonly Name[]): Places<Name> {
  const places: Places<Name> = {};
  for (const [given, place] of pairsOf(setting, text, /[=:]/, `${names[0]}=data.${names[0]}`)) {
    const name = names.find((known) => known.toLowerCase() === given.toLowerCase());
    if (!name) throw badSetting(setting, 'unknownName', { given: quote(given), known: names.join(', ') });
    if (place === '') throw badSetting(setting, 'noPlace', { name });
    if (/\{\{|\*/.test(place) && (!isPattern(place) || place.replace(VALUE, '').includes('{{'))) {
      throw badSetting(setting, 'badPattern', { name });
    }
    (places[name] ??= []).push(place);
  }
  return places;
}

export function isPattern(place: string): boolean {
  return place.includes(VALUE);
}
