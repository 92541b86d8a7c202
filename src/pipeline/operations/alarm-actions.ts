import type { ListedAlarm, Person } from '../../alarm/record';
import { quote, SmsError } from '../../common/errors';
import { isId } from '../../common/id';
import { editorIn, takerOf } from '../alarms/plan';
import { ALARMS_LISTED, type OnCall } from '../views';
import { nodeIdOf } from './names';
import { whoIsOnCall } from './on-call';
import { countUpTo, listOf, mayBeBlank, type ParamsOf, required, TEXT } from './params';
import type { Parts } from './parts';

export const ALARM_LIST = { node: TEXT, limit: countUpTo(1000) };
export const ONE_ALARM = { id: required(TEXT) };
export const TAKER = { by: mayBeBlank(TEXT) };
export const SEVERAL_ALARMS = { ids: required(listOf(TEXT, ALARMS_LISTED.limit + ALARMS_LISTED.uncleared)) };

export async function listAlarms(parts: Parts, { node, limit }: ParamsOf<typeof ALARM_LIST>): Promise<ListedAlarm[]> {
  const query = { node: node ? nodeIdOf(parts, node) : '', ...(limit ? { limit } : ALARMS_LISTED) };
  return markGone(parts, await parts.store.alarms(query));
}

/** The open and recent alarms, and who is on call in each team. */
export async function alarmBoard(
  parts: Parts,
  params: ParamsOf<typeof ALARM_LIST>,
): Promise<{ alarms: ListedAlarm[]; teams: OnCall[] }> {
  const teams = await Promise.all([...parts.alarms.teams.values()].map((team) => whoIsOnCall(parts, team)));
  return { alarms: await listAlarms(parts, params), teams };
}

/** Takes one alarm by its id. `taken` is false if it was no longer open, as when somebody else came first. */
export async function takeAlarm(parts: Parts, id: string, by: string): Promise<{ alarm: ListedAlarm; taken: boolean }> {
  const [taken = false] = await take(parts, [await alarmWith(parts, id)], by);
  return { alarm: await alarmWith(parts, id), taken };
}

/**
 * Takes the alarms that the user saw, and so none that was raised since. `missed` are those that were no longer open.
 * They are taken in one turn, so that the others hear of them in one text.
 */
export async function takeAlarms(
  parts: Parts,
  ids: string[],
  by: string,
): Promise<{ taken: number; missed: ListedAlarm[] }> {
  const findAll = async (wanted: string[]): Promise<ListedAlarm[]> =>
    (await Promise.all(wanted.map((id) => find(parts, id)))).flat();
  const found = await findAll([...new Set(ids)]);
  const results = await take(parts, found, by);
  const missed = found.filter((_alarm, index) => !results[index]).map(({ id }) => id);
  return { taken: found.length - missed.length, missed: await findAll(missed) };
}

export async function clearAlarm(parts: Parts, id: string): Promise<{ alarm: ListedAlarm }> {
  const { node, key } = await alarmWith(parts, id);
  await parts.alarms.commands.add(node, { node, key, id, action: 'clear' });
  return { alarm: await alarmWith(parts, id) };
}

/** Tells for each alarm whether this took it. */
async function take({ alarms, store }: Parts, listed: ListedAlarm[], name: string): Promise<boolean[]> {
  const takers = new Map<string, Partial<Person>>();
  for (const node of new Set(listed.map((alarm) => alarm.node))) {
    const plan = alarms.planOf(node) ?? (await store.alarmPlan(node)) ?? { country: '', somebody: undefined };
    takers.set(node, takerOf(name || editorIn(plan), plan));
  }
  const results = listed.map(({ node, key, id }) =>
    alarms.commands.add(node, { node, key, id, action: 'take', by: takers.get(node) ?? {} }),
  );
  return (await Promise.all(results)).map((result) => result === 'done');
}

async function find(parts: Parts, id: string): Promise<ListedAlarm[]> {
  return isId(id) ? markGone(parts, await parts.store.alarms({ id, limit: 1 })) : [];
}

async function alarmWith(parts: Parts, id: string): Promise<ListedAlarm> {
  const [alarm] = await find(parts, id);
  if (alarm) return alarm;
  throw new SmsError('invalid_option', `There is no alarm with the id ${quote(id)}. Old ones are deleted in time.`);
}

/** Marks those that wait for a clear from a node that was deleted. */
function markGone({ alarms }: Parts, listed: ListedAlarm[]): ListedAlarm[] {
  return listed.map((alarm) => {
    const { node, state, replaced } = alarm;
    const isGone = state !== 'cleared' && !replaced && alarms.isGone(node);
    return isGone ? { ...alarm, nodeGone: true } : alarm;
  });
}
