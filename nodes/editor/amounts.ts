import { formatNumber } from './texts';

/** Numbers and durations, as people type them into a form. */

const DECIMAL = /^\+?(\d+[.,]?\d*|[.,]\d+)$/;
const GROUPED = /^[1-9]\d{0,2}([.,\s'’])\d{3}(\1\d{3})*$/;

const UNITS: [RegExp, number][] = [
  [/^(s|secs?|seconds?|seg|segundos?)$/i, 1],
  [/^(m|mins?|minutes?|minutos?)$/i, 60],
  [/^(h|hrs?|hours?|horas?)$/i, 3600],
  [/^(d|days?|d[ií]as?)$/i, 86_400],
];

/** Takes a point or a comma for the decimal mark. Only the editor's language can tell `1,000` from one. */
export function readAmount(typed: string): number | undefined {
  const text = typed.trim();
  const mark = GROUPED.exec(text)?.[1];
  if (mark && !(0.5).toLocaleString(RED.i18n.lang()).includes(mark)) return Number(text.replace(/\D/g, ''));
  const amount = Number(DECIMAL.test(text) ? text.replace(',', '.') : text || NaN);
  return Number.isFinite(amount) ? amount : undefined;
}

/** As `readAmount` reads it back. */
export function showAmount(amount: number): string {
  return formatNumber(amount, { useGrouping: false, maximumFractionDigits: 6, numberingSystem: 'latn' });
}

/** In seconds. A bare number counts in `unitSeconds`, and one such as `1 h 30 min` in its own units. */
export function readDuration(typed: string, unitSeconds: number): number | undefined {
  const bare = readAmount(typed);
  const seconds = bare === undefined ? sumOfParts(typed.trim()) : bare * unitSeconds;
  return Number.isFinite(seconds) ? Math.round(seconds * 1000) / 1000 : undefined;
}

function sumOfParts(text: string): number {
  const parts = [...text.matchAll(/([\d.,]+)\s*(\p{L}+)\s*/gu)];
  if (text === '' || parts.map(([whole]) => whole).join('') !== text) return NaN;
  const sizeOf = (unit: string): number => UNITS.find(([names]) => names.test(unit))?.[1] ?? NaN;
  return parts.reduce((sum, [, amount = '', unit = '']) => sum + (readAmount(amount) ?? NaN) * sizeOf(unit), 0);
}

/** In words, such as "1 hour 30 minutes". */
export function showDuration(seconds: number): string {
  const amounts = { hour: Math.floor(seconds / 3600), minute: Math.floor((seconds % 3600) / 60), second: seconds % 60 };
  return Object.entries(amounts)
    .filter(([unit, amount]) => amount > 0 || (unit === 'second' && seconds === 0))
    .map(([unit, amount]) => formatNumber(amount, { style: 'unit', unit, unitDisplay: 'long' }))
    .join(' ');
}
