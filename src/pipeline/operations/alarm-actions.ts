import type { ListedAlarm } from '../../message/alarm/record';
import { findPerson, isSameName, nextHandOvers, onCall, type StandIn, type Team } from '../../message/alarm/team';
import { quote, SmsError } from '../../message/errors';
import { isId } from '../../message/id';
import { readTime } from '../../message/options';
import { isBlank, parseSettings, type SettingsTable } from '../../message/settings';
import type { QueryParams } from '../../providers/adapter';
import { stringOf } from '../../providers/common/values';
import { standInFrom, standInName } from '../../store/alarms/alarm';
import { isoTime } from '../../store/message';
import type { Store } from '../../store/store';
import type { Alarms } from '../alarms/alarms';
import { takerOf } from '../alarms/plan';
import type { OnCall } from '../views';

const HAND_OVERS_SHOWN = 4;

const ALARM_QUERY = {
  node: { type: 'text', default: '' },
  limit: { type: 'number', default: 50, min: 1, max: 1000, integer: true },
} as const satisfies SettingsTable;

export interface AlarmActionDeps {
  store: Pick<Store, 'alarms' | 'value' | 'setValue'>;
  alarms: Pick<Alarms, 'teams' | 'commands' | 'planOf'>;
}

export function listAlarms({ store }: AlarmActionDeps, params: QueryParams): Promise<ListedAlarm[]> {
  return store.alarms(parseSettings(ALARM_QUERY, params));
}

/** Takes or clears one alarm by its id, as from the sidebar. */
export async function closeAlarm(
  { store, alarms }: AlarmActionDeps,
  action: 'take' | 'clear',
  id: string,
  by?: unknown,
): Promise<ListedAlarm> {
  const find = async (): Promise<ListedAlarm> => {
    const [alarm] = isId(id) ? await store.alarms({ id, limit: 1 }) : [];
    if (alarm) return alarm;
    throw new SmsError('invalid_option', `There is no alarm with the id ${quote(id)}. Old ones are deleted in time.`);
  };
  const { node, key } = await find();
  const taker = takerOf(by, alarms.planOf(node) ?? { country: '' });
  await alarms.commands.add(node, action === 'take' ? { node, key, id, action, by: taker } : { node, key, id, action });
  return find();
}

export async function whoIsOnCall({ store }: AlarmActionDeps, team: Team): Promise<OnCall> {
  const now = Date.now();
  const stored = standInFrom(await store.value(standInName(team.id)));
  const standIn = stored && stored.until > now && findPerson(team, stored.name) ? stored : undefined;
  const handOvers = nextHandOvers(team, now, HAND_OVERS_SHOWN).map(({ at, person }) => ({
    ...person,
    at: isoTime(at),
  }));
  const { onCall: current, next } = onCall(team, now, standIn);
  return {
    team: team.id,
    teamName: team.name,
    ...current,
    until: standIn ? isoTime(standIn.until) : handOvers[0]?.at,
    standIn: standIn !== undefined,
    next,
    handOvers,
    people: team.people,
  };
}

/** Without a name, the stand-in ends. Without `until`, it lasts until the next hand-over. */
export async function setOnCall(deps: AlarmActionDeps, params: QueryParams): Promise<OnCall> {
  const team = teamOf(deps, params.team);
  const standIn = isBlank(params.name) ? null : readStandIn(team, params);
  await deps.store.setValue(standInName(team.id), JSON.stringify(standIn));
  return whoIsOnCall(deps, team);
}

function readStandIn(team: Team, { name, until }: QueryParams): StandIn {
  const person = findPerson(team, stringOf(name) ?? '');
  if (!person) {
    const names = team.people.map((other) => other.name).join(', ');
    throw new SmsError('invalid_option', `${quote(name)} is not in the team. Use one of: ${names}.`);
  }
  const end = isBlank(until) ? nextHandOvers(team, Date.now(), 1)[0]?.at : readTime('until', until);
  if (end === undefined || end <= Date.now()) {
    throw new SmsError('invalid_option', 'A stand-in needs an end that lies ahead. Give it as "until".');
  }
  return { name: person.name, until: end };
}

/** By its id or its name. With only one team deployed, it need not be named. */
export function teamOf({ alarms }: AlarmActionDeps, given: unknown): Team {
  const teams = [...alarms.teams.values()];
  const wanted = stringOf(given);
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
