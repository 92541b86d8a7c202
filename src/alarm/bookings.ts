import { findAgain } from './people';
import type { Person } from './record';
import { placeOf, type Rota, shiftAt, startOfShift } from './shifts';

/** The stand-ins and absences of one team, in the order in which they were booked. They are stored as JSON. */

export const MAX_BOOKINGS = 500;

/** What bookings are read against. */
interface Crew {
  people: Person[];
  rota?: Rota;
}

/** Somebody who is on call in place of the rota's choice, or who is away. Times are milliseconds since 1970. */
export interface Booking {
  id: string;
  name: string;
  /** Finds them after a change of name. Older bookings lack it. */
  number?: string;
  away?: true;
  /** Absent if it began when it was booked. */
  from?: number;
  until: number;
  /** The turn that they cover, if they were booked until its hand-over and not until a stated time. */
  covers?: { person: Person; shift: number; every: Rota['every'] };
  /** It is kept until its end, so that the cancellation can be carried from store to store. */
  cancelled?: true;
}

/** A booking in the team as it is now. */
export interface Booked extends Pick<Booking, 'id' | 'away' | 'from' | 'until'> {
  person: Person;
}

export type BookingChange = { add: Booking } | { cancel: string } | { endStandIns: true };

/** The name of the value that holds a team's bookings. */
export const bookingsName = (team: string): string => `standIn:${team}`;

/** An older release stored one stand-in, or null. */
export function bookingsFrom(stored: string | null): Booking[] {
  const value = JSON.parse(stored ?? 'null') as Booking[] | Omit<Booking, 'id'> | null;
  if (Array.isArray(value)) return value;
  return value ? [{ id: 'first', ...value }] : [];
}

/** Leaves out those that were cancelled, and those of people who have left the team. */
export function bookedIn(team: Crew, bookings: Booking[]): Booked[] {
  return bookings.flatMap((booking) => {
    const { id, away, from, cancelled } = booking;
    const person = cancelled ? undefined : findAgain(team, booking);
    const until = endOf(team, booking);
    return person && until > (from ?? -Infinity) ? [{ id, person, away, from, until }] : [];
  });
}

export function isInForce({ from = -Infinity, until }: Pick<Booking, 'from' | 'until'>, now: number): boolean {
  return from <= now && now < until;
}

export function awayAt(booked: Booked[], now: number): Person[] {
  return booked.filter((one) => one.away && isInForce(one, now)).map(({ person }) => person);
}

/** Gives the bookings after the change, without those that are over, or why it cannot be made. */
export function changed(
  team: Crew,
  stored: Booking[],
  change: BookingChange,
  now: number,
): Booking[] | 'full' | 'unknown' {
  const bookings = stored.filter((booking) => endOf(team, booking) > now);
  const booked = bookedIn(team, bookings);
  const ending = new Set(booked.filter((one) => isEndedBy(change, one, team, now)).map(({ id }) => id));
  if ('cancel' in change && !bookings.some(({ id }) => id === change.cancel)) return 'unknown';
  if ('cancel' in change) ending.add(change.cancel);
  const after = bookings.map((one): Booking => (ending.has(one.id) ? { ...one, cancelled: true } : one));
  // A call whose answer was lost may be made again.
  if ('add' in change && !after.some(({ id }) => id === change.add.id)) after.push(change.add);
  const cancelled = after.filter((one) => one.cancelled);
  if ('add' in change && after.length - cancelled.length > MAX_BOOKINGS) return 'full';
  const forgotten = new Set(cancelled.slice(0, -MAX_BOOKINGS));
  return after.filter((one) => !forgotten.has(one));
}

/** Booking somebody again from the same time corrects the end, so a flow that repeats itself fills nothing up. */
function isEndedBy(change: BookingChange, one: Booked, team: Crew, now: number): boolean {
  if (!('add' in change)) return 'endStandIns' in change && !one.away && isInForce(one, now);
  const { add } = change;
  const isSameStart = add.from === undefined ? isInForce(one, now) : add.from === one.from;
  return isSameStart && one.id !== add.id && one.away === add.away && one.person === findAgain(team, add);
}

/** A store in memory may have begun without the disk's bookings, so neither list replaces the other. */
export function merged(here: Booking[], incoming: Booking[]): Booking[] {
  const byId = new Map(here.map((booking) => [booking.id, booking]));
  for (const booking of incoming) if (!byId.get(booking.id)?.cancelled) byId.set(booking.id, booking);
  return [...byId.values()];
}

const scheduledIn = ({ people }: Crew, shift: number): Person | undefined => people[placeOf(shift, people.length)];

/** The end of a stand-in who covers the turn that runs at `time`. Undefined if there is no hand-over to come. */
export function untilHandOver(team: Crew, time: number): Pick<Booking, 'until' | 'covers'> | undefined {
  const { rota } = team;
  if (!rota) return undefined;
  const shift = shiftAt(rota, time);
  const person = scheduledIn(team, shift);
  return person && { until: startOfShift(rota, shift + 1), covers: { person, shift, every: rota.every } };
}

/**
 * A hand-over that was moved is one of the two around its old time. Who hands over tells them apart best, since the
 * shifts are numbered anew when the form moves the rota's start.
 */
function endOf(team: Crew, { until, covers }: Booking): number {
  const { rota } = team;
  if (!covers || rota?.every !== covers.every) return until;
  const shift = shiftAt(rota, until);
  const [earlier, later] = [startOfShift(rota, shift), startOfShift(rota, shift + 1)];
  if (earlier === until) return until;
  const covered = findAgain(team, covers.person);
  const ending =
    [shift, shift - 1].find((one) => covered && scheduledIn(team, one) === covered) ??
    [shift, shift - 1].find((one) => one === covers.shift);
  if (ending !== undefined) return ending === shift ? later : earlier;
  return until - earlier < later - until ? earlier : later;
}

export interface ListedBooking extends Person {
  id: string;
  /** Absent if it began when it was booked. */
  from?: string;
  until: string;
  /** A stand-in that has begun is not in force while a later booking overlaps it, or while its person is away. */
  inForce: boolean;
}
