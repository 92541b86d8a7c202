import { type Booked, bookedIn, bookingsFrom, bookingsName } from '../../alarm/bookings';
import type { Person } from '../../alarm/record';
import { nextHandOvers, onCall, type Team } from '../../alarm/team';
import { DAY_MS, isoTime } from '../../common/time';
import { compact } from '../../common/values';
import { whoIsOnCall } from '../operations/on-call';
import type { Parts } from '../operations/parts';
import type { BoardRota, Turn } from '../views';

const SHOWN_MS = 42 * DAY_MS;
/** A turn that nobody takes over by then has no end in sight, as in a team of one. */
const SIGHT_MS = 2 * SHOWN_MS;

export async function readRota(parts: Parts, team: Team): Promise<BoardRota> {
  const { shiftEnds, people, standIns, absences, bookings } = await whoIsOnCall(parts, team);
  return {
    turns: turnsOf(team, bookedIn(team, bookings), parts.clock.now(), SHOWN_MS),
    shiftEnds,
    people: people.map(({ name, number }) => ({ name, number })),
    standIns,
    absences,
  };
}

export async function presentTurn({ store, clock }: Parts, team: Team): Promise<Turn | undefined> {
  const bookings = bookingsFrom(await store.value(bookingsName(team.id)));
  return turnsOf(team, bookedIn(team, bookings), clock.now(), 0)[0];
}

/** The present turn and those that begin within `aheadMs`. A turn is a stand-in's if it begins as one. */
function turnsOf(team: Team, booked: Booked[], now: number, aheadMs: number): Turn[] {
  const turns: Turn[] = [];
  let start: number | undefined = now;
  while (start !== undefined && start <= now + aheadMs) {
    const { onCall: person, standIn } = onCall(team, start, booked);
    if (!person) break;
    const end = reliefOf(person, team, booked, start, now + SIGHT_MS);
    const [from, until] = [start === now ? undefined : isoTime(start), end === undefined ? end : isoTime(end)];
    turns.push(compact({ name: person.name, number: person.number, from, until, standIn: standIn && true }));
    start = end;
  }
  return turns;
}

/** When somebody else takes over. */
function reliefOf(person: Person, team: Team, booked: Booked[], start: number, limit: number): number | undefined {
  for (let at = start; at < limit;) {
    const [next] = nextHandOvers(team, at, 1, booked);
    if (next?.person !== person) return next?.at;
    at = next.at;
  }
  return undefined;
}
