import { MAX_LINES, type TextKind, wordText } from '../../message/alarm/wording';
import { newId } from '../../message/id';
import type { MessageBody } from '../body';
import { initialState, Message } from '../message';
import { insertMessages } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import type { AlarmPlan } from './alarm';
import type { Group } from './pending';
import { loadAlarms, type Loaded } from './rows';

/** Writes the texts that alarms owe people. */

/** Puts a text in the outbox. It has no output of its own to fire, so its end goes to the report nodes. */
async function queueText(
  tx: Transaction,
  plan: AlarmPlan,
  to: string,
  kind: TextKind,
  alarms: Loaded[],
  total: number,
): Promise<string> {
  const lines = alarms.map(({ alarm: { code, text, by } }) => ({ code, text, by: by?.name }));
  const { named, text, encoding, parts } = wordText(kind, lines, total, plan.wording, plan.ackWords[0] ?? 'OK');
  const body: MessageBody = {
    id: newId(),
    node: plan.node,
    route: plan.route,
    to,
    text,
    encoding,
    parts,
    queuedAt: tx.now,
    options: { priority: true },
    alarm: { kind, named: alarms.slice(0, named).map(({ alarm }) => alarm.id) },
  };
  const [seq = 0] = await tx.connection.reserve(1);
  const origin = (total === 1 ? alarms[0]?.origin : undefined) ?? '{}';
  await insertMessages(tx, [new Message(seq, body, { ...initialState(), told: true }, origin, null)]);
  return body.id;
}

/** Writes one text for all that a group is owed, unless the last was too recent. */
export async function writeGroup(tx: Transaction, group: Group): Promise<void> {
  const { node, number, kind } = group;
  const owed = 'node = $1 AND number = $2 AND owed = $3';
  const [[until = 0, lone] = []] = await tx.query<[number, string | null]>(
    'SELECT until, lone FROM alarm_groups WHERE node = $1 AND number = $2 AND kind = $3',
    node,
    number,
    kind,
  );
  const first = await tx.column<string>(
    `SELECT alarm FROM alerts WHERE ${owed} ORDER BY code LIMIT ${MAX_LINES}`,
    node,
    number,
    kind,
  );
  // The next round of the very same alarm is no further alarm, and does not wait.
  const isRepeat = kind === 'alert' && first.length === 1 && first[0] === lone;
  if (until > tx.now && !isRepeat) return tx.wakeBy(until);

  const alarms = await loadAlarms(tx, 'id', first);
  const plan = alarms[0]?.context.plan;
  if (!plan) return endWait(tx, group);
  const [total = 0] = await tx.column<number>(`SELECT count(*) FROM alerts WHERE ${owed}`, node, number, kind);
  const id = await queueText(tx, plan, number, kind, alarms, total);
  await tx.run(
    `UPDATE alerts SET owed = NULL, message = coalesce($4, message) WHERE ${owed}`,
    node,
    number,
    kind,
    kind === 'alert' ? id : null,
  );
  if (plan.groupSeconds === 0) return endWait(tx, group);
  await startWait(tx, group, Math.ceil(plan.groupSeconds * 1000), total === 1 ? first[0] : undefined);
}

/** Tells somebody which alarms stay open for them. */
export async function writeReminder(tx: Transaction, number: string, ids: string[]): Promise<void> {
  const alarms = await loadAlarms(tx, 'id', ids.slice(0, MAX_LINES));
  const plan = alarms.at(-1)?.context.plan;
  if (plan) await queueText(tx, plan, number, 'stillOpen', alarms, ids.length);
}

/** Makes the group's next text wait, unless it is about the alarm `lone` alone. */
export function startWait(tx: Transaction, { node, number, kind }: Group, ms: number, lone?: string): Promise<void> {
  tx.wakeBy(tx.now + ms);
  return tx.run(
    `INSERT INTO alarm_groups VALUES ($1, $2, $3, $4, $5)
     ON CONFLICT (node, number, kind) DO UPDATE SET until = excluded.until, lone = excluded.lone`,
    node,
    number,
    kind,
    tx.now + ms,
    lone ?? null,
  );
}

export function endWait(tx: Transaction, { node, number, kind }: Group): Promise<void> {
  return tx.run('DELETE FROM alarm_groups WHERE node = $1 AND number = $2 AND kind = $3', node, number, kind);
}
