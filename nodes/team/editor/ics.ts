/*! This file includes ical.js, under the Mozilla Public License 2.0. Its source is at https://github.com/kewisch/ical.js */
import ICAL from 'ical.js';
import { dateOf } from '../../../src/alarm/holidays';
import { DAY_MS } from '../../../src/common/time';

/** A rule such as "the fourth Thursday of November" is written out for this long. */
const WRITTEN_OUT_MS = 3 * 366 * DAY_MS;
const MOST_REPEATS = 20_000;

export interface IcsHoliday {
  /** As the setting takes it. */
  entry: string;
  name: string;
}

const dayOf = ({ year, month, day }: ICAL.Time): number => Date.UTC(year, month - 1, day);
const isMidnight = ({ isDate, hour, minute }: ICAL.Time): boolean => isDate || (hour === 0 && minute === 0);

/** The events of a calendar file that take whole days and are not over by `today`. Throws if it is no such file. */
export function holidaysIn(ics: string, today: number): IcsHoliday[] {
  const parsed = ICAL.parse(ics.trim()) as unknown[];
  const calendars = (typeof parsed[0] === 'string' ? [parsed] : parsed) as unknown[][];
  return calendars
    .flatMap((calendar) => new ICAL.Component(calendar).getAllSubcomponents('vevent'))
    .filter((event) => event.hasProperty('dtstart') && event.getFirstPropertyValue('status') !== 'CANCELLED')
    .flatMap((component) => {
      const name = String(component.getFirstPropertyValue('summary') ?? '')
        .replace(/\s+/g, ' ')
        .trim();
      return entriesOf(component, today).map((entry) => ({ entry, name }));
    })
    .sort((a, b) => a.entry.localeCompare(b.entry));
}

function entriesOf(component: ICAL.Component, today: number): string[] {
  const event = new ICAL.Event(component, { exceptions: [] });
  const { startDate: start, endDate: end } = event;
  const takesDays =
    start.isDate || (isMidnight(start) && (isMidnight(end) ? dayOf(end) > dayOf(start) : end.hour === 23));
  if (!takesDays) return [];
  // An event ends where the day after its last begins.
  const laterMs = Math.max(0, dayOf(end) - dayOf(start) - (isMidnight(end) ? DAY_MS : 0));
  const entryFrom = (first: number, cut: number = 0): string =>
    [...new Set([first, first + laterMs])].map((day) => dateOf(day).slice(cut)).join('..');
  if (!event.isRecurring()) return dayOf(start) + laterMs >= today ? [entryFrom(dayOf(start))] : [];
  // A repeat that was moved or cancelled is an event of its own.
  const moved = component.parent
    .getAllSubcomponents('vevent')
    .filter((other) => other !== component && other.getFirstPropertyValue('uid') === event.uid)
    .flatMap((other) =>
      other.hasProperty('recurrence-id') ? [dayOf(other.getFirstPropertyValue('recurrence-id') as ICAL.Time)] : [],
    );
  if (moved.length === 0 && isEveryYear(component, start)) return [entryFrom(dayOf(start), 'YYYY-'.length)];

  const entries: string[] = [];
  const repeats = event.iterator();
  for (let count = 0; count < MOST_REPEATS; count++) {
    const next = repeats.next() as ICAL.Time | undefined;
    if (!next || dayOf(next) > today + WRITTEN_OUT_MS) break;
    if (dayOf(next) + laterMs >= today && !moved.includes(dayOf(next))) entries.push(entryFrom(dayOf(next)));
  }
  return entries;
}

/** Whether it comes on the same date in every year, for good. */
function isEveryYear(component: ICAL.Component, start: ICAL.Time): boolean {
  const rule = component.getFirstPropertyValue('rrule') as ICAL.Recur | null;
  if (rule?.freq !== 'YEARLY' || rule.interval > 1 || rule.isFinite()) return false;
  const own: Record<string, number> = { BYMONTH: start.month, BYMONTHDAY: start.day };
  const isPlain = Object.entries(rule.parts).every(([part, values]) => String(values) === String(own[part]));
  return isPlain && !component.hasProperty('exdate') && !component.hasProperty('rdate');
}
