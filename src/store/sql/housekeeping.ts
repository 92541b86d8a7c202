import { purgeAlarms, wakeAlarms } from '../alarms/advance';
import { wake } from '../rules/deadlines';
import { DAY_MS } from './counters';
import { least } from './database';
import { adoptEvents, detachOrigins } from './events';
import { deleteRefs, refsOf } from './index-rows';
import { changeMessages, COLUMNS, messageFrom, type MessageRow } from './messages';
import { releaseOverdue } from './reassembly';
import { retryParked } from './reports';
import { refuseIfSealed } from './seal';
import { recoverMarks } from './settle';
import type { Transaction } from './transaction';

/** Each round is bounded, so that it never holds up sending for long. */
const WAKES_AT_ONCE = 500;
const PURGE_AT_ONCE = 2000;
/** What is due may be locked by another instance, which is no reason to spin. */
const SHARED_PAUSE_MS = 20;

const DUE_TIMES = `SELECT ${least('wake_at', 'messages')}, ${least('due', 'parked')}, ${least('due', 'fragments')},
  ${least('done_at', 'messages')}, ${least('at', 'inbox')}, ${least('until', 'seen')},
  ${least('due', 'alarms')}, ${least('until', 'alarm_groups')}, ${least('done_at', 'alarms')}`;

/** What the process that used the store before may have left half done. */
export async function recover(tx: Transaction): Promise<void> {
  await refuseIfSealed(tx.connection);
  await recoverMarks(tx, tx.settings.instance);
  await retryParked(tx, Number.MAX_SAFE_INTEGER);
}

/** Does what has come due, and notes when to come again. With nothing due it only reads, to spare SD cards. */
export async function housekeep(tx: Transaction): Promise<void> {
  const due = await dueTimes(tx);
  if (due.parked <= tx.now) await retryParked(tx, tx.now);
  if (due.wake <= tx.now) await wakeMessages(tx);
  if (due.fragments <= tx.now) await releaseOverdue(tx);
  if (due.alarms <= tx.now) await wakeAlarms(tx);
  if (due.purge <= tx.now) await purge(tx);
  if (tx.settings.shared && (await tx.isMember())) {
    await recoverMarks(tx, null);
    await adoptEvents(tx);
  }
  const busy = Math.min(...Object.values(due)) <= tx.now;
  const next = Math.min(...Object.values(busy ? await dueTimes(tx) : due));
  tx.wakeBy(tx.settings.shared ? Math.max(next, tx.now + SHARED_PAUSE_MS) : next);
}

async function dueTimes(
  tx: Transaction,
): Promise<Record<'wake' | 'parked' | 'fragments' | 'alarms' | 'purge', number>> {
  const [row = []] = await tx.query<(number | null)[]>(DUE_TIMES);
  const at = (index: number): number => row[index] ?? Infinity;
  const retention = retentionOf(tx);
  // Purging late gathers many records into one write.
  const slack = Math.min(retention / 20, 600_000);
  return {
    wake: at(0),
    parked: at(1),
    fragments: at(2),
    alarms: Math.min(at(6), at(7)),
    purge: Math.min(at(8) + retention, at(3) + retention, at(4) + retention, at(5)) + slack,
  };
}

function retentionOf(tx: Transaction): number {
  return Math.ceil(tx.settings.retentionDays * DAY_MS);
}

async function wakeMessages(tx: Transaction): Promise<void> {
  const seqs = await tx.column<number>(
    `SELECT seq FROM messages WHERE wake_at <= $1 ORDER BY wake_at LIMIT ${WAKES_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    tx.now,
  );
  await changeMessages(tx, seqs, (messages) => messages.forEach((message) => wake(message, tx.now)));
}

async function purge(tx: Transaction): Promise<void> {
  // This commit's events take their copies of the shared origins first.
  await tx.events.flush();
  const before = tx.now - retentionOf(tx);
  const rows = await tx.query<MessageRow>(
    `SELECT ${COLUMNS} FROM messages WHERE done_at <= $1 ORDER BY done_at LIMIT ${PURGE_AT_ONCE} FOR UPDATE SKIP LOCKED`,
    before,
  );
  const messages = rows.map(messageFrom);
  await tx.runBatch(
    'DELETE FROM messages WHERE seq IN LIST($1, bigint)',
    messages.map(({ seq }) => seq),
  );
  await deleteRefs(
    tx,
    messages.flatMap((message) => refsOf(message).map((ref) => [ref, message.seq])),
  );

  const uses = new Map<number, number>();
  for (const { origin } of messages) if (typeof origin === 'number') uses.set(origin, (uses.get(origin) ?? 0) + 1);
  await tx.runBatch(
    'UPDATE origins SET uses = origins.uses - r.uses FROM ROWS($1, seq bigint, uses bigint) AS r WHERE origins.seq = KEY(r.seq)',
    [...uses],
  );
  const unused = (
    await tx.queryBatch<[number]>('SELECT seq FROM origins WHERE seq IN LIST($1, bigint) AND uses <= 0', [
      ...uses.keys(),
    ])
  ).flat();
  await detachOrigins(tx, unused);
  await tx.runBatch('DELETE FROM origins WHERE seq IN LIST($1, bigint)', unused);

  await purgeAlarms(tx, before);
  const oldest = `LIMIT ${PURGE_AT_ONCE} FOR UPDATE SKIP LOCKED`;
  await tx.runBatch(
    'DELETE FROM inbox WHERE seq IN LIST($1, bigint)',
    await tx.column(`SELECT seq FROM inbox WHERE at <= $1 ORDER BY at ${oldest}`, before),
  );
  await tx.runBatch(
    'DELETE FROM seen WHERE name IN LIST($1, text)',
    await tx.column(`SELECT name FROM seen WHERE until <= $1 ORDER BY until ${oldest}`, tx.now),
  );
  await tx.run('DELETE FROM counters WHERE until <= $1', tx.now);
  await tx.run('DELETE FROM lanes WHERE id IN (SELECT id FROM lanes WHERE size = 0 FOR UPDATE SKIP LOCKED)');
}
