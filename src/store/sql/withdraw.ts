import type { Failure } from '../../message/errors';
import type { Status } from '../../message/status';
import { type Filter, matcherOf } from '../filter';
import { laneOf } from '../lane';
import type { Message } from '../message';
import { callOffWait, recallMessage, type Withdrawal, withdrawMessage } from '../rules/withdrawal';
import type { QueuePlace } from '../store';
import { readMarks } from './marks';
import { changeMessages } from './messages';
import { seqOfId } from './settle';
import type { Transaction } from './transaction';

const WITHDRAW_AT_ONCE = 500;

export async function withdraw(
  tx: Transaction,
  target: { id: string } | { lane: number },
  status: Status,
  error: Failure,
  quiet?: boolean,
): Promise<number> {
  const withdrawal = { status, error, quiet };
  if ('id' in target) return withdrawAmong(tx, await seqOfId(tx, target.id), withdrawal, () => true);
  return (await withdrawMatching(tx, target.lane, {}, withdrawal)).count;
}

export async function withdrawMatching(
  tx: Transaction,
  lane: number,
  filter: Filter,
  withdrawal: Withdrawal,
  after?: QueuePlace,
): Promise<{ count: number; next?: QueuePlace }> {
  const places = await tx.query<QueuePlace>(
    `SELECT rank, seq FROM queue WHERE lane = $1 AND (rank, seq) > ($2, $3) ORDER BY rank, seq LIMIT ${WITHDRAW_AT_ONCE}`,
    lane,
    ...(after ?? [-1, 0]),
  );
  const count = await withdrawAmong(
    tx,
    places.map(([, seq]) => seq),
    withdrawal,
    matcherOf(filter),
  );
  return { count, next: places.length === WITHDRAW_AT_ONCE ? places.at(-1) : undefined };
}

async function withdrawAmong(
  tx: Transaction,
  seqs: number[],
  withdrawal: Withdrawal,
  picks: (message: Message) => boolean,
): Promise<number> {
  let count = 0;
  await changeMessages(tx, seqs, (messages) => {
    for (const message of messages.values()) {
      if (!message.isWaiting || message.isMarked || !picks(message)) continue;
      withdrawMessage(message, withdrawal, tx.now);
      count++;
    }
  });
  return count;
}

export async function recallMatching(
  tx: Transaction,
  lanes: number[],
  filter: Filter,
  withdrawal: Withdrawal,
): Promise<void> {
  await tx.marks.flush();
  const marks = (await tx.column<string>('SELECT entries FROM marks')).flatMap(readMarks);
  const matches = matcherOf(filter);
  await changeMessages(
    tx,
    marks.map(([seq]) => seq),
    (messages) => {
      for (const message of messages.values()) {
        if (!message.isMarked || !lanes.includes(laneOf(message.body, message.state).id) || !matches(message)) continue;
        recallMessage(message, withdrawal);
        tx.recalled.push(message.seq);
      }
    },
  );
}

export async function endWait(tx: Transaction, id: string, error: Failure, quiet: boolean): Promise<void> {
  await changeMessages(tx, await seqOfId(tx, id), (messages) => {
    for (const message of messages.values()) if (message.isAwaited) callOffWait(message, { error, quiet });
  });
}
