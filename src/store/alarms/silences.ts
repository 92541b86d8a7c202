import type { Alarm } from '../../alarm/alarm';
import {
  covers,
  isInForce,
  isPattern,
  MAX_SILENCES,
  newSilence,
  type Silence,
  type SilenceRequest,
} from '../../alarm/silence';
import type { Shift } from '../engine/feature';
import type { Transaction } from '../engine/transaction';
import { ALARMS_AT_ONCE, changeAlarms, slotOf, UNCLEARED } from './rows';
import { lockAlarms, silencesOf, workOf } from './work';

/** The table `silences`. `due` is when one next begins or ends, and is null once it has ended for good. */

/** Gives undefined past the limit. Somebody who silences the same key again changes the silence that they have in force. */
export async function addSilence(tx: Transaction, request: SilenceRequest): Promise<Silence | undefined> {
  await lockAlarms(tx);
  const silence = newSilence(request, tx.now);
  const known = await silencesOf(tx);
  const isSame = (other: Silence): boolean =>
    (['key', 'node', 'team', 'by', 'isExact'] as const).every((name) => other[name] === silence[name]) &&
    (isInForce(silence, tx.now) ? isInForce(other, tx.now) : other.from === silence.from);
  const earlier = known.find((other) => other.id === silence.id || isSame(other));
  if (!earlier && known.length >= MAX_SILENCES) return undefined;
  silence.id = earlier?.id ?? silence.id;
  await saveSilences(tx, [silence]);
  return silence;
}

/** Ends the silence with this id, or those that are in force for exactly this key. Gives those that it has ended. */
export async function endSilences(
  tx: Transaction,
  which: { id: string } | Pick<Silence, 'key' | 'node' | 'team'>,
): Promise<Silence[]> {
  await lockAlarms(tx);
  const isMeant = (silence: Silence): boolean =>
    'id' in which
      ? silence.id === which.id
      : silence.key === which.key &&
        (!which.node || silence.node === which.node) &&
        (!which.team || silence.team === which.team) &&
        isInForce(silence, tx.now);
  const ended = (await silencesOf(tx)).filter(isMeant).map((silence) => ({ ...silence, until: tx.now }));
  await saveSilences(tx, ended);
  return ended;
}

/** Those in force and those planned, by their start. */
export async function silences(tx: Transaction): Promise<(Silence & { inForce: boolean })[]> {
  return (await silencesOf(tx))
    .filter(({ until }) => until > tx.now)
    .map((silence) => ({ ...silence, inForce: isInForce(silence, tx.now) }))
    .sort((a, b) => a.from - b.from);
}

/** Takes up the silences that have begun or ended, whether time has passed or the computer has started with a wrong clock. */
export async function wakeSilences(tx: Transaction): Promise<void> {
  const outdated = async (): Promise<Silence[]> =>
    (await tx.query<[string, number]>('SELECT silence, due FROM silences WHERE due IS NOT NULL')).flatMap(
      ([json, due]) => {
        const silence = JSON.parse(json) as Silence;
        return dueOf(silence, tx.now) === due ? [] : [silence];
      },
    );
  if ((await outdated()).length === 0) return;
  await lockAlarms(tx);
  await saveSilences(tx, await outdated());
}

export async function shiftSilences(tx: Transaction, { byMs, from, to }: Shift): Promise<void> {
  // An ended one that is purged early could not be handed back from memory, and would come into force again.
  await tx.run('UPDATE silences SET done_at = done_at + $1 WHERE done_at >= $2 AND done_at <= $3', byMs, from, to);
  const shifted = (await silencesOf(tx)).map((silence) =>
    silence.isTimed && silence.from >= from && silence.from <= to
      ? { ...silence, from: silence.from + byMs, until: silence.until + byMs }
      : silence,
  );
  await writeSilences(tx, shifted);
}

function dueOf({ from, until }: Silence, now: number): number | null {
  if (now >= until) return null;
  return now < from ? from : until;
}

/** Writes them, and has the alarms that they cover follow. */
export async function saveSilences(tx: Transaction, changed: Silence[]): Promise<void> {
  if (changed.length === 0) return;
  await writeSilences(tx, changed);
  await reviewAlarms(tx, changed);
}

async function writeSilences(tx: Transaction, changed: Silence[]): Promise<void> {
  const rows = changed.map((silence) => {
    const due = dueOf(silence, tx.now);
    if (due !== null) tx.wakeBy(due);
    return [silence.id, due, due === null ? tx.now : null, JSON.stringify(silence)];
  });
  await tx.runBatch(
    `INSERT INTO silences SELECT * FROM ROWS($1, id text, due bigint, done_at bigint, silence text) AS r WHERE true
     ON CONFLICT (id) DO UPDATE SET due = excluded.due, done_at = excluded.done_at, silence = excluded.silence`,
    rows,
  );
  workOf(tx).silences = undefined;
  workOf(tx).contexts.clear();
  if (rows.length > 0) tx.news.alarms = true;
}

export async function reviewAlarms(tx: Transaction, changed: Silence[]): Promise<void> {
  const ids = await (changed.some(isPattern) ? searchAlarms(tx, changed) : lookUpAlarms(tx, changed));
  while (ids.length > 0) await changeAlarms(tx, ids.splice(0, ALARMS_AT_ONCE), () => ({ type: 'silences' }));
}

async function searchAlarms(tx: Transaction, changed: Silence[]): Promise<string[]> {
  return (await tx.column<string>(`SELECT alarm FROM alarms WHERE ${UNCLEARED}`)).flatMap((json) => {
    const alarm = JSON.parse(json) as Alarm;
    return changed.some((silence) => covers(silence, alarm)) ? alarm.id : [];
  });
}

async function lookUpAlarms(tx: Transaction, changed: Silence[]): Promise<string[]> {
  const nodes = changed.length > 0 ? await tx.column<string>('SELECT node FROM alarm_plans') : [];
  const slots = changed.flatMap(({ key, node }) => (node ? [node] : nodes).map((one) => slotOf({ node: one, key })));
  return (
    await tx.queryBatch<[string]>('SELECT id FROM alarms WHERE slot IN LIST($1, text)', [...new Set(slots)])
  ).flat();
}
