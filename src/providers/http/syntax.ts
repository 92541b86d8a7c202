import { Mistake, type Phrase } from './phrases';

/** What the parsers of the templates and maps share. */

/** `values` must hold no value from a template, since somebody may have typed a key there. */
export function badSetting(setting: string, key: Phrase['key'], values?: Phrase['values']): Mistake {
  return new Mistake({ key, setting, values });
}

/** Cuts each line that is not blank in two, at the first `separator`. */
export function pairsOf(setting: string, text: string, separator: RegExp, example: string): [string, string][] {
  return text.split(/\r\n?|\n/).flatMap((line, index): [string, string][] => {
    if (line.trim() === '') return [];
    const at = line.search(separator);
    const name = line.slice(0, Math.max(at, 0)).trim();
    if (name === '') throw badSetting(setting, 'badLine', { line: index + 1, example });
    return [[name, line.slice(at + 1).trim()]];
  });
}
