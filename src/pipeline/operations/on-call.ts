import { standInFrom, standInName } from '../../alarm/alarm';
import {
  findPerson,
  isSameName,
  nextHandOvers,
  onCall,
  type StandIn,
  standingIn,
  standInUntilHandOver,
  type Team,
} from '../../alarm/team';
import { quote, SmsError } from '../../common/errors';
import { isoTime } from '../../common/time';
import type { OnCall } from '../views';
import { mayBeBlank, type ParamsOf, TEXT, TIME } from './params';
import type { Parts } from './parts';

const HAND_OVERS_SHOWN = 4;

export const STAND_IN = { team: TEXT, name: TEXT, until: mayBeBlank(TIME) };

export async function whoIsOnCall({ store, clock }: Parts, team: Team): Promise<OnCall> {
  const now = clock.now();
  const stored = standInFrom(await store.value(standInName(team.id)));
  const standIn = standingIn(team, now, stored) !== undefined;
  const coming = nextHandOvers(team, now, HAND_OVERS_SHOWN, stored);
  const handOvers = coming.map(({ at, person }) => ({ ...person, at: isoTime(at) }));
  const { onCall: current, next } = onCall(team, now, stored);
  return {
    team: team.id,
    teamName: team.name,
    ...current,
    until: handOvers[0]?.at,
    standIn,
    ...(standIn && { booking: stored }),
    next: coming.find(({ person }) => person !== current)?.person ?? next,
    handOvers,
    people: team.people,
  };
}

/** Without a name, the stand-in ends. Without `until`, it lasts until the next hand-over. */
export async function setOnCall(parts: Parts, params: ParamsOf<typeof STAND_IN>): Promise<OnCall> {
  const { name, until } = params;
  const team = teamOf(parts, params.team);
  if (until && !name) throw new SmsError('invalid_option', 'There is an "until", but nobody to stand in. Add "name".');
  const standIn = name ? readStandIn(team, name, until, parts.clock.now()) : null;
  await parts.store.setValue(standInName(team.id), JSON.stringify(standIn));
  return whoIsOnCall(parts, team);
}

function readStandIn(team: Team, name: string, until: number | undefined, now: number): StandIn {
  const person = findPerson(team, name);
  if (!person) {
    const names = team.people.map((other) => other.name).join(', ');
    throw new SmsError('invalid_option', `${quote(name)} is not in the team. Use one of: ${names}.`);
  }
  const standIn = until ? { ...person, until } : standInUntilHandOver(team, person, now);
  if (!standIn || standIn.until <= now) {
    throw new SmsError('invalid_option', 'A stand-in needs an end that lies ahead. Give it as "until".');
  }
  return standIn;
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
