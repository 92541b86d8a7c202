import { fromLocal, toLocal } from '../local-time';
import { isPlainObject } from '../options';
import { fold } from '../words';
import type { Person } from './record';

const DAY_MS = 86_400_000;
const SHIFT_MS = { daily: DAY_MS, weekly: 7 * DAY_MS };
const LOCAL_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::\d\d)?)?$/;

/** A team node as it is deployed. */
export interface Team {
  id: string;
  name: string;
  /** In the rota's order, with their numbers as typed. */
  people: Person[];
  /** Absent when the first is always on call. `start` is a local time, as local-time.ts writes them. */
  rota?: { every: keyof typeof SHIFT_MS; start: number; timeZone: string };
}

/** Somebody who is on call in place of the rota's choice. */
export interface StandIn {
  name: string;
  /** Milliseconds since 1970. */
  until: number;
}

/** What is wrong with a team. `value` is what was typed. */
export interface TeamProblem {
  kind: 'empty' | 'name' | 'twice' | 'rota' | 'rotaStart' | 'timeZone';
  value: string;
}

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';

/** Reads a saved team node. It never throws: what is wrong is named, and the rest still works. */
export function readTeam(saved: Readonly<Record<string, unknown>>): { team: Team; problems: TeamProblem[] } {
  const problems: TeamProblem[] = [];
  const people: Person[] = [];
  for (const row of Array.isArray(saved.people) ? saved.people : []) {
    const [name, number] = isPlainObject(row) ? [textOf(row.name), textOf(row.number)] : ['', textOf(row)];
    if (name === '' && number === '') continue;
    // A step lists names between commas, beside words such as @all.
    if (/^@|[,;\r\n]/.test(name)) problems.push({ kind: 'name', value: name });
    if (name && people.some((other) => isSameName(other.name, name))) problems.push({ kind: 'twice', value: name });
    people.push({ name: name || number, number });
  }
  if (people.length === 0) problems.push({ kind: 'empty', value: '' });
  return {
    team: { id: textOf(saved.id), name: textOf(saved.name), people, rota: readRota(saved, problems) },
    problems,
  };
}

function readRota(saved: Readonly<Record<string, unknown>>, problems: TeamProblem[]): Team['rota'] {
  let timeZone = textOf(saved.timeZone);
  if (!isTimeZone(timeZone)) {
    problems.push({ kind: 'timeZone', value: timeZone });
    timeZone = '';
  }
  const every = textOf(saved.rota).toLowerCase() || 'none';
  if (every !== 'daily' && every !== 'weekly') {
    if (every !== 'none') problems.push({ kind: 'rota', value: every });
    return undefined;
  }
  const [, day, clock = '00:00'] = LOCAL_TIME.exec(textOf(saved.rotaStart)) ?? [];
  const start = Date.parse(`${day}T${clock}Z`);
  // The zone is named outright, since the store may be used by a host in another one.
  if (Number.isFinite(start) && new Date(start).toISOString().startsWith(String(day))) {
    return { every, start, timeZone: timeZone || new Intl.DateTimeFormat().resolvedOptions().timeZone };
  }
  problems.push({ kind: 'rotaStart', value: textOf(saved.rotaStart) });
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

/** Shifts are counted in local time, so that hand-overs keep their hour through daylight saving. */
function shiftAt({ rota }: Team, now: number): number {
  if (!rota) return 0;
  const shift = Math.floor((toLocal(now, rota.timeZone) - rota.start) / SHIFT_MS[rota.every]);
  if (startOfShift(rota, shift + 1) <= now) return shift + 1;
  return startOfShift(rota, shift) > now ? shift - 1 : shift;
}

function startOfShift({ every, start, timeZone }: NonNullable<Team['rota']>, shift: number): number {
  return fromLocal(start + shift * SHIFT_MS[every], timeZone);
}

/** Everybody in the rota's order, beginning with whoever has this shift. */
function inTurn({ people }: Team, shift: number): Person[] {
  const first = ((shift % people.length) + people.length) % people.length;
  return [...people.slice(first), ...people.slice(0, first)];
}

/** Who is on call, and who comes after them. Somebody who has a stand-in comes last. */
export function onCall(team: Team, now: number, standIn?: StandIn): { onCall?: Person; next?: Person } {
  const [scheduled, ...others] = inTurn(team, shiftAt(team, now));
  const current = (standIn && standIn.until > now ? findPerson(team, standIn.name) : undefined) ?? scheduled;
  return { onCall: current, next: others.find((person) => person !== current) ?? scheduled };
}

export function nextHandOvers(team: Team, now: number, count: number): { at: number; person: Person }[] {
  const { rota } = team;
  if (!rota) return [];
  const shifts = Array.from({ length: count }, (_, index) => shiftAt(team, now) + index + 1);
  return shifts.flatMap((shift) =>
    inTurn(team, shift)
      .slice(0, 1)
      .map((person) => ({ at: startOfShift(rota, shift), person })),
  );
}
