import type { ListedAlarm } from '../../alarm/record';
import type { Team } from '../../alarm/team';
import {
  actorAt,
  clearAlarm,
  codeIn,
  ONE_ALARM,
  SEVERAL_ALARMS,
  takeAlarm,
  takeAlarms,
} from '../operations/alarm-actions';
import { markSeen, teamAlarms } from '../operations/journal';
import { BOOKING, setAway, setOnCall } from '../operations/on-call';
import { type ParamsOf, type ParamTable, readParams, required, TEXT } from '../operations/params';
import type { Caller, Parts } from '../operations/parts';
import { SILENCE, silence, unsilence } from '../operations/silences';
import { Refusal } from './refusal';
import { readRota } from './rota';
import { teamSilences } from './silences';
import type { BoardRota, BoardRoutes } from '../views';

/** What a member can change. Each is one of the editor's actions, held to the board's team. */

/** Every alarm node counts its own codes, so several teams may be using one. */
const MOST_WITH_A_CODE = 100;

/** Who acts, and for which team. */
export interface Acting {
  parts: Parts;
  team: Team;
  by?: { name?: string; number?: string };
  caller: Caller;
}

export type ChangeRoute = Exclude<
  Extract<keyof BoardRoutes, `POST ${string}`>,
  `POST ${'sign-in' | 'session' | 'sign-out'}`
>;
type Change<Answer> = (acting: Acting, given: unknown) => Promise<Answer>;

function change<Table extends ParamTable, Answer>(
  table: Table,
  run: (acting: Acting, params: ParamsOf<Table>) => Promise<Answer>,
): Change<Answer> {
  return (acting, given) => run(acting, readParams(table, given, { ...acting.caller, isStrict: true }));
}

const ID = { id: ONE_ALARM.id };
const IDS = { ids: SEVERAL_ALARMS.ids };
const { node: _anyNode, by: _anybody, ...OWN_SILENCE } = SILENCE;
const { team: _anyTeam, ...OWN_BOOKING } = BOOKING;

export const CHANGES: { [Route in ChangeRoute]: Change<BoardRoutes[Route][1]> } = {
  'POST alarms/take': change(ID, async ({ parts, team, by, caller }, { id }) =>
    takeAlarm(parts, { id: (await ownAlarm(parts, team, id)).id, by }, caller),
  ),

  'POST alarms/take-all': change(IDS, async ({ parts, team, by, caller }, { ids }) => {
    const { taken } = await takeAlarms(parts, { ids: await ownIds(parts, team, ids), by }, caller);
    return { taken };
  }),

  'POST alarms/clear': change(ID, async ({ parts, team, by, caller }, { id }) =>
    clearAlarm(parts, { id: (await ownAlarm(parts, team, id)).id, by }, caller),
  ),

  'POST alarms/seen': change(IDS, async ({ parts, team, by, caller }, { ids }) => {
    const own = await teamAlarms(parts, team, ids);
    const { name = '' } = await actorAt(parts, own[0]?.node, by, caller);
    await markSeen(
      parts,
      own.map(({ id }) => id),
      name,
    );
    return {};
  }),

  'POST silence': change(OWN_SILENCE, async ({ parts, team, by, caller }, params) => {
    const alarm = params.alarm && (await ownAlarm(parts, team, params.alarm)).id;
    return silence(parts, { ...params, alarm, by }, caller, team);
  }),

  'POST unsilence': change({ id: required(TEXT) }, async ({ parts, team }, { id }) => {
    const found = (await teamSilences(parts, team)).find((one) => one.id === id);
    if (!found) throw new Refusal('not_found', 'The team has no such silence. It may have ended.');
    if (!found.canEnd)
      throw new Refusal('invalid', "This silence also covers other teams' alarms. End it in the editor's sidebar.");
    return unsilence(parts, { id });
  }),

  'POST on-call': change(OWN_BOOKING, (acting, params) => book(acting, params, setOnCall, 'standIns')),
  'POST away': change(OWN_BOOKING, (acting, params) => book(acting, params, setAway, 'absences')),
};

/** By its id or its code. Another team's alarm is refused in the same words as one that does not exist. */
export async function ownAlarm(parts: Parts, team: Team, id: string): Promise<ListedAlarm> {
  const code = codeIn(id);
  const withCode = code === undefined ? undefined : await parts.store.alarms({ code, limit: MOST_WITH_A_CODE });
  const [alarm, other] = await teamAlarms(parts, team, withCode?.map((one) => one.id) ?? [id]);
  if (!alarm) throw new Refusal('not_found', 'The team has no such alarm. Old ones are deleted in time.');
  if (other) throw new Refusal('invalid', `More than one alarm has the code ${code}. Use its id.`);
  return alarm;
}

async function ownIds(parts: Parts, team: Team, ids: string[]): Promise<string[]> {
  return (await teamAlarms(parts, team, ids)).map(({ id }) => id);
}

async function book(
  { parts, team, caller }: Acting,
  params: ParamsOf<typeof OWN_BOOKING>,
  set: typeof setOnCall,
  kind: 'standIns' | 'absences',
): Promise<BoardRota> {
  const { id, name } = params;
  // The action would take this for an order to end the present stand-in.
  if (!id && !name) throw new Refusal('invalid', 'Give a "name" to book, or the "id" of a booking to cancel it.');
  if (id && !(await readRota(parts, team))[kind].some((booking) => booking.id === id))
    throw new Refusal('not_found', 'The team has no such booking. It may be over.');
  await set(parts, { ...params, team: team.id }, caller);
  return readRota(parts, team);
}
