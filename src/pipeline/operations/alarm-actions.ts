import type { ListedAlarm, Person } from '../../alarm/record';
import { quote, SmsError } from '../../common/errors';
import { isId } from '../../common/id';
import { editorIn, takerOf } from '../alarms/plan';
import { ALARMS_LISTED, type OnCall } from '../views';
import { type ALARM_LIST, listAlarms, markGone } from './alarm-search';
import { whoIsOnCall } from './on-call';
import { listOf, type ParamsOf, PERSON, required, TEXT } from './params';
import type { Caller, Parts } from './parts';

export const ONE_ALARM = { id: required(TEXT), by: PERSON };
export const SEVERAL_ALARMS = {
  ids: required(listOf(TEXT, ALARMS_LISTED.limit + ALARMS_LISTED.uncleared)),
  by: PERSON,
};

/** The open and recent alarms, and who is on call in each team. */
export async function alarmBoard(
  parts: Parts,
  params: ParamsOf<typeof ALARM_LIST>,
  caller: Caller,
): Promise<{ alarms: ListedAlarm[]; teams: OnCall[] }> {
  const teams = await Promise.all([...parts.alarms.teams.values()].map((team) => whoIsOnCall(parts, team)));
  return { alarms: await listAlarms(parts, params, caller), teams };
}

/** Takes one alarm. `taken` is false if it was no longer open, as when somebody else came first. */
export async function takeAlarm(
  parts: Parts,
  { id, by }: ParamsOf<typeof ONE_ALARM>,
  caller: Caller,
): Promise<{ alarm: ListedAlarm; taken: boolean }> {
  const alarm = await alarmWith(parts, id);
  const [taken = false] = await take(parts, [alarm], by, caller);
  return { alarm: await alarmWith(parts, alarm.id), taken };
}

/**
 * Takes the alarms that the user saw, and so none that was raised since. `missed` are those that were no longer open.
 * They are taken in one turn, so that the others hear of them in one text.
 */
export async function takeAlarms(
  parts: Parts,
  { ids, by }: ParamsOf<typeof SEVERAL_ALARMS>,
  caller: Caller,
): Promise<{ taken: number; missed: ListedAlarm[] }> {
  const findAll = async (wanted: string[]): Promise<ListedAlarm[]> =>
    (await Promise.all(wanted.map((id) => find(parts, id)))).flat();
  const found = await findAll([...new Set(ids)]);
  const results = await take(parts, found, by, caller);
  const missed = found.filter((_alarm, index) => !results[index]).map(({ id }) => id);
  return { taken: found.length - missed.length, missed: await findAll(missed) };
}

export async function clearAlarm(
  parts: Parts,
  params: ParamsOf<typeof ONE_ALARM>,
  caller: Caller,
): Promise<{ alarm: ListedAlarm }> {
  const { node, key, id } = await alarmWith(parts, params.id);
  const { name: by } = await actorAt(parts, node, params.by, caller);
  const result = await parts.alarms.commands.add(node, { node, key, id, action: 'clear', by });
  if (result === 'done') parts.clearedByHand(key);
  return { alarm: await alarmWith(parts, id) };
}

/** Who acts on a node's alarms: `by`, else the user who is logged in, else a plain word in the language of its texts. */
export async function actorAt(
  { alarms, store }: Parts,
  node: string | undefined,
  by: Partial<Person> | undefined,
  { user, isEditor }: Caller,
): Promise<Partial<Person>> {
  const known = node === undefined ? undefined : (alarms.planOf(node) ?? (await store.alarmPlan(node)));
  const plan = known ?? { country: '', somebody: undefined };
  return takerOf(by ?? (user || (isEditor && editorIn(plan))), plan);
}

/** Tells for each alarm whether this took it. */
async function take(
  parts: Parts,
  listed: ListedAlarm[],
  by: Partial<Person> | undefined,
  caller: Caller,
): Promise<boolean[]> {
  const takers = new Map<string, Partial<Person>>();
  for (const node of new Set(listed.map((alarm) => alarm.node)))
    takers.set(node, await actorAt(parts, node, by, caller));
  const results = listed.map(({ node, key, id }) =>
    parts.alarms.commands.add(node, { node, key, id, action: 'take', by: takers.get(node) ?? {} }),
  );
  return (await Promise.all(results)).map((result) => result === 'done');
}

async function find(parts: Parts, id: string): Promise<ListedAlarm[]> {
  return isId(id) ? markGone(parts, await parts.store.alarms({ id, limit: 1 })) : [];
}

/** By its id, or by the code that a person types. Codes come round again, so one names only an alarm that has not cleared. */
export async function alarmWith(parts: Parts, id: string): Promise<ListedAlarm> {
  const code = codeIn(id);
  if (code !== undefined) return alarmWithCode(parts, code);
  const [alarm] = await find(parts, id);
  if (alarm) return alarm;
  throw new SmsError('invalid_option', `There is no alarm with the id ${quote(id)}. Old ones are deleted in time.`);
}

export function codeIn(id: string): number | undefined {
  const [, code] = /^#?(\d{1,9})$/.exec(id) ?? [];
  return code === undefined ? undefined : Number(code);
}

async function alarmWithCode(parts: Parts, code: number): Promise<ListedAlarm> {
  const [alarm, other] = markGone(parts, await parts.store.alarms({ code, limit: 2 }));
  if (alarm && !other) return alarm;
  throw new SmsError(
    'invalid_option',
    alarm
      ? `More than one alarm has the code ${code}. Use its id.`
      : `No alarm that has not cleared has the code ${code}.`,
  );
}
