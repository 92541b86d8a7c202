import { DAY_MS } from '../common/time';

/** The first and last day, both as `2027-04-02`, or both as `12-25` for every year. */
export type Holiday = [first: string, last: string];

const DATE = String.raw`(?:\d{4}[-/])?\d\d?[-/]\d\d?`;
const ENTRY = new RegExp(`^(${DATE})(?:\\.\\.(${DATE}))?$`);
/** A longer range is a slip in the year, and would keep warnings back for good. */
const LONGEST_RANGE_MS = 366 * DAY_MS;
const LEAP_YEAR = '2000';

/** Entries stand between commas, semicolons or spaces, and `#` begins a remark that runs to the end of its line. */
export function readHolidays(text: string): { holidays: Holiday[]; unread: string[] } {
  const holidays: Holiday[] = [];
  const unread: string[] = [];
  const entries = text
    .replace(/#.*/g, '')
    .replace(/[^\S\r\n]+/g, ' ')
    .replace(/ ?(?:\.{2,3}|…) ?| (?:\p{Pd}|to|al?) /giu, '..')
    .replace(/\p{Pd}/gu, '-')
    .split(/[,;\s]+/);
  for (const entry of entries.filter(Boolean)) {
    const holiday = readEntry(entry);
    if (holiday) holidays.push(holiday);
    else unread.push(entry);
  }
  return { holidays, unread };
}

function readEntry(entry: string): Holiday | undefined {
  const [, start, end = start] = ENTRY.exec(entry) ?? [];
  const [first, last] = [readDate(start), readDate(end)];
  if (!first || first.length !== last?.length) return undefined;
  // A yearly range may run over New Year. One that ends earlier in its own month was typed backwards.
  if (isYearly(first)) return first <= last || first.slice(0, 2) !== last.slice(0, 2) ? [first, last] : undefined;
  return first <= last && Date.parse(last) - Date.parse(first) <= LONGEST_RANGE_MS ? [first, last] : undefined;
}

function readDate(typed: string = ''): string | undefined {
  // Half the world writes 6/1 for the sixth of January.
  if (/^\d\d?\//.test(typed)) return undefined;
  const date = typed
    .split(/[-/]/)
    .map((part) => part.padStart(2, '0'))
    .join('-');
  const full = isYearly(date) ? `${LEAP_YEAR}-${date}` : date;
  const time = Date.parse(`${full}T00:00Z`);
  return Number.isFinite(time) && dateOf(time) === full ? date : undefined;
}

export const isYearly = (date: string): boolean => date.length <= '12-25'.length;

/** The date of a local time. */
export const dateOf = (local: number): string => new Date(local).toISOString().slice(0, 10);

export function isHoliday(holidays: Holiday[], local: number): boolean {
  const date = dateOf(local);
  return holidays.some(([first, last]) => {
    const day = isYearly(first) ? date.slice(5) : date;
    return first <= last ? day >= first && day <= last : day >= first || day <= last;
  });
}
