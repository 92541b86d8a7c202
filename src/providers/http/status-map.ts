import { quote } from '../../common/errors';
import { badSetting } from './syntax';

/** From a gateway's words, in lower case and with single spaces, to what they mean. */
export type StatusMap<Meaning extends string> = ReadonlyMap<string, Meaning>;

/** Stands for every status that a map does not list. */
export const ANY_OTHER = '*';

export function keyOf(word: string): string {
  return word.trim().toLowerCase().replace(/\s+/g, ' ');
}

/** Reads entries such as `0, 3 = accepted`, with a semicolon or a line break between them. */
export function parseStatusMap<Meaning extends string>(
  setting: string,
  text: string,
  meanings: readonly Meaning[],
): StatusMap<Meaning> {
  const map = new Map<string, Meaning>();
  for (const entry of text.split(/[;\r\n]/).filter((line) => line.trim() !== '')) {
    const at = entry.lastIndexOf('=');
    const keys = entry.slice(0, Math.max(at, 0)).split(',').map(keyOf).filter(Boolean);
    if (keys.length === 0) {
      throw badSetting(setting, 'badEntry', { given: quote(entry.trim()), example: meanings[0] ?? '' });
    }
    const given = keyOf(entry.slice(at + 1));
    const meaning = meanings.find((known) => known === given);
    if (!meaning) throw badSetting(setting, 'unknownMeaning', { given: quote(given), known: meanings.join(', ') });
    for (const key of keys) {
      if ((map.get(key) ?? meaning) !== meaning) throw badSetting(setting, 'twoMeanings', { given: quote(key) });
      map.set(key, meaning);
    }
  }
  return map;
}
