import { toLocal, zoneName } from '../common/local-time';
import { compact, listOf, trimmed } from '../common/values';
import { awayAt, type Booked, isInForce } from './bookings';
import type { Calendar } from './calendar';
import { readHolidays } from './holidays';
import { readOfficeHours } from './office-hours';
import { type PeopleProblem, readPeople } from './people';
import type { Person } from './record';
import { placeOf, type Rota, shiftAt, startOfShift } from './shifts';

export { findPerson, isSameName } from './people';

const LOCAL_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::\d\d)?)?$/;

/** A team node as it is deployed. */
export interface Team {
  id: string;
  name: string;
  /** In the rota's order, with their numbers as typed. */
  people: Person[];
  /** Absent when the first is always on call. */
  rota?: Rota;
  /** Absent when it is always office time. */
  calendar?: Calendar;
  /** Absent when it is the server's. */
  timeZone?: string;
  /** The provider through which people are told that their turn has begun. */
  tellOnCall?: string;
  /** Its people come from a variable that gave none, so nobody can be said to have left. */
  isUnread?: true;
}

/** Somebody's time on call begins. */
export interface HandOver {
  at: number;
  person: Person;
}

/** What is wrong with a team. `value` is what was typed. */
export interface TeamProblem {
  kind: PeopleProblem['kind'] | 'rota' | 'rotaStart' | 'timeZone' | 'officeHours' | 'holidays';
  value: string;
}

/** Reads a saved team node. It never throws: what is wrong is named, and the rest still works. */
export function readTeam(saved: Readonly<Record<string, unknown>>): { team: Team; problems: TeamProblem[] } {
  const { people, problems }: { people: Person[]; problems: TeamProblem[] } = readPeople(saved.people);
  const typedZone = trimmed(saved.timeZone);
  const timeZone = (isTimeZone(typedZone) && typedZone) || undefined;
  if (typedZone && !timeZone) problems.push({ kind: 'timeZone', value: typedZone });
  // These name their zone outright, since the store may be used by a host in another one.
  const rota = readRota(saved, timeZone ?? zoneName(), problems);
  const calendar = readCalendar(saved, timeZone ?? zoneName(), problems);
  const isUnread = (people.length === 0 && typeof saved.people === 'string') || undefined;
  const more = compact({ calendar, timeZone, tellOnCall: trimmed(saved.tellOnCall) || undefined, isUnread });
  return { team: { id: trimmed(saved.id), name: trimmed(saved.name), people, rota, ...more }, problems };
}

function readCalendar(
  saved: Readonly<Record<string, unknown>>,
  timeZone: string,
  problems: TeamProblem[],
): Team['calendar'] {
  // An imported flow may have a list where the form saves text.
  const textOf = (value: unknown): string =>
    listOf(value)
      .map((one) => (typeof one === 'string' ? one : JSON.stringify(one)))
      .join('\n');
  const { spans: hours, unread: badHours } = readOfficeHours(textOf(saved.officeHours));
  const { holidays, unread: badDays } = readHolidays(textOf(saved.holidays));
  if (hours.length + badHours.length + holidays.length + badDays.length === 0) return undefined;
  if (badHours[0]) problems.push({ kind: 'officeHours', value: badHours[0] });
  if (badDays[0]) problems.push({ kind: 'holidays', value: badDays[0] });
  const unreadable = problems.some(({ kind }) => ['officeHours', 'holidays', 'timeZone'].includes(kind));
  return { hours, holidays, timeZone, ...(unreadable && { unreadable }) };
}

function readRota(saved: Readonly<Record<string, unknown>>, timeZone: string, problems: TeamProblem[]): Team['rota'] {
  const every = trimmed(saved.rota).toLowerCase() || 'none';
  if (every !== 'daily' && every !== 'weekly') {
    if (every !== 'none') problems.push({ kind: 'rota', value: every });
    return undefined;
  }
  const [, day, clock = '00:00'] = LOCAL_TIME.exec(trimmed(saved.rotaStart)) ?? [];
  const start = Date.parse(`${day}T${clock}Z`);
  if (Number.isFinite(start) && new Date(start).toISOString().startsWith(String(day))) {
    return { every, start, timeZone };
  }
  problems.push({ kind: 'rotaStart', value: trimmed(saved.rotaStart) });
  return undefined;
}

function isTimeZone(name: string): boolean {
  try {
    return Number.isFinite(toLocal(0, name));
  } catch {
    return false;
  }
}

/** Everybody in the rota's order, beginning with whoever has this shift. */
function inTurn({ people }: Team, shift: number): Person[] {
  const first = placeOf(shift, people.length);
  return [...people.slice(first), ...people.slice(0, first)];
}

const shiftOf = ({ rota }: Team, now: number): number => (rota ? shiftAt(rota, now) : 0);

/**
 * Who is on call, by which booking if they stand in, and whom an alarm tries after them. Somebody who has a stand-in
 * comes last. Those who are away are passed over, unless everybody is.
 */
export function onCall(
  team: Team,
  now: number,
  booked: Booked[] = [],
): { onCall?: Person; next?: Person; standIn?: Booked } {
  const away = new Set(awayAt(booked, now));
  const isThere = (person: Person): boolean => !away.has(person) || away.size === team.people.length;
  const [scheduled, ...others] = inTurn(team, shiftOf(team, now));
  const standIn = booked.findLast((one) => !one.away && isInForce(one, now) && isThere(one.person));
  const there = (scheduled ? [...others, scheduled] : []).filter(isThere);
  const current = standIn?.person ?? (scheduled && isThere(scheduled) ? scheduled : there[0]);
  return { onCall: current, next: there.find((person) => person !== current) ?? current, ...(standIn && { standIn }) };
}

/** The turns to come. A stand-in hides the rota's hand-overs until their end. */
export function nextHandOvers(team: Team, now: number, count: number, booked: Booked[] = []): HandOver[] {
  const { rota } = team;
  const edges = booked.flatMap(({ from = -Infinity, until }) => [from, until]);
  const handOvers: HandOver[] = [];
  let [at, before] = [now, onCall(team, now, booked)];
  while (handOvers.length < count) {
    const since = at;
    const shiftEnd = rota && !before.standIn ? startOfShift(rota, shiftAt(rota, at) + 1) : Infinity;
    at = Math.min(shiftEnd, ...edges.filter((edge) => edge > since));
    const after = at === Infinity ? undefined : onCall(team, at, booked);
    if (!after?.onCall) break;
    if (at === shiftEnd || after.onCall !== before.onCall || after.standIn !== before.standIn)
      handOvers.push({ at, person: after.onCall });
    before = after;
  }
  return handOvers;
}
