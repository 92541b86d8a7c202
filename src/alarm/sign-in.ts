import { DAY_MS } from '../common/time';
import { isGsm } from '../sms/gsm';
import { keepToGsm } from './keep-to-gsm';
import { clip } from './wording';

/** The limits and the wording of signing in to a board. */

export const CODE_DIGITS = 6;
export const CODE_MINUTES = 5;
export const CODE_TRIES = 5;
export const SESSION_MS = 90 * DAY_MS;
export const SESSIONS_PER_PERSON = 10;

/** So many codes within a time, for one number on all boards, or for one board. */
export interface CodeLimit {
  of: 'number' | 'board';
  codes: number;
  withinMs: number;
}

/** A board's limit gives a team of 200 two tries each and more, and is half of a provider's usual daily limit. */
export const CODE_LIMITS: readonly CodeLimit[] = [
  { of: 'board', codes: 500, withinMs: DAY_MS },
  { of: 'number', codes: 10, withinMs: DAY_MS },
  { of: 'number', codes: 3, withinMs: 15 * 60_000 },
];

const LONGEST_TITLE = 40;

/** A receipt over SMPP quotes a text's first 20 characters, so the words before the title are longer than that. */
const WORDS = {
  en: (title: string, code: string): string =>
    `Your sign-in code for ${title || 'the board'} is ${code}. It works for ${CODE_MINUTES} minutes. Do not share it.`,
  es: (title: string, code: string): string =>
    `Tu clave para entrar en ${title || 'el panel'} es ${code}. Vale ${CODE_MINUTES} minutos. No la compartas.`,
};

/** Any language but Spanish gives English. */
export function signInText(title: string, code: string, language: string = ''): string {
  const plain = Array.from(keepToGsm(title), keepToGsm)
    .filter(isGsm)
    .join('')
    .replace(/\s+/g, ' ')
    // A phone offers to fill in the code, and must not find another in the title.
    .replace(/\d{5,}/g, (digits) => digits.replace(/\d{3}(?=\d)/g, '$& '));
  return WORDS[/^es\b/i.test(language) ? 'es' : 'en'](clip(plain.trim(), LONGEST_TITLE), code);
}
