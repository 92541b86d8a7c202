import { DAY_MS, HOUR_MS } from '../common/time';
import { fold } from '../sms/words';
import { ALARM_WORDS } from './reply-words';

/** Reads a reply such as `MUTE 17 2h`. */

const MINUTE_MS = 60_000;
const LONGEST_REPLY = 200;
const UNITS: [name: RegExp, ms: number][] = [
  [/^(m|mins?|minutes?|minutos?)$/, MINUTE_MS],
  [/^(h|hs|hrs?|hours?|horas?)$/, HOUR_MS],
  [/^(d|days?|dias?)$/, DAY_MS],
];
const HARMLESS = new Set([
  'and',
  'y',
  'for',
  'por',
  'durante',
  'the',
  'la',
  'las',
  'please',
  'favor',
  'thanks',
  'gracias',
]);

export interface Mute {
  /** Empty if it names none. */
  codes: number[];
  lastsMs: number;
}

/**
 * Undefined unless the first line opens with one of the words and all the rest of it can be read. It lasts an hour if no
 * time is given, and a day at most. `known` are the codes that its sender was told.
 */
export function readMute(text: string, words: readonly string[], known: ReadonlySet<number>): Mute | undefined {
  const [line = ''] = text.trim().slice(0, LONGEST_REPLY).split('\n');
  const tokens = (line.normalize('NFKC').match(/[\p{L}\p{M}]+|\d+(?:[.,]\d+(?= ?[hd]))?|\?/giu) ?? []).map((token) =>
    /^[\d?]/.test(token) ? token.replace(',', '.') : fold(token),
  );
  const opening = words
    .map((word) => fold(word).split(' '))
    .find((parts) => parts.every((part, i) => part === tokens[i]));
  if (!opening) return undefined;

  const rest = tokens.slice(opening.length).filter((token) => !HARMLESS.has(token) && !ALARM_WORDS.has(token));
  const codes: number[] = [];
  let lastsMs: number | undefined;
  for (let place = 0; place < rest.length; place++) {
    const number = Number(rest[place]);
    if (!/^\d/.test(rest[place] ?? '')) return undefined;
    const [, unitMs] = UNITS.find(([name]) => name.test(rest[place + 1] ?? '')) ?? [];
    const isLast = place === rest.length - 1;
    if (unitMs !== undefined) {
      lastsMs = (lastsMs ?? 0) + number * unitMs;
      place++;
    } else if (isLast && rest[place - 1] === 'h' && codes.length > 0) lastsMs = (lastsMs ?? 0) + number * MINUTE_MS;
    else if (known.has(number)) codes.push(number);
    // A number with no unit could be a time or a mistyped code.
    else return undefined;
  }
  return lastsMs === 0 ? undefined : { codes, lastsMs: Math.ceil(Math.min(lastsMs ?? HOUR_MS, DAY_MS)) };
}

/** Such as `1 h 30 min`, which English and Spanish write alike. */
export function lengthText(ms: number): string {
  const minutes = Math.ceil(ms / MINUTE_MS);
  return [minutes >= 60 && `${Math.floor(minutes / 60)} h`, minutes % 60 > 0 && `${minutes % 60} min`]
    .filter(Boolean)
    .join(' ');
}
