import { toLocal } from '../common/local-time';
import { DAY_MS, HOUR_MS } from '../common/time';
import type { Booked } from './bookings';
import { keepToGsm } from './keep-to-gsm';
import { findAgain } from './people';
import type { Person } from './record';
import { shiftAt, startOfShift } from './shifts';
import { nextHandOvers, onCall, type Team } from './team';
import { clip } from './wording';

/** Whether somebody is to be told that their turn has begun, and in what words. */

/** How old a turn may be and still be told of: after an outage, and when the telling has just been switched on. */
const OLDEST_MS = { missed: 12 * HOUR_MS, first: HOUR_MS / 4 };
/** One person may have several turns in a row. This many are looked through for somebody else's. */
const TURNS_SEARCHED = 60;

const WORDS = {
  en: { onCall: 'You are now on call', team: 'for', until: 'until', days: 'Sun Mon Tue Wed Thu Fri Sat' },
  es: { onCall: 'Entras de guardia', team: 'en', until: 'hasta el', days: 'dom lun mar mié jue vie sab' },
};

export type NoticeLanguage = keyof typeof WORDS;

/** The turn that was last seen, and when it was first seen. It is stored as JSON. */
export interface SeenTurn extends Pick<Person, 'name' | 'number'> {
  seenAt: number;
  /** When somebody else takes over. */
  until?: number;
}

/** The present turn, and whether it is news to its person. Undefined if there is nothing to note. */
export function followTurn(
  team: Team,
  booked: Booked[],
  seen: SeenTurn | undefined,
  now: number,
): { turn: SeenTurn; isNews: boolean } | undefined {
  const person = onCall(team, now, booked).onCall;
  // A clock that is a little behind must not bring the last turn back.
  if (!person || (seen && now < seen.seenAt && now > seen.seenAt - DAY_MS)) return undefined;
  const until = nextHandOvers(team, now, TURNS_SEARCHED, booked).find((next) => next.person !== person)?.at;
  const turn = { name: person.name, number: person.number, seenAt: now, until };
  const beganWithin = (ms: number): boolean =>
    changesSince(team, booked, now - ms, now).some((at) => onCall(team, at - 1, booked).onCall !== person);

  if (!seen) return { turn, isNews: beganWithin(OLDEST_MS.first) };
  if (now < seen.seenAt) return { turn, isNews: false };
  if (now >= (seen.until ?? Infinity))
    return { turn, isNews: beganWithin(Math.min(OLDEST_MS.missed, now - seen.seenAt)) };
  // The turn that was seen has not run out, so only a booking or an edit can have ended it.
  if (findAgain(team, seen) !== person) return { turn, isNews: true };
  const isSame = seen.name === turn.name && seen.number === turn.number && seen.until === until;
  return isSame ? undefined : { turn, isNews: false };
}

/** The moments of a period of under a day at which the turn may have passed on. */
function changesSince({ rota }: Team, booked: Booked[], since: number, now: number): number[] {
  const edges = booked.flatMap(({ from = -Infinity, until }) => [from, until]);
  return [...edges, ...(rota ? [startOfShift(rota, shiftAt(rota, now))] : [])].filter((at) => at > since && at <= now);
}

export function noticeText({ name, timeZone = '' }: Team, until: number | undefined, language: NoticeLanguage): string {
  const words = WORDS[language];
  const parts = [words.onCall];
  if (name) parts.push(words.team, clip(name, 60));
  if (until !== undefined) {
    const local = new Date(toLocal(until, timeZone));
    const day = words.days.split(' ')[local.getUTCDay()] ?? '';
    parts.push(words.until, day, local.toISOString().slice(0, 16).replace('T', ' '));
  }
  return keepToGsm(`${parts.join(' ')}.`);
}
