import { type Calendar, nextOpening, officeTime } from '../../../src/alarm/calendar';
import { readHolidays, isHoliday } from '../../../src/alarm/holidays';
import { DAY_MINUTES, type Span } from '../../../src/alarm/office-hours';
import { readTeam } from '../../../src/alarm/team';
import { toLocal } from '../../../src/common/local-time';
import { DAY_MS } from '../../../src/common/time';
import { getOrMake } from '../../../src/common/values';
import { isBlank, isEnvReference } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
import { button, element, note } from '../../editor/dom';
import type { Form, Values } from '../../editor/form';
import { foreignServerZone, formatMoment, type Translate } from '../../editor/texts';

const A_MONDAY = Date.UTC(2024, 0, 1);

/** Reads the hours back in words, and says whether it is office time, by the runtime's own code. */
export function showHours(form: Form): void {
  const box = form.root.find('.sms-hours');
  form.onChange((values) => {
    const lines = describe(form.t, values);
    box
      .empty()
      .append(lines)
      .prop('hidden', lines.length === 0);
  });
}

function describe(t: Translate, values: Values): JQuery[] {
  if ([values.officeHours, values.holidays, values.timeZone].some(isEnvReference)) return [];
  const { team } = readTeam({ ...values, timeZone: isBlank(values.timeZone) ? foreignServerZone() : values.timeZone });
  const { calendar } = team;
  if (!calendar) return [];
  if (calendar.unreadable) return [note('warning', t('hours.unreadable'))];
  const now = Date.now();
  const opening = nextOpening(team, now);
  const format = (time: number): string =>
    formatMoment(time, { dateStyle: 'full', timeStyle: 'short', timeZone: calendar.timeZone });
  const outside = opening === undefined ? t('hours.never') : t('hours.outside', { time: format(opening) });
  const holiday = nextHoliday(calendar, now);
  return [
    element('strong', '', officeTime(team, now) === 'office' ? t('hours.office') : outside),
    ...weekInWords(t, calendar.hours).map((line) => element('div', '', line)),
    ...(holiday ? [element('div', '', t('hours.nextHoliday', { date: holiday }))] : []),
  ];
}

const dateText = (local: number, options: Intl.DateTimeFormatOptions): string =>
  new Date(local).toLocaleDateString(RED.i18n.lang(), { ...options, timeZone: 'UTC' });
const dayName = (day: number): string => dateText(A_MONDAY + day * DAY_MS, { weekday: 'long' });
const clockText = (minutes: number): string => new Date(minutes * 60_000).toISOString().slice(11, 16);

/** A line for each run of days that have the same hours. */
function weekInWords(t: Translate, hours: Span[]): string[] {
  const byDay = new Map<number, string[]>();
  for (const span of hours) getOrMake(byDay, Math.floor(span[0] / DAY_MINUTES), () => []).push(spanInWords(t, span));
  const runs: { first: number; last: number; times: string }[] = [];
  for (const [day, spans] of byDay) {
    const times = new Intl.ListFormat(RED.i18n.lang()).format(spans);
    const run = runs.at(-1);
    if (run?.last === day - 1 && run.times === times) run.last = day;
    else runs.push({ first: day, last: day, times });
  }
  return runs.map(({ first, last, times }) =>
    t(first === last ? 'hours.day' : 'hours.days', { first: dayName(first), last: dayName(last), times }),
  );
}

function spanInWords(t: Translate, [from, to]: Span): string {
  if (from % DAY_MINUTES === 0 && to - from === DAY_MINUTES) return t('hours.allDay');
  const lastDay = Math.floor((to - 1) / DAY_MINUTES);
  const key = ['hours.span', 'hours.overnight'][lastDay - Math.floor(from / DAY_MINUTES)] ?? 'hours.overDays';
  return t(key, { from: clockText(from), to: clockText(to).replace('00:00', '24:00'), day: dayName(lastDay) });
}

function todayIn(zone: string, now: number): number {
  return Math.floor(toLocal(now, zone) / DAY_MS) * DAY_MS;
}

function nextHoliday({ holidays, timeZone }: Calendar, now: number): string | undefined {
  const today = todayIn(timeZone, now);
  const day = Array.from({ length: 366 }, (_, later) => today + later * DAY_MS).find((one) => isHoliday(holidays, one));
  return day === undefined ? undefined : dateText(day, { dateStyle: 'full' });
}

/** Adds the holidays of an .ics file to those that are typed. The file never leaves the browser. */
export function offerIcs(form: Form): void {
  const { t } = form;
  const result = element('div').attr('aria-live', 'polite');
  const picker = element('input').attr({ type: 'file', accept: '.ics,text/calendar' }).prop('hidden', true);
  const read = async (file: File): Promise<JQuery> => {
    const { holidaysIn } = await import('./ics');
    const found = holidaysIn(await file.text(), todayIn('', Date.now()));
    if (found.length === 0) return note('warning', t('ics.none'));
    const area = form.field('holidays')?.control.element;
    const typed = asText(area?.val()).trim();
    const known = new Set(readHolidays(typed).holidays.map(String));
    const added = found.filter(({ entry }) => {
      const key = String(readHolidays(entry).holidays[0]);
      return !known.has(key) && known.add(key);
    });
    const lines = added.map(({ entry, name }) => (name ? `${entry} # ${name}` : entry));
    area?.val([typed, ...lines].filter(Boolean).join('\n')).trigger('change');
    return note('good', t('ics.added', { count: added.length }));
  };
  picker.on('change', () => {
    const file = (picker[0] as HTMLInputElement).files?.[0];
    if (!file) return;
    void read(file)
      .catch((error: unknown) => note('bad', t('ics.unreadable'), String(error).slice(0, 200)))
      .then((line) => result.empty().append(line));
    picker.val('');
  });
  form.root.find('.sms-ics').append(
    button('calendar', t('ics.read'), () => picker[0]?.click()),
    picker,
    result,
  );
}
