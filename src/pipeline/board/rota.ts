import { type Booked, bookedIn, bookingsFrom, bookingsName } from '../../alarm/bookings';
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

/** The present turn and those that begin within `aheadMs`. In a list, standing in is a turn of its own, which can be swapped alone. */
function turnsOf(team: Team, booked: Booked[], now: number, aheadMs: number): Turn[] {
  const turns: Turn[] = [];
  let start: number | undefined = now;
  while (start !== undefined && start <= now + aheadMs) {
    const { onCall: person, standIn } = onCall(team, start, booked);
    if (!person) break;
    const goesOn = (at: number): boolean => {
      const then = onCall(team, at, booked);
      return then.onCall === person && (aheadMs === 0 || then.standIn === standIn);
    };
    const end = endOfTurn(goesOn, team, booked, start, now + SIGHT_MS);
    const [from, until] = [start === now ? undefined : isoTime(start), end === undefined ? end : isoTime(end)];
    turns.push(compact({ name: person.name, number: person.number, from, until, standIn: standIn && true }));
    start = end;
  }
  return turns;
}

function endOfTurn(
  goesOn: (at: number) => boolean,
  team: Team,
  booked: Booked[],
  start: number,
  limit: number,
): number | undefined {
  for (let at = start; at < limit;) {
    const [next] = nextHandOvers(team, at, 1, booked);
    if (!next || !goesOn(next.at)) return next?.at;
    at = next.at;
  }
  return undefined;
}
