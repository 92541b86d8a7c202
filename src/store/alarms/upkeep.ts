import type { OwedKind } from '../../alarm/alarm';
import { tagOf, WITHDRAWALS } from '../../alarm/text';
import type { Message } from '../../outbox/message';
import { OVERTAKEN_MS } from '../../outbox/reply-matching';
import type { Shift } from '../engine/feature';
import type { Transaction } from '../engine/transaction';
import { keepAsOld } from './old-alarms';
import { purgePlans, shortenWaits } from './plans';
import { hearReply } from './replies';
import { ALARMS_AT_ONCE, changeAlarms, tell, textsAbout, UNCLEARED, withdrawTexts } from './rows';
import { reviewAlarms, shiftSilences, wakeSilences } from './silences';
import { followTexts, writeGroup } from './texts';
import { contextOf, lockAlarms, silencesOf, workOf } from './work';

const PLAN_WAIT_MS = 10_000;
/** Each is read and written anew, so they are fewer than the rows that other purges delete. */
const PURGE_AT_ONCE = 500;

export function noteText(tx: Transaction, text: Message): void {
  if (!tagOf(text)) return;
  const { texts, replies } = workOf(tx);
  texts.set(text.body.id, text);
  if (text.lateReply) replies.push({ sms: text.lateReply, text });
  tx.news.alarms = true;
}

/** Does all that follows for the alarms from the transaction's work so far. One thing may lead to another. */
export async function finishWork(tx: Transaction): Promise<void> {
  const work = workOf(tx);
  while (!work.isEmpty) {
    await followTexts(tx);
    for (const { sms, text } of work.replies.splice(0)) {
      await hearReply(
        tx,
        { sms, polled: false, now: tx.now },
        { arrivedAt: tx.now, latest: [text] },
        tagOf(text)?.named,
      );
    }
    await followTexts(tx);
    for (const [name, group] of work.groups) {
      work.groups.delete(name);
      await lockAlarms(tx);
      await writeGroup(tx, group);
    }
  }
}

/** Ends the waits that are over. */
export async function wakeAlarms(tx: Transaction): Promise<void> {
  await lockAlarms(tx);
  const ids = await tx.column<string>(
    `SELECT id FROM alarms WHERE due <= $1 ORDER BY due LIMIT ${ALARMS_AT_ONCE}`,
    tx.now,
  );
  const woken = new Set((await changeAlarms(tx, ids, () => ({ type: 'wake' }))).map(({ id }) => id));
  // A salvaged store may have lost a node's plan, and its alarms then wait for the next deploy.
  const unplanned = ids.filter((id) => !woken.has(id));
  await tx.runBatch('UPDATE alarms SET due = $2 WHERE id IN LIST($1, text)', unplanned, tx.now + PLAN_WAIT_MS);
  await wakeGroups(tx);
}

export async function wakeGroups(tx: Transaction): Promise<void> {
  const groups = await tx.query<[string, string, OwedKind]>(
    `SELECT node, number, kind FROM alarm_groups WHERE until <= $1 ORDER BY until LIMIT ${ALARMS_AT_ONCE}`,
    tx.now,
  );
  for (const [node, number, kind] of groups) workOf(tx).addGroup({ node, number, kind });
  await finishWork(tx);
}

export async function shiftAlarms(tx: Transaction, shift: Shift): Promise<void> {
  const { byMs, from, to } = shift;
  await lockAlarms(tx);
  const silences = await silencesOf(tx);
  await shiftSilences(tx, shift);
  const ids = await tx.column<string>('SELECT id FROM alarms');
  while (ids.length > 0)
    await changeAlarms(tx, ids.splice(0, ALARMS_AT_ONCE), () => ({ type: 'clockStep', byMs, from, to }));
  await tx.run('UPDATE alarm_groups SET until = until + $1', byMs);
  workOf(tx).contexts.clear();
  await reviewAlarms(tx, silences);
}

export async function purgeAlarms(tx: Transaction, endedBy: number): Promise<void> {
  const rows = await tx.query<[string, string, string | null, number]>(
    `SELECT id, node, slot, done_at FROM alarms WHERE done_at <= $1 ORDER BY done_at LIMIT ${PURGE_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    endedBy,
  );
  if (rows.length === 0) return;
  for (const [id, node, slot] of rows) if (slot !== null) tell(tx, { node, id, ended: true });
  const ids = rows.map(([id]) => id);
  await keepAsOld(tx, new Map(rows.map(([id, , , doneAt]) => [id, doneAt])));
  await tx.runBatch('DELETE FROM alarms WHERE id IN LIST($1, text)', ids);
  await tx.runBatch('DELETE FROM alerts WHERE alarm IN LIST($1, text)', ids);
  await purgePlans(tx);
}

/** At a start. A computer without a battery clock may begin behind what it has stored, and must not wait to catch up. */
export async function catchUpWithClock(tx: Transaction): Promise<void> {
  const ahead = tx.now + OVERTAKEN_MS;
  for (const node of await tx.column<string>('SELECT DISTINCT node FROM alarm_groups')) {
    const context = await contextOf(tx, node);
    if (context) await shortenWaits(tx, context);
  }
  const sql = `SELECT id FROM alarms WHERE ${UNCLEARED} AND (changed_at IS NULL OR changed_at > $1)`;
  const ids = await tx.column<string>(sql, ahead);
  if (ids.length > 0) await lockAlarms(tx);
  while (ids.length > 0) {
    const alarms = await changeAlarms(tx, ids.splice(0, ALARMS_AT_ONCE), () => ({ type: 'clockBehind' }));
    // A text's own waits lie ahead too, so it is written anew.
    const texts = (await textsAbout(tx, alarms)).filter(
      (text) => tagOf(text)?.kind === 'alert' && text.body.queuedAt > ahead,
    );
    await withdrawTexts(tx, texts, WITHDRAWALS.clockBehind);
  }
  await wakeSilences(tx);
}
