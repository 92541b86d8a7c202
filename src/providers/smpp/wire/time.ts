/** SMPP's two 16-character forms of a time. */

export const TIME_PATTERN = /^\d{15}[+\-R]$/;

const pairs = (...numbers: number[]): string => numbers.map((number) => String(number).padStart(2, '0')).join('');

export function absoluteTime(time: number): string {
  return `${new Date(time).toISOString().replace(/\D/g, '').slice(2, 14)}000+`;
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
