import en from './locales/en.json';
import es from './locales/es.json';
import { preference } from './preferences';

export type TextName = keyof typeof en;

const CATALOGUES: Record<'en' | 'es', Record<TextName, string>> = { en, es };

const baseOf = (tag: string): string => tag.slice(0, 2).toLowerCase();
const wanted = [preference('lang') ?? '', ...navigator.languages].map(baseOf);

export const LANGUAGE = wanted.find((base) => base === 'en' || base === 'es') ?? 'en';
/** The region says how dates and numbers are written. */
export const LOCALE =
  navigator.languages.find((tag) => baseOf(tag) === LANGUAGE) ?? (LANGUAGE === 'en' ? 'en-GB' : 'es');

/** A text with a `|` has its singular before it, which is for a `count` of 1. */
export function t(name: TextName, values: Record<string, string | number | undefined> = {}): string {
  const [one = '', many = one] = CATALOGUES[LANGUAGE][name].split('|');
  return (values.count === 1 ? one : many).replace(/\{(\w+)\}/g, (_, key: string) => {
    const value = values[key] ?? '';
    return key === 'count' ? value.toLocaleString(LOCALE) : String(value);
  });
}

export function listText(names: string[]): string {
  return new Intl.ListFormat(LOCALE).format(names);
}
