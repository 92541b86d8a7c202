import { type Context, type Group, type GroupWait, isOpen } from '../../alarm/alarm';
import { waysFor } from '../../alarm/delivery';
import { lengthText } from '../../alarm/mute';
import { mustWait, waitAfterText, waitBeforeRewrite } from '../../alarm/notify';
import type { HoldCause } from '../../alarm/record';
import { composeText, newsOf, tagOf, type TextNews } from '../../alarm/text';
import { MAX_LINES, type TextKind } from '../../alarm/wording';
import { newId } from '../../common/id';
import type { MessageBody } from '../../outbox/body';
import { initialState, Message } from '../../outbox/message';
import type { Transaction } from '../engine/transaction';
import { insertMessages, latestMessagesTo } from '../outbox/messages';
import { changeAlarms, loadAlarms, type Loaded, STAGE } from './rows';
import { lockAlarms, workOf } from './work';

/** Writes the texts that alarms owe people, and tells the alarms what became of them. */

/** Puts a text in the outbox. It has no output of its own to fire, so its end goes to the report nodes. */
async function queueText(
  tx: Transaction,
  kind: TextKind,
  to: string,
  loaded: Loaded[],
  total: number,
  context: Context,
  time?: string,
): Promise<string> {
  const alarms = loaded.map(({ alarm }) => alarm);
  const body = composeText({ id: newId(), run: tx.settings.run }, kind, to, alarms, total, context, time);
  const state = { ...initialState(), ...(kind === 'alert' && waysFor(alarms, to, context)) };
  const [seq = 0] = await tx.connection.reserve(1);
  const origin = (total === 1 ? loaded[0]?.origin : undefined) ?? '{}';
  const text = new Message(seq, body, state, origin, null);
  text.noteOutputFired();
  await insertMessages(tx, [text]);
  tx.news.alarms = true;
  return body.id;
}

/** Writes one text for all that a group is owed, unless it must wait. */
export async function writeGroup(tx: Transaction, group: Group): Promise<void> {
  const key = [group.node, group.number, group.kind];
  const owed = 'node = $1 AND number = $2 AND owed = $3';
  const [[[until = 0, lone] = []], first] = await Promise.all([
    tx.query<[number, string | null]>(
      'SELECT until, lone FROM alarm_groups WHERE node = $1 AND number = $2 AND kind = $3',
      ...key,
    ),
    tx.column<string>(`SELECT alarm FROM alerts WHERE ${owed} ORDER BY code LIMIT ${MAX_LINES}`, ...key),
  ]);
  if (mustWait(group.kind, { until, lone: lone ?? undefined }, first, tx.now)) return tx.wakeBy(until);

  const loaded = await loadAlarms(tx, 'id', first);
  const context = loaded[0]?.context;
  if (!context) return setWait(tx, group, undefined);
  const [total = 0] = await tx.column<number>(`SELECT count(*) FROM alerts WHERE ${owed}`, ...key);
  const held = await tx.column<string>(`SELECT alarm FROM alerts WHERE ${owed} AND held = 'group'`, ...key);
  const id = await queueText(tx, group.kind, group.number, loaded, total, context);
  await tx.run(
    `UPDATE alerts SET owed = NULL, message = coalesce($4, message) WHERE ${owed}`,
    ...key,
    group.kind === 'alert' ? id : null,
  );
  await setWait(tx, group, waitAfterText(first, context));
  await changeAlarms(tx, held, () => ({ type: 'release', number: group.number }));
}

function setWait(tx: Transaction, { node, number, kind }: Group, wait: GroupWait | undefined): Promise<void> {
  const known = kind === 'alert' ? workOf(tx).contexts.get(node)?.groupWaits : undefined;
  if (wait) known?.set(number, wait);
  else known?.delete(number);
  if (!wait)
    return tx.run('DELETE FROM alarm_groups WHERE node = $1 AND number = $2 AND kind = $3', node, number, kind);
  tx.wakeBy(wait.until);
  return tx.run(
    `INSERT INTO alarm_groups VALUES ($1, $2, $3, $4, $5)
     ON CONFLICT (node, number, kind) DO UPDATE SET until = excluded.until, lone = excluded.lone`,
    node,
    number,
    kind,
    wait.until,
    wait.lone ?? null,
  );
}

