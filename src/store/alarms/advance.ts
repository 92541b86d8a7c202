import type { Transaction } from '../sql/transaction';
import { saveAlarms } from './effects';
import { followTexts } from './follow-texts';
import type { Group } from './pending';
import { lockAlarms } from './plans';
import { answerAlarms } from './replies';
import { loadAlarms, writeAlarms } from './rows';
import { nextStep, shiftAlarmTimes } from './rules';
import { writeGroup } from './texts';

/** Each round is bounded, so that it never holds up sending for long. */
const ALARMS_AT_ONCE = 2000;
const PLAN_WAIT_MS = 10_000;

/** Does all that follows for the alarms from the transaction's work so far. One thing may lead to another. */
export async function advanceAlarms(tx: Transaction): Promise<void> {
  const { alarms } = tx;
  while (!alarms.isEmpty) {
    await followTexts(tx);
    for (const { sms, text } of alarms.replies.splice(0)) {
      const hearing = { arrivedAt: tx.now, latest: [text], only: text.body.alarm?.named };
      await answerAlarms(tx, { sms, polled: false, now: tx.now }, hearing);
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
  // A salvaged store may have lost a node's plan, and its alarms then wait for the next deploy.
  const planned = new Set(loaded.map(({ alarm }) => alarm.id));
  const unplanned = ids.filter((id) => !planned.has(id));
  await tx.runBatch('UPDATE alarms SET due = $2 WHERE id IN LIST($1, text)', unplanned, tx.now + PLAN_WAIT_MS);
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

/** Follows a step of the clock, for what happened between these times. */
export async function shiftAlarms(tx: Transaction, byMs: number, from: number, to: number): Promise<void> {
  await lockAlarms(tx);
  const ids = await tx.column<string>('SELECT id FROM alarms');
  const isWrong = (time: number): boolean => time >= from && time <= to;
  while (ids.length > 0) {
    const loaded = await loadAlarms(tx, 'id', ids.splice(0, ALARMS_AT_ONCE));
    await writeAlarms(
      tx,
      loaded.filter(({ alarm }) => shiftAlarmTimes(alarm, byMs, isWrong)),
    );
  }
  await tx.run('UPDATE alerts SET told_at = told_at + $1 WHERE told_at >= $2 AND told_at <= $3', byMs, from, to);
  await tx.run('UPDATE alarm_groups SET until = until + $1', byMs);
}
