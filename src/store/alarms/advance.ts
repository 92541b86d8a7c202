import { latestMessagesTo } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import { saveAlarms } from './effects';
import type { Group } from './pending';
import { lockAlarms } from './plans';
import { answerAlarms } from './replies';
import { loadAlarms, writeAlarms } from './rows';
import { nextStep, shiftAlarmTimes } from './rules';
import { followTexts, writeGroup } from './texts';

/** Each round is bounded, so that it never holds up sending for long. */
const ALARMS_AT_ONCE = 2000;

/** Does all that follows for the alarms from the transaction's work so far. One thing may lead to another. */
export async function advanceAlarms(tx: Transaction): Promise<void> {
  const { alarms } = tx;
  while (!alarms.isEmpty) {
    await followTexts(tx);
    for (const sms of alarms.replies.splice(0)) {
      await answerAlarms(tx, { sms, polled: false, now: tx.now }, await latestMessagesTo(tx, sms.from), undefined);
    }
    await followTexts(tx);
    for (const [name, group] of alarms.groups) {
      alarms.groups.delete(name);
      await lockAlarms(tx);
      await writeGroup(tx, group);
    }
  }
}

/** Ends the delays, steps and waits for grouping that are over. */
export async function wakeAlarms(tx: Transaction): Promise<void> {
  await lockAlarms(tx);
  const ids = await tx.column<string>(
    `SELECT id FROM alarms WHERE due <= $1 ORDER BY due LIMIT ${ALARMS_AT_ONCE}`,
    tx.now,
  );
  const loaded = await loadAlarms(tx, 'id', ids);
  for (const { alarm, effects, context } of loaded) effects.push(...nextStep(alarm, context));
  await saveAlarms(tx, loaded);
  const groups = await tx.query<[string, string, Group['kind']]>(
    `SELECT node, number, kind FROM alarm_groups WHERE until <= $1 ORDER BY until LIMIT ${ALARMS_AT_ONCE}`,
    tx.now,
  );
  for (const [node, number, kind] of groups) tx.alarms.addGroup({ node, number, kind });
  await advanceAlarms(tx);
}

export async function purgeAlarms(tx: Transaction, doneBy: number): Promise<void> {
  const ids = await tx.column<string>(
    `SELECT id FROM alarms WHERE done_at <= $1 ORDER BY done_at LIMIT ${ALARMS_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    doneBy,
  );
  await tx.runBatch('DELETE FROM alerts WHERE alarm IN LIST($1, text)', ids);
  await tx.runBatch('DELETE FROM alarms WHERE id IN LIST($1, text)', ids);
}

/** Follows a step of the clock, for the alarms that were raised between these times. */
export async function shiftAlarms(tx: Transaction, byMs: number, from: number, to: number): Promise<void> {
  const ids = await tx.column<string>('SELECT id FROM alarms WHERE raised_at >= $1 AND raised_at <= $2', from, to);
  const loaded = await loadAlarms(tx, 'id', ids);
  for (const { alarm } of loaded) shiftAlarmTimes(alarm, byMs);
  await writeAlarms(tx, loaded);
  await tx.run('UPDATE alerts SET told_at = told_at + $1 WHERE told_at >= $2 AND told_at <= $3', byMs, from, to);
  await tx.run('UPDATE alarm_groups SET until = until + $1', byMs);
}
