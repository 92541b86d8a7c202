import { MAX_LINES } from '../../message/alarm/wording';
import { isDefinite, isFinal } from '../../message/status';
import type { MessageBody } from '../body';
import type { Message } from '../message';
import { latestMessagesTo } from '../sql/messages';
import type { Transaction } from '../sql/transaction';
import { firstTold, IS_TOLD, oweNotices } from './alerts';
import { reportProblem, saveAlarms } from './effects';
import { lockAlarms } from './plans';
import { loadAlarms, STAGE } from './rows';
import { isOpen, textFailed } from './rules';
import { endWait, startWait, writeReminder } from './texts';
import { wasWithdrawn } from './withdrawal';

/** Many alarms tend to clear one after another, and a text about them all is not written anew for each. */
const REWRITE_PAUSE_MS = 2000;

/** Brings the alerts up to date with the texts that this transaction has changed. */
export async function followTexts(tx: Transaction): Promise<void> {
  for (const text of tx.alarms.texts.values()) {
    const { body, state } = text;
    tx.alarms.texts.delete(body.id);
    if (body.alarm?.kind === 'stillOpen' && wasWithdrawn(text)) await remindAgain(tx, text);
    if (body.alarm?.kind !== 'alert') continue;
    await lockAlarms(tx);
    if (mayHaveArrived(text)) await noteTold(tx, text);
    else await tx.run(`UPDATE alerts SET told_at = NULL WHERE message = $1 AND ${IS_TOLD}`, body.id);
    // A text that no report came for has not failed.
    const isUnreported = state.status === 'unknown' && state.sentAt !== undefined;
    if (!isFinal(state.status) || state.status === 'delivered' || isUnreported) continue;
    if (wasWithdrawn(text)) await oweAgain(tx, body);
    else await noteFailure(tx, text);
  }
}

export function mayHaveArrived({ state: { status, sentAt, doubted } }: Message): boolean {
  return (sentAt !== undefined || doubted !== undefined) && (status === 'delivered' || !isDefinite(status));
}

async function noteTold(tx: Transaction, { body, state }: Message): Promise<void> {
  const named = body.alarm?.named ?? [];
  const toldBefore = new Set((await firstTold(tx, named)).map(([id, number]) => `${id} ${number}`));
  await tx.run(
    `UPDATE alerts SET told_at = coalesce(told_at, $2), simulated = $3
     WHERE message = $1 AND (told_at IS NULL OR simulated <> $3)`,
    body.id,
    tx.now,
    state.via?.simulated ? 1 : 0,
  );
  // Somebody whose text left just as its alarm was taken or cleared is owed the same notice as the others.
  const news = named.filter((id) => !toldBefore.has(`${id} ${body.to}`));
  const closed = (await loadAlarms(tx, 'id', news)).filter(({ alarm }) => !isOpen(alarm));
  if (closed.length === 0) return;
  const told = (await firstTold(tx, news)).filter(([, number]) => number === body.to);
  await oweNotices(tx, closed, told);
}

/** A text that was withdrawn for one of its alarms is written again for those that are still open. */
async function oweAgain(tx: Transaction, { id, node, to }: MessageBody): Promise<void> {
  const open = await tx.query(
    `UPDATE alerts SET owed = 'alert', message = NULL
     WHERE message = $1 AND (SELECT stage FROM alarms WHERE id = alerts.alarm) < ${STAGE.closed} RETURNING 1`,
    id,
  );
  const group = { node, number: to, kind: 'alert' } as const;
  if (open.length > MAX_LINES) return startWait(tx, group, REWRITE_PAUSE_MS);
  await endWait(tx, group);
  tx.alarms.addGroup(group);
}

/** So is a reminder, unless a later one has taken its place. */
async function remindAgain(tx: Transaction, { seq, body }: Message): Promise<void> {
  const latest = await latestMessagesTo(tx, body.to);
  if (latest.some((other) => other.seq > seq && other.body.alarm?.kind === 'stillOpen')) return;
  await lockAlarms(tx);
  const named = await loadAlarms(tx, 'id', body.alarm?.named ?? []);
  const open = named.filter(({ alarm }) => isOpen(alarm)).map(({ alarm }) => alarm.id);
  await writeReminder(tx, body.to, open);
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
