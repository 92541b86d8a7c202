import { decode } from 'iconv-lite';
import { WESTERN } from './code-pages';

/** Windows has its punctuation where a Mac and MS-DOS have letters: the same bytes are `Prud’homme` and `Prudíhomme`. */

/** Each pattern starts at a sign that is not ASCII. Looking for that first keeps a long file quick. */
const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(`(?=[^\\0-\\x7f])(?:${patterns.map(({ source }) => source).join('|')})`, 'gu');

/** What Western text hardly has, unless it is read in the wrong code page. */
const ODDITY = anyOf(
  /[\ufffd\x80-\x9f\u2500-\u259f]/,
  // Another alphabet, or UTF-8.
  /[^\0-\x7f\xa0€…–—•«»°äöüßÄÖÜé]{3}|[ÂÃ][\xa0-\xbf]/,
  // A capital or a symbol inside a word.
  /(?<=\p{Ll})[^\0-\x7f\p{Ll}’‘“”«»…•€°ºª©®™²³×±÷·´–—\xa0]/u,
  /(?<=\p{Lu})[^\0-\x7f\p{L}’‘“”«»…•´·–—\xa0](?=\p{Ll})/u,
  /(?<=\p{Lu})[^\0-\x7f\P{Lu}](?=\p{Ll})|(?<=[^\P{L}aeiouAEIOU])š(?=[^\P{Ll}aeiou])/u,
  /(?<=\p{L}{2})[°©®™](?=\p{Ll})/u,
  // This is the Polish ł, unless it follows a unit.
  /(?<=\p{Ll})(?<!(?<!\p{L})(?:[cdkmNn]?m|ft|in|yd))³/u,
  // The endings of names such as García, Muñoz, Ramón and Sánchez.
  /(?<=\p{L}{3})’(?=(?:[ao]s?|n|\p{Ll}{0,2}ez)(?![\p{L}’]))|(?<=\p{Lu})’(?=(?:az|os)\b)/u,
  /(?<=[aeiou])–(?=(?:[ao]s?|[eo]z)(?!\p{L}))/u,
  /(?<=\p{L})(?:—|\xa0(?!chez|avez))(?=(?:n|\p{Ll}{1,3}ez)(?!\p{L}))|(?<=\b\p{Lu})\xa0(?=nchez)/u,
);

/** Signs that are possible where they stand, but so is the letter that a Mac or MS-DOS has there. */
const UNSURE = anyOf(
  /(?<=\p{L})œ(?![ui])/u,
  /(?<=\p{L})[–—…•“”‘](?=\p{Ll})/u,
  /(?<=\p{Lu}\p{Ll}{0,20})\xa0(?=\p{Ll})/u,
  /(?<=\p{L}{3})’(?![aeiouyhàâéèêîô]|(?:s|t|d|m|n|ll|re|ve)\b)(?=\p{Ll})/u,
  /(?<=\p{Ll})(?:“(?<!„.{0,200})|‘(?<!‚.{0,200}))/u,
);
const NOT_ASCII = /[^\0-\x7f]/g;
/** A real list has the odd stray symbol. */
const LETTERS_PER_ODDITY = 10;

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

/** The likeliest reading, with the place of its first doubtful sign if it cannot be trusted. */
export function readWestern(bytes: Buffer): { text: string; doubtAt?: number } {
  const readings: { text: string; oddities: number; unsure: number }[] = [];
  for (const codePage of WESTERN) {
    const text = decode(bytes, codePage);
    const [oddities, unsure] = [count(text, ODDITY), count(text, UNSURE)];
    if (readings.length === 0 && oddities + unsure === 0) return { text };
    // Only Windows, which is by far the likeliest, gets the benefit of the doubt.
    readings.push({ text, unsure, oddities: readings.length === 0 ? oddities : oddities + unsure });
  }
  const { text, oddities, unsure } = readings.reduce((best, other) => (other.oddities < best.oddities ? other : best));
  const isOdd = oddities * LETTERS_PER_ODDITY > count(text, NOT_ASCII);
  const hasRival = readings.some((other) => other.oddities === oddities && other.unsure < unsure);
  return isOdd || hasRival ? { text, doubtAt: text.search(anyOf(ODDITY, UNSURE)) } : { text };
}