/** Tells somebody, at once, which alarms they have taken or which stay open for them. */
export async function writeAnswer(
  tx: Transaction,
  kind: 'confirmed' | 'stillOpen',
  number: string,
  ids: string[],
): Promise<void> {
  const first = await loadAlarms(tx, 'id', ids.slice(0, MAX_LINES));
  const loaded = first.filter(({ alarm }) => kind === 'confirmed' || !alarm.silence);
  const context = loaded.at(-1)?.context;
  if (context) await queueText(tx, kind, number, loaded, ids.length - (first.length - loaded.length), context);
}

/** Tells somebody that their reply has silenced an alarm's key, or without `lastsMs`, how it could have. */
export async function writeSilenced(tx: Transaction, number: string, id: string, lastsMs?: number): Promise<void> {
  for (const one of await loadAlarms(tx, 'id', [id]))
    await queueText(tx, 'silenced', number, [one], 1, one.context, lastsMs ? lengthText(lastsMs) : undefined);
}

/** Tells the alarms of the texts that this transaction has changed. */
export async function followTexts(tx: Transaction): Promise<void> {
  const { texts } = workOf(tx);
  for (const [id, text] of texts) {
    texts.delete(id);
    const kind = tagOf(text)?.kind;
    const news = newsOf(text);
    if (kind === 'stillOpen' && news.wasWithdrawn) await rewriteReminder(tx, text);
    if (kind === 'alert') await followAlert(tx, text.body, news);
  }
}

async function followAlert(tx: Transaction, { node, to }: MessageBody, news: TextNews): Promise<void> {
  await lockAlarms(tx);
  const ids = await tx.column<string>('SELECT alarm FROM alerts WHERE message = $1', news.id);
  const alarms = await changeAlarms(tx, ids, () => ({ type: 'text', news }));
  if (!news.wasWithdrawn && !news.failure) return;
  // A text that did not arrive is no reason for the next one to wait.
  const owedAgain = alarms.filter(({ alerts }) => alerts.some(({ number, owed }) => number === to && owed === 'alert'));
  if (news.failure && owedAgain.length === 0) return;
  const group: Group = { node, number: to, kind: 'alert' };
  await setWait(tx, group, waitBeforeRewrite(owedAgain.length, tx.now));
  workOf(tx).addGroup(group);
}

export async function noteHeld(tx: Transaction, node: string, cause: HoldCause, detail: string): Promise<void> {
  await lockAlarms(tx);
  // With EXISTS, a planner may join the two tables whole.
  const ids = await tx.column<string>(
    `SELECT id FROM alarms WHERE stage IN (${STAGE.passedOn}, ${STAGE.unanswered}) AND node = $1 AND 1 = (
       SELECT 1 FROM alerts WHERE alerts.alarm = alarms.id AND told_at IS NULL AND failed = 0 AND owed IS NULL
         AND coalesce(held, '') <> $2 LIMIT 1)`,
    node,
    cause,
  );
  await changeAlarms(tx, ids, () => ({ type: 'hold', cause, detail }));
}

/** A reminder that was withdrawn for one of its alarms is written again for the others, unless they have had a later one. */
async function rewriteReminder(tx: Transaction, reminder: Message): Promise<void> {
  const { seq, body } = reminder;
  const latest = await latestMessagesTo(tx, body.to);
  if (latest.some((other) => other.seq > seq && tagOf(other)?.kind === 'stillOpen')) return;
  await lockAlarms(tx);
  const named = await loadAlarms(tx, 'id', tagOf(reminder)?.named ?? []);
  await writeAnswer(
    tx,
    'stillOpen',
    body.to,
    named.filter(({ alarm }) => isOpen(alarm)).map(({ alarm }) => alarm.id),
  );
}
