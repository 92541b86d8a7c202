import { isTopic } from '../../alarm/condition/sources';
import type { ListedSilence, Silence } from '../../alarm/silence';
import type { Team } from '../../alarm/team';
import { quote, SmsError } from '../../common/errors';
import type { Silences } from '../alarms/silences';
import { actorAt, alarmWith } from './alarm-actions';
import { nodeIdOf } from './names';
import { ANY, LOCAL_END, LOCAL_TIME, mayBeBlank, type ParamsOf, PERSON, TEXT } from './params';
import type { Caller, Parts } from './parts';
import { zoneOf } from './zone';

export const SILENCE = {
  key: TEXT,
  node: TEXT,
  alarm: TEXT,
  minutes: ANY,
  from: LOCAL_TIME,
  until: LOCAL_END,
  by: PERSON,
  reason: mayBeBlank(TEXT),
};
export const UNSILENCE = { id: TEXT, key: TEXT, node: TEXT };

/** With a `team`, a key reaches no other team's alarms. */
export async function silence(
  parts: Parts,
  params: ParamsOf<typeof SILENCE>,
  caller: Caller,
  team?: Team,
): Promise<ListedSilence> {
  const { minutes, reason } = params;
  const target = await targetOf(parts, params);
  const { node } = target;
  const [from, until] = [params.from, params.until].map((time) =>
    time?.(() => (team ? (team.timeZone ?? '') : zoneOf(parts, node))),
  );
  if (!target.isExact && !isTopic(target.key))
    caller.warn(`In a silence's key, + and # stand only for themselves. Use * for any text.`);
  const { name = '' } = await actorAt(parts, node, params.by, caller);
  return parts.alarms.silences.add({
    ...target,
    team: node ? undefined : team?.id,
    minutes,
    from,
    until,
    by: name,
    reason,
  });
}

export async function unsilence(
  parts: Parts,
  { id, key, node }: ParamsOf<typeof UNSILENCE>,
): Promise<{ ended: number }> {
  const end = async (which: Parameters<Silences['end']>[0]): Promise<{ ended: number }> => ({
    ended: (await parts.alarms.silences.end(which)).length,
  });
  if (id !== undefined && key === undefined && node === undefined) return end({ id });
  if (id === undefined && key !== undefined) return end({ key, node: node && (await alarmNodeOf(parts, node)) });
  throw new SmsError('invalid_option', 'Name the silence by its "id" alone, or by its "key" with or without "node".');
}

/** An alarm stands for its own key on its own node, also where that key is empty or holds a `*`. */
async function targetOf(
  parts: Parts,
  { key, node, alarm }: ParamsOf<typeof SILENCE>,
): Promise<Pick<Silence, 'key' | 'node' | 'isExact'>> {
  if (alarm === undefined && key !== undefined) return { key, node: node && (await alarmNodeOf(parts, node)) };
  if (alarm === undefined || key !== undefined || node !== undefined)
    throw new SmsError('invalid_option', 'Say what to silence, by "key" with or without "node", or by "alarm" alone.');
  const found = await alarmWith(parts, alarm);
  return { key: found.key, node: found.node, isExact: true };
}

/** A misspelt name must not look as if something had been silenced. A node that does not run is known by its plan. */
async function alarmNodeOf(parts: Parts, given: string): Promise<string> {
  const id = nodeIdOf(parts, given);
  if (parts.alarms.planOf(id) ?? (await parts.store.alarmPlan(id))) return id;
  throw new SmsError('invalid_option', `There is no alarm node ${quote(given)}. Use its id or its name.`);
}
