import { fromLocal, toLocal } from '../common/local-time';
import { DAY_MS } from '../common/time';

/** Shifts are numbered from 0 at the rota's start, and counted in local time to keep their hour through daylight saving. */

const SHIFT_MS = { daily: DAY_MS, weekly: 7 * DAY_MS };

export interface Rota {
  every: keyof typeof SHIFT_MS;
  /** A local time, as local-time.ts writes them. */
  start: number;
  timeZone: string;
}

export function shiftAt(rota: Rota, now: number): number {
  const shift = Math.floor((toLocal(now, rota.timeZone) - rota.start) / SHIFT_MS[rota.every]);
  if (startOfShift(rota, shift + 1) <= now) return shift + 1;
  return startOfShift(rota, shift) > now ? shift - 1 : shift;
}

export function startOfShift({ every, start, timeZone }: Rota, shift: number): number {
  return fromLocal(start + shift * SHIFT_MS[every], timeZone);
}

/** The place in a list of `count` people of whoever has this shift. */
export function placeOf(shift: number, count: number): number {
  return ((shift % count) + count) % count;
}

/** A start that gives the present shift to the person at `place` and moves no hand-over. It is the rota's own if that does. */
export function startGiving(rota: Rota, place: number, count: number, now: number): number {
  const shift = shiftAt(rota, now);
  return placeOf(shift, count) === place ? rota.start : rota.start + (shift - place) * SHIFT_MS[rota.every];
}
