import { isGsm } from './gsm';

export type Transliterator = (text: string) => string;

/** ASCII characters that GSM lacks, which any-ascii passes on or produces. */
const STAND_INS: Record<string, string> = { '`': "'", '\t': ' ' };

/** Replaces only the characters outside GSM, so `é` and `€` stay as they are. */
export function transliteratorFrom(anyAscii: (text: string) => string): Transliterator {
  const replace = (character: string): string =>
    Array.from(anyAscii(character), (ascii) => (isGsm(ascii) ? ascii : (STAND_INS[ascii] ?? ''))).join('');
  return (text) => Array.from(text, (character) => (isGsm(character) ? character : replace(character))).join('');
}

/** any-ascii is an ES module of half a megabyte, so it is loaded when first asked for. */
export async function loadTransliterator(): Promise<Transliterator> {
  return transliteratorFrom((await import('any-ascii')).default);
}
