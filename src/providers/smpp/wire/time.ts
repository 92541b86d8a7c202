/** SMPP's two 16-character forms of a time. */

export const TIME_PATTERN = /^\d{15}[+\-R]$/;

const ABSOLUTE = /^(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)\d(\d\d)([+-])$/;
const QUARTER_HOUR_MS = 900_000;

const pairs = (...numbers: number[]): string => numbers.map((number) => String(number).padStart(2, '0')).join('');

export function absoluteTime(time: number): string {
  return `${new Date(time).toISOString().replace(/\D/g, '').slice(2, 14)}000+`;
}

/** An absolute time as ISO 8601 in UTC; undefined for anything else. */
export function readAbsoluteTime(text: string): string | undefined {
  const [, year, month, day, hour, minute, second, quarters, sign] = ABSOLUTE.exec(text) ?? [];
  const local = Date.parse(`20${year}-${month}-${day}T${hour}:${minute}:${second}Z`);
  const time = local - Number(`${sign}${quarters}`) * QUARTER_HOUR_MS;
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}

/** Whole calendar months are carried over, counted from `now` in UTC. Seconds round up: never early, never zero. */
export function relativeTime(time: number, now: number): string {
  const start = new Date(now);
  const after = (months: number): number => new Date(now).setUTCMonth(start.getUTCMonth() + months);
  let months = 0;
  while (after(months + 1) <= time) months++;
  const seconds = Math.max(months === 0 ? 1 : 0, Math.ceil((time - after(months)) / 1000));
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  const days = Math.floor(hours / 24);
  return `${pairs(Math.floor(months / 12), months % 12, days, hours % 24, minutes % 60, seconds % 60)}000R`;
}
