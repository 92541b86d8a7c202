import { isGsm } from '../sms/gsm';

/** Signs that plain characters say as well, in the order in which they are replaced. */
const PLAIN: [sign: RegExp, plain: string][] = [
  // Spanish keyboards have the ordinal sign where a degree is meant.
  [/[°º˚] ?(?=[CFK]\b)/g, ''],
  [/(?<=\b[Nn]\.?)°|º/g, 'o'],
  [/(?<=\d)[°˚]/g, ' deg'],
  [/[°˚]/g, 'deg'],
  [/ª/g, 'a'],
  [/℃/g, 'C'],
  [/℉/g, 'F'],
  [/[‘’‚‹›′´`]/g, "'"],
  [/[“”„«»″]/g, '"'],
  [/[‐-―−•]/g, '-'],
  [/…/g, '...'],
  [/[\t\p{Zs}]/gu, ' '],
  [/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g, ''],
  [/[µμ](?=[A-Za-z])/g, 'u'],
  [/×/g, 'x'],
  [/·/g, '*'],
  [/±/g, '+/-'],
  [/≤/g, '<='],
  [/≥/g, '>='],
  [/≠/g, '<>'],
  [/→/g, '->'],
  [/®/g, '(R)'],
  [/™/g, '(TM)'],
  // Without these, 10³ would read as 103 and 1½ as 11/2.
  [/(?<=\d)(?=[⁰¹²³⁴-⁹⁻])/g, '^'],
  [/(?<=\d)(?=[¼½¾])/g, ' '],
  [/⁻/g, '-'],
];

const SMALL_DIGITS = /[⁰¹²³⁴-⁹¼½¾]|(?<=[A-Za-z])[₀-₉]+/g;
/** The accents of western Europe that GSM lacks, which readers there are used to doing without. */
const ACCENTED = /[áâãçêëíîïóôõúûÁÀÂÃÈÊËÍÌÎÏÓÒÔÕÚÙÛ]/g;

/**
 * One character outside GSM more than halves what a text can hold. This gives the text in GSM if all of it can be said
 * there, and otherwise as it is. Unlike transliteration, it leaves other scripts alone and needs no tables.
 */
export function keepToGsm(text: string): string {
  if (isGsm(text)) return text;
  const plain = PLAIN.reduce((sofar, [sign, instead]) => sofar.replace(sign, instead), text)
    .replace(SMALL_DIGITS, (digits) => digits.normalize('NFKD').replace('⁄', '/'))
    .replace(ACCENTED, (letter) => letter.normalize('NFD').charAt(0));
  return isGsm(plain) ? plain : text;
}
