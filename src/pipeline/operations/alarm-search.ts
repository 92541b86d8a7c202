import { ALARM_STATES, type ListedAlarm } from '../../alarm/record';
import type { Team } from '../../alarm/team';
import { quote, SmsError } from '../../common/errors';
import { isId } from '../../common/id';
import type { AlarmScope, JournalPlace, JournalQuery } from '../../store/store';
import { ALARMS_LISTED } from '../views';
import { nodeIdOf } from './names';
import { teamOf } from './on-call';
import { countUpTo, FLAG, LOCAL_END, LOCAL_TIME, oneOf, type ParamsOf, TEXT } from './params';
import type { Caller, Parts } from './parts';
import { zoneOf } from './zone';

/** Finds alarms by a filter, however old they are. */

export const ALARM_SCOPE = { node: TEXT, team: TEXT };
export const ALARM_PERIOD = { since: LOCAL_TIME, until: LOCAL_END };
export const ALARM_FILTER = { ...ALARM_PERIOD, state: oneOf(ALARM_STATES), key: TEXT, person: TEXT };
export const ALARM_LIST = { ...ALARM_SCOPE, ...ALARM_FILTER, active: FLAG, before: TEXT, limit: countUpTo(1000) };

/** The zone is asked for only when a time needs it, since teams in several zones have none in common. */
export function scopeOf(parts: Parts, params: ParamsOf<typeof ALARM_SCOPE>): { scope: AlarmScope; zone: () => string } {
  const node = params.node && nodeIdOf(parts, params.node);
  const team = params.team === undefined ? undefined : teamOf(parts, params.team);
  return { scope: { node, team: team?.id }, zone: () => (team ? zoneOfTeam(team) : zoneOf(parts, node)) };
}

export const zoneOfTeam = ({ timeZone = '' }: Team): string => timeZone;

export function periodOf(
  params: ParamsOf<typeof ALARM_PERIOD>,
  zone: () => string,
): Pick<JournalQuery, 'since' | 'until'> {
  const [since, until] = [params.since?.(zone), params.until?.(zone)];
  if ((since ?? -Infinity) > (until ?? Infinity))
    throw new SmsError('invalid_option', 'The period ends before it begins. Swap "since" and "until".');
  return { since, until };
}

/** With a filter they come newest first. Without one, those that have not cleared come ahead of the others. */
export async function listAlarms(
  parts: Parts,
  params: ParamsOf<typeof ALARM_LIST>,
  caller: Caller,
): Promise<ListedAlarm[]> {
  const { active, state, key, person, limit } = params;
  const { scope, zone } = scopeOf(parts, params);
  const filter = { ...periodOf(params, zone), active, state, key, person };
  const last = await lastOf(parts, params.before, scope);
  if (Object.values(filter).every((value) => value === undefined))
    return markGone(parts, await unclearedFirst(parts, scope, last, limit));
  if (parts.store.inMemory && !active)
    caller.warn('The SMS store cannot be used, so only the alarms that are in memory were searched.');
  const most = limit ?? (active ? ALARMS_LISTED.uncleared : ALARMS_LISTED.limit);
  return findAlarms(parts, { ...scope, ...filter, before: last && placeOf(last) }, most);
}

async function unclearedFirst(
  parts: Parts,
  scope: AlarmScope,
  last: ListedAlarm | undefined,
  limit: number | undefined,
): Promise<ListedAlarm[]> {
  const limits = limit ? { limit } : ALARMS_LISTED;
  const found = last && !isActive(last) ? [] : await parts.store.alarms({ ...scope, ...limits, after: last });
  // The store has looked at one slice of the journal, which is enough unless it had to pass over others' alarms.
  if (found.length >= limits.limit || !(last || scope.node || scope.team)) return found;
  const oldest = found.at(-1) ?? last;
  const before = oldest && !isActive(oldest) ? placeOf(oldest) : undefined;
  const more = await findAlarms(parts, { ...scope, active: false, before }, limits.limit - found.length);
  return [...found, ...more.filter(({ id }) => !found.some((alarm) => alarm.id === id))];
}

/** The alarm that `before` names. */
export async function lastOf(
  { store }: Parts,
  id: string | undefined,
  scope: AlarmScope,
): Promise<ListedAlarm | undefined> {
  if (id === undefined) return undefined;
  const [last] = isId(id) ? await store.alarmsWithIds([id], scope) : [];
  if (last) return last;
  throw new SmsError('invalid_option', `"before" must be the id of the last alarm that you got, not ${quote(id)}.`);
}

export const placeOf = ({ raisedAt, id }: ListedAlarm): JournalPlace => [Date.parse(raisedAt), id];

export async function findAlarms(parts: Parts, query: JournalQuery, limit: number): Promise<ListedAlarm[]> {
  const found: ListedAlarm[] = [];
  let { before } = query;
  do {
    const { alarms, next } = await parts.store.searchJournal({ ...query, before }, limit - found.length);
    found.push(...alarms);
    before = next;
  } while (before && found.length < limit);
  return markGone(parts, found);
}

const isActive = ({ state, replaced, lapsed }: ListedAlarm): boolean => state !== 'cleared' && !replaced && !lapsed;

/** Marks those that wait for a clear from a node that was deleted. */
export function markGone({ alarms }: Parts, listed: ListedAlarm[]): ListedAlarm[] {
  return listed.map((alarm) => (isActive(alarm) && alarms.isGone(alarm.node) ? { ...alarm, nodeGone: true } : alarm));
}
