import { toLocal, zoneName } from '../common/local-time';
import { isPlainObject, listOf, trimmed } from '../common/values';
import { sameNumber } from '../sms/phone';
import { fold } from '../sms/words';
import type { Calendar } from './calendar';
import { readHolidays } from './holidays';
import { readOfficeHours } from './office-hours';
import type { Person } from './record';
import { placeOf, type Rota, shiftAt, startOfShift } from './shifts';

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
}

/** Somebody who is on call in place of the rota's choice, as they were booked. It is stored as JSON. */
export interface StandIn {
  name: string;
  /** Finds them after a change of name. Older bookings lack it. */
  number?: string;
  /** Milliseconds since 1970. */
  until: number;
  /** The turn that they cover, if they were booked until its hand-over and not until a stated time. */
  covers?: { person: Person; shift: number; every: Rota['every'] };
}

/** Somebody's time on call begins. */
export interface HandOver {
  at: number;
  person: Person;
}

/** What is wrong with a team. `value` is what was typed. */
export interface TeamProblem {
  kind: 'empty' | 'name' | 'twice' | 'rota' | 'rotaStart' | 'timeZone' | 'officeHours' | 'holidays';
  value: string;
}

/** Reads a saved team node. It never throws: what is wrong is named, and the rest still works. */
export function readTeam(saved: Readonly<Record<string, unknown>>): { team: Team; problems: TeamProblem[] } {
  const problems: TeamProblem[] = [];
  const people: Person[] = [];
  for (const row of Array.isArray(saved.people) ? saved.people : []) {
    const [name, number] = isPlainObject(row) ? [trimmed(row.name), trimmed(row.number)] : ['', trimmed(row)];
    if (name === '' && number === '') continue;
    // A step lists names between commas, beside words such as @all.
    if (/^@|[,;\r\n]/.test(name)) problems.push({ kind: 'name', value: name });
    if (name && people.some((other) => isSameName(other.name, name))) problems.push({ kind: 'twice', value: name });
    const address = isPlainObject(row) ? trimmed(row.address) : '';
    people.push({ name: name || number, number, ...(address && { address }) });
  }
  if (people.length === 0) problems.push({ kind: 'empty', value: '' });
  const timeZone = readZone(trimmed(saved.timeZone), problems);
  const rota = readRota(saved, timeZone, problems);
  const calendar = readCalendar(saved, timeZone, problems);
  return {
    team: { id: trimmed(saved.id), name: trimmed(saved.name), people, rota, ...(calendar && { calendar }) },
    problems,
  };
}

/** The zone is named outright, since the store may be used by a host in another one. */
function readZone(typed: string, problems: TeamProblem[]): string {
  if (isTimeZone(typed)) return typed || zoneName();
  problems.push({ kind: 'timeZone', value: typed });
  return zoneName();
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

export function isSameName(a: string, b: string): boolean {
  return a === b || (fold(a) !== '' && fold(a) === fold(b));
}

export function findPerson(team: Team | undefined, name: string): Person | undefined {
  return (
    team?.people.find((person) => person.name === name) ?? team?.people.find((person) => isSameName(person.name, name))
  );
}

/** Finds somebody again after their name or their number was edited. */
export function findAgain(team: Team, { name, number = '' }: Pick<StandIn, 'name' | 'number'>): Person | undefined {
  const digitsOf = (typed: string): string => typed.replace(/[^\d+]/g, '');
  const hasNumber = (person: Person): boolean => sameNumber(digitsOf(person.number), digitsOf(number));
  return findPerson(team, name) ?? (digitsOf(number) === '' ? undefined : team.people.find(hasNumber));
}

/** Everybody in the rota's order, beginning with whoever has this shift. */
function inTurn({ people }: Team, shift: number): Person[] {
  const first = placeOf(shift, people.length);
  return [...people.slice(first), ...people.slice(0, first)];
}

/** Undefined if there is no hand-over to come. */
export function standInUntilHandOver(team: Team, standsIn: Person, now: number): StandIn | undefined {
  const { rota } = team;
  if (!rota) return undefined;
  const shift = shiftAt(rota, now);
  const [person] = inTurn(team, shift);
  return person && { ...standsIn, until: startOfShift(rota, shift + 1), covers: { person, shift, every: rota.every } };
}

/**
 * A hand-over that was moved is one of the two around its old time. Who hands over tells them apart best, since the
 * shifts are numbered anew when the form moves the rota's start.
 */
function endOf(team: Team, { until, covers }: StandIn): number {
  const { rota } = team;
  if (!covers || rota?.every !== covers.every) return until;
  const shift = shiftAt(rota, until);
  const [earlier, later] = [startOfShift(rota, shift), startOfShift(rota, shift + 1)];
  if (earlier === until) return until;
  const away = findAgain(team, covers.person);
  const ending =
    [shift, shift - 1].find((one) => away && inTurn(team, one)[0] === away) ??
    [shift, shift - 1].find((one) => one === covers.shift);
  if (ending !== undefined) return ending === shift ? later : earlier;
  return until - earlier < later - until ? earlier : later;
}

/** Who stands in now and until when, in the team as it is now. */
export function standingIn(team: Team, now: number, standIn?: StandIn): { person: Person; until: number } | undefined {
  const person = standIn && findAgain(team, standIn);
  if (!person) return undefined;
  const until = endOf(team, standIn);
  return until > now ? { person, until } : undefined;
}

/** Who is on call, and whom an alarm tries after them. Somebody who has a stand-in comes last. */
export function onCall(team: Team, now: number, standIn?: StandIn): { onCall?: Person; next?: Person } {
  const [scheduled, ...others] = inTurn(team, team.rota ? shiftAt(team.rota, now) : 0);
  const current = standingIn(team, now, standIn)?.person ?? scheduled;
  return { onCall: current, next: others.find((person) => person !== current) ?? scheduled };
}

/** The turns to come. A stand-in hides the hand-overs before their end, and then hands over to the rota's choice. */
export function nextHandOvers(team: Team, now: number, count: number, standIn?: StandIn): HandOver[] {
  const { rota } = team;
  const end = standingIn(team, now, standIn)?.until;
  const shift = rota ? shiftAt(rota, end ?? now) : 0;
  const later = rota ? Array.from({ length: count }, (_, index) => startOfShift(rota, shift + index + 1)) : [];
  return [end, ...later]
    .flatMap((at, index) => {
      const [person] = inTurn(team, shift + index);
      return at !== undefined && person ? [{ at, person }] : [];
    })
    .slice(0, count);
}
