import { failure } from '../../common/errors';
import { giveUp } from '../../outbox/ending';
import type { Message } from '../../outbox/message';
import { remakeJournal } from '../alarms/old-alarms';
import { DERIVED } from '../engine/feature';
import { Transaction } from '../engine/transaction';
import { TABLES } from '../features';
import { IndexWriter, NO_INDEX_ROWS } from '../outbox/index-rows';
import { lanesOf } from '../outbox/lanes';
import { readMarks } from '../outbox/marks';
import { changeMessages, readMessages } from '../outbox/messages';

/** The tables that follow from the messages and the alarms alone. */
export const REBUILT = TABLES.filter(({ loss }) => loss === DERIVED).map(({ name }) => name);
const MESSAGES_AT_ONCE = 2000;

const MAYBE_SENT = failure('in_doubt', 'The SMS store was damaged, and cannot tell whether the message was submitted.');

/** Makes all that is derived agree with the messages and alarms that were saved. */
export async function rebuild(tx: Transaction, areMarksWhole: boolean): Promise<void> {
  const marks = (await tx.column<string>('SELECT entries FROM marks')).flatMap(readMarks);
  const marked = new Set(marks.map(([seq]) => seq));
  const queued = areMarksWhole ? undefined : new Set(await tx.column<number>('SELECT seq FROM queue'));
  for (const table of REBUILT) await tx.run(`DELETE FROM ${table}`);

  const maybeSent: number[] = [];
  const seqs = await tx.column<number>('SELECT seq FROM messages ORDER BY seq');
  for (let start = 0; start < seqs.length; start += MESSAGES_AT_ONCE) {
    const messages = await readMessages(tx, seqs.slice(start, start + MESSAGES_AT_ONCE));
    for (const message of messages.filter(({ state }) => state.phase === 'ready')) {
      message.isMarked = marked.has(message.seq);
      if (!message.isMarked && queued && !queued.has(message.seq)) maybeSent.push(message.seq);
    }
    await writeIndexes(tx, messages);
  }
  await recountOrigins(tx);
  await remakeJournal(tx);
  await changeMessages(tx, maybeSent, (messages) => messages.forEach((message) => doubt(message, tx.now)));
}

/** The hourly figures count these messages already, so this uses a Transaction whose counters are never written. */
async function writeIndexes({ connection, now, settings }: Transaction, messages: Message[]): Promise<void> {
  const uncounted = new Transaction(connection, now, settings, []);
  const indexes = new IndexWriter(uncounted);
  for (const message of messages) indexes.add(message, NO_INDEX_ROWS);
  await indexes.write();
  await lanesOf(uncounted).flushLast();
}

/** A message whose flow message is lost goes on with an empty one. An origin without messages may serve an event. */
async function recountOrigins(tx: Transaction): Promise<void> {
  await tx.run('UPDATE origins SET uses = 0');
  await tx.run(
    `INSERT INTO origins (seq, uses, origin)
     SELECT shared_origin, count(*), '{}' FROM messages WHERE shared_origin IS NOT NULL GROUP BY shared_origin
     ON CONFLICT (seq) DO UPDATE SET uses = excluded.uses`,
  );
  await tx.run(
    'DELETE FROM origins WHERE uses = 0 AND seq NOT IN (SELECT shared_origin FROM events WHERE shared_origin IS NOT NULL)',
  );
}

/** Its mark is lost, and with it the provider that could be asked. */
function doubt(message: Message, now: number): void {
  if (message.body.failOnDoubt) return giveUp(message, 'unknown', MAYBE_SENT, now);
  message.state.maybeDuplicate = true;
  message.changed = true;
}
