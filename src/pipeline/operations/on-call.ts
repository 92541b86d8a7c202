import {
  bookedIn,
  type Booking,
  type BookingChange,
  bookingsFrom,
  bookingsName,
  MAX_BOOKINGS,
  untilHandOver,
} from '../../alarm/bookings';
import { officeTime } from '../../alarm/calendar';
import { findPerson, isSameName, nextHandOvers, onCall, type Team } from '../../alarm/team';
import { quote, SmsError } from '../../common/errors';
import { newId } from '../../common/id';
import { isoTime } from '../../common/time';
import { compact } from '../../common/values';
import type { ListedBooking, OnCall } from '../views';
import { LOCAL_END, LOCAL_TIME, mayBeBlank, type ParamsOf, TEXT } from './params';
import type { Caller, Parts } from './parts';

const HAND_OVERS_SHOWN = 4;

export const BOOKING = { team: TEXT, name: TEXT, from: mayBeBlank(LOCAL_TIME), until: mayBeBlank(LOCAL_END), id: TEXT };

type BookingParams = ParamsOf<typeof BOOKING>;

function refuse(message: string): never {
  throw new SmsError('invalid_option', message);
}

export async function whoIsOnCall({ store, clock }: Parts, team: Team): Promise<OnCall> {
  const bookings = bookingsFrom(await store.value(bookingsName(team.id)));
  const now = clock.now();
  const booked = bookedIn(team, bookings).filter(({ until }) => until > now);
  const coming = nextHandOvers(team, now, HAND_OVERS_SHOWN, booked);
  const handOvers = coming.map(({ at, person }) => ({ ...person, at: isoTime(at) }));
  const { onCall: current, next, standIn } = onCall(team, now, booked);
  const listed = (away: true | undefined): ListedBooking[] =>
    booked
      .filter((one) => one.away === away)
      .sort((a, b) => (a.from ?? 0) - (b.from ?? 0))
      .map(({ id, person, from, until }) => ({
        id,
        ...person,
        ...(from !== undefined && { from: isoTime(from) }),
        until: isoTime(until),
        inForce: away ? (from ?? now) <= now : id === standIn?.id,
      }));
  const shiftEnd = untilHandOver(team, now)?.until;
  const ids = new Set(booked.map(({ id }) => id));
  return {
    team: team.id,
    teamName: team.name,
    ...current,
    until: handOvers[0]?.at,
    standIn: standIn !== undefined,
    ...(standIn && { booking: bookings.find(({ id }) => id === standIn.id) }),
    next: coming.find(({ person }) => person !== current)?.person ?? next,
    handOvers,
    ...(shiftEnd !== undefined && { shiftEnds: isoTime(shiftEnd) }),
    people: team.people,
    standIns: listed(undefined),
    absences: listed(true),
    bookings: bookings.filter(({ id }) => ids.has(id)),
    officeTime: officeTime(team, now),
  };
}

/** Without a name, the present stand-in ends. Without `until`, it lasts until the hand-over that follows its start. */
export async function setOnCall(parts: Parts, params: BookingParams, caller: Caller): Promise<OnCall> {
  const team = teamOf(parts, params.team);
  const { name, id } = params;
  if (id) return change(parts, team, cancelling(id, params));
  if (name) {
    const add = readBooking(team, name, params, parts.clock.now());
    const after = await change(parts, team, { add });
    const clashes = ({ name: away, from, until }: ListedBooking): boolean =>
      away === add.name && Date.parse(until) > (add.from ?? 0) && (!from || Date.parse(from) < add.until);
    if (after.absences.some(clashes))
      caller.warn(`${quote(add.name)} is away for some or all of that time, and is not on call while away.`);
    return after;
  }
  if (params.until !== undefined) refuse('There is an "until", but nobody to stand in. Add "name".');
  if (params.from !== undefined) refuse('There is a "from", but nobody to stand in. Add "name".');
  return change(parts, team, { endStandIns: true });
}

export async function setAway(parts: Parts, params: BookingParams): Promise<OnCall> {
  const team = teamOf(parts, params.team);
  const { name, id } = params;
  if (id) return change(parts, team, cancelling(id, params));
  if (!name) refuse('Say who is away as "name", or give the "id" of an absence to cancel it.');
  return change(parts, team, { add: readBooking(team, name, params, parts.clock.now(), true) });
}

function cancelling(id: string, { name, from, until }: BookingParams): BookingChange {
  if ((name ?? from ?? until) !== undefined) refuse('An "id" cancels that booking. Leave it out to make a new one.');
  return { cancel: id };
}

async function change(parts: Parts, team: Team, wanted: BookingChange): Promise<OnCall> {
  const bookings = await parts.store.changeBookings(team, wanted);
  if (bookings === 'unknown') refuse('The team has no booking with this "id". The action "onCall" lists them.');
  if (bookings === 'full')
    refuse(`The team has ${MAX_BOOKINGS} stand-ins and absences booked, and takes no more. Cancel some by their "id".`);
  parts.alarms.turns.look();
  return whoIsOnCall(parts, team);
}

function readBooking(team: Team, name: string, params: BookingParams, now: number, away?: true): Booking {
  const person = findPerson(team, name);
  if (!person) {
    refuse(`${quote(name)} is not in the team. Use one of: ${team.people.map((other) => other.name).join(', ')}.`);
  }
  const [from, until] = [params.from, params.until].map((time) => time?.(() => team.timeZone ?? ''));
  const start = Math.max(from ?? now, now);
  const end = until === undefined && !away ? untilHandOver(team, start) : { until };
  if (end?.until === undefined || end.until <= now)
    refuse(`${away ? 'An absence' : 'A stand-in'} needs an end that lies ahead. Give it as "until".`);
  if (end.until <= start) refuse('"until" must be later than "from".');
  return compact({ id: newId(), name: person.name, number: person.number, away, from, ...end, until: end.until });
}

/** By its id or its name. With only one team deployed, it need not be named. */
export function teamOf({ alarms }: Parts, wanted: string | undefined): Team {
  const teams = [...alarms.teams.values()];
  const team =
    wanted === undefined && teams.length === 1
      ? teams[0]
      : (alarms.teams.get(wanted ?? '') ?? teams.find(({ name }) => name !== '' && isSameName(name, wanted ?? '')));
  if (team) return team;
  const known = teams.map(({ id, name }) => name || id).join(', ');
  throw new SmsError(
    'invalid_option',
    known ? `Name the team as "team". Use one of: ${known}.` : 'No team node is deployed. Add one.',
  );
}
