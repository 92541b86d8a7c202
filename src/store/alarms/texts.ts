import { MAX_LINES, type TextKind, wordText } from '../../message/alarm/wording';
import { newId } from '../../message/id';
import { isDefinite, isFinal } from '../../message/status';
import type { MessageBody } from '../body';
import { initialState, Message } from '../message';
import { insertMessages } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import type { AlarmPlan } from './alarm';
import { reportProblem, saveAlarms, wasWithdrawn } from './effects';
import type { Group } from './pending';
import { lockAlarms } from './plans';
import { loadAlarms, type Loaded, STAGE } from './rows';
import { textFailed } from './rules';

/** Writes the texts that alarms owe people, and follows what becomes of them. */

/** Puts a text in the outbox. It has no output of its own to fire, so its end goes to the report nodes. */
export async function queueText(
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
  await tx.run(
    `INSERT INTO alarm_groups VALUES ($1, $2, $3, $4, $5)
     ON CONFLICT (node, number, kind) DO UPDATE SET until = excluded.until, lone = excluded.lone`,
    node,
    number,
    kind,
    tx.now + Math.ceil(plan.groupSeconds * 1000),
    total === 1 ? (first[0] ?? null) : null,
  );
  tx.wakeBy(tx.now + plan.groupSeconds * 1000);
}

function endWait(tx: Transaction, { node, number, kind }: Group): Promise<void> {
  return tx.run('DELETE FROM alarm_groups WHERE node = $1 AND number = $2 AND kind = $3', node, number, kind);
}

/** Brings the alerts up to date with the texts that this transaction has changed. */
export async function followTexts(tx: Transaction): Promise<void> {
  for (const text of tx.alarms.texts.values()) {
    tx.alarms.texts.delete(text.body.id);
    if (text.body.alarm?.kind !== 'alert') continue;
    await lockAlarms(tx);
    const { status, sentAt, doubted, via } = text.state;
    const hasFailed = isFinal(status) && status !== 'delivered' && !(status === 'unknown' && sentAt !== undefined);
    const mayBeRead = (sentAt !== undefined || doubted !== undefined) && !(hasFailed && isDefinite(status));
    await noteTold(tx, text.body.id, mayBeRead, via?.simulated === true);
    if (hasFailed && wasWithdrawn(text)) await oweAgain(tx, text.body);
    else if (hasFailed) await noteFailure(tx, text);
  }
}

async function noteTold(tx: Transaction, id: string, mayBeRead: boolean, simulated: boolean): Promise<void> {
  if (!mayBeRead) return tx.run('UPDATE alerts SET told_at = NULL WHERE message = $1 AND told_at IS NOT NULL', id);
  await tx.run(
    'UPDATE alerts SET told_at = $2, simulated = $3 WHERE message = $1 AND told_at IS NULL',
    id,
    tx.now,
    Number(simulated),
  );
}

/** A text that was withdrawn for one of its alarms is written again, at once, for those that are still open. */
async function oweAgain(tx: Transaction, { id, node, to }: MessageBody): Promise<void> {
  await tx.run(
    `UPDATE alerts SET owed = 'alert', message = NULL
     WHERE message = $1 AND EXISTS (SELECT 1 FROM alarms WHERE id = alerts.alarm AND stage < ${STAGE.closed})`,
    id,
  );
  const group = { node, number: to, kind: 'alert' } as const;
  await endWait(tx, group);
  tx.alarms.addGroup(group);
}

async function noteFailure(tx: Transaction, { body, state }: Message): Promise<void> {
  const failed = await tx.query<[string, string]>(
    'UPDATE alerts SET failed = 1 WHERE message = $1 AND failed = 0 RETURNING alarm, name',
    body.id,
  );
  const [[id, name] = []] = failed;
  if (id === undefined || name === undefined) return;
  const detail = `The text to ${JSON.parse(name) as string} failed. ${state.error?.message ?? ''}`;
  reportProblem(tx, { node: body.node, id }, detail);

  const ids = failed.map(([alarm]) => alarm);
  const hopeful = await tx.queryBatch<[string, number]>(
    'SELECT alarm, step FROM alerts WHERE alarm IN LIST($1, text) AND failed = 0',
    ids,
  );
  const stepsWithHope = new Set(hopeful.map((row) => row.join(' ')));
  const loaded = await loadAlarms(tx, 'id', ids);
  for (const { alarm, effects, context } of loaded) {
    effects.push(...textFailed(alarm, detail, !stepsWithHope.has(`${alarm.id} ${alarm.stepsBegun}`), context));
  }
  await saveAlarms(tx, loaded);
}
