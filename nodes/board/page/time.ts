import { toLocal, zoneName } from '../../../src/common/local-time';
import { DAY_MS } from '../../../src/common/time';
import { LOCALE, t } from './texts';

/** The board goes by the server's clock and the team's zone, since a phone's may be others. */

/** A date that is nearer than this needs no year. */
const NEAR_MS = 150 * DAY_MS;

let leadMs = 0;
let zone = zoneName();
const formats = new Map<string, Intl.DateTimeFormat>();

export const now = (): number => Date.now() + leadMs;

export function followServerTime(time: number): void {
  // Smaller differences are the network's, and would make a clock stutter.
  if (Math.abs(time - now()) > 2000) leadMs = time - Date.now();
}

export function followZone(name: string): void {
  if (name === zone) return;
  try {
    zoneName(name);
    zone = name;
  } catch {
    // An old browser may not know the zone. The page then names the one that it shows.
    zone = 'UTC';
  }
  formats.clear();
}

/** The zone in which times are shown, if the phone's own clock shows another time. */
export function foreignZone(): string | undefined {
  const time = now();
  return toLocal(time, zone) === toLocal(time, '') ? undefined : zone.replaceAll('_', ' ');
}

function format(time: number, options: Intl.DateTimeFormatOptions): string {
  const name = JSON.stringify(options);
  const known = formats.get(name) ?? new Intl.DateTimeFormat(LOCALE, { timeZone: zone, ...options });
  formats.set(name, known);
  return known.format(time);
}

/** As a `datetime-local` field has it. Its first ten characters are the date. */
export const localText = (time: number): string => new Date(toLocal(time, zone)).toISOString().slice(0, 16);
export const dayOf = (time: number): string => localText(time).slice(0, 10);
export const daysBefore = (day: string, days: number): string =>
  new Date(Date.parse(day) - days * DAY_MS).toISOString().slice(0, 10);

export function clockText(time: number, withSeconds: boolean = false): string {
  return format(time, { timeStyle: withSeconds ? 'medium' : 'short' });
}

/** Of a date such as `2027-04-05`. */
export function dayText(day: string, withWeekday: boolean = true): string {
  const year = Math.abs(Date.parse(day) - now()) < NEAR_MS ? undefined : 'numeric';
  const weekday = withWeekday ? 'short' : undefined;
  return format(Date.parse(day), { timeZone: 'UTC', weekday, day: 'numeric', month: 'short', year });
}

/** With its day. A line never breaks inside it. */
export function timeText(iso: string): string {
  const time = Date.parse(iso);
  const day = dayOf(time);
  return `${day === dayOf(now()) ? t('time.today') : dayText(day)}, ${clockText(time)}`.replaceAll(' ', '\u00a0');
}

/** English and Spanish write these units alike. */
export function lengthText(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  const [days, hours, minutes] = [whole / 86_400, (whole / 3600) % 24, (whole / 60) % 60].map(Math.floor);
  const pair = (large: string, small: number | undefined, unit: string): string =>
    small ? `${large} ${small}\u00a0${unit}` : large;
  if (days) return pair(`${days}\u00a0d`, hours, 'h');
  if (hours) return pair(`${hours}\u00a0h`, minutes, 'min');
  return minutes ? `${minutes}\u00a0min` : `${whole}\u00a0s`;
}

export function ageText(iso: string): string {
  const seconds = (now() - Date.parse(iso)) / 1000;
  return seconds < 60 ? t('time.justNow') : t('time.ago', { length: lengthText(seconds) });
}
