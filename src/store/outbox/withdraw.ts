import type { Failure } from '../../common/errors';
import { callOffWait, type Withdrawal, withdrawMessage } from '../../outbox/ending';
import { type Filter, matcherOf } from '../../outbox/filter';
import { laneOf } from '../../outbox/lane';
import type { Message } from '../../outbox/message';
import type { Status } from '../../sms/status';
import type { Transaction } from '../engine/transaction';
import { RANK } from './index-rows';
import { marksOf, readMarks } from './marks';
import { changeMessages, seqOfId } from './messages';

const WITHDRAW_AT_ONCE = 500;

export type QueuePlace = [rank: number, seq: number];

export async function withdraw(
  tx: Transaction,
  target: { id: string } | { lane: number; sparesLapsingSkips?: boolean },
  status: Status,
  error: Failure,
  quiet?: boolean,
): Promise<number> {
  const withdrawal = { status, error, quiet };
  if ('id' in target) return withdrawAmong(tx, await seqOfId(tx, target.id), withdrawal, isUnmarked);
  const seqs = (await placesIn(tx, target.lane)).map(([, seq]) => seq);
  const isSpared = ({ state }: Message): boolean => !!target.sparesLapsingSkips && state.skipUntil !== undefined;
  return withdrawAmong(tx, seqs, withdrawal, (message) => isUnmarked(message) && !isSpared(message));
}

function placesIn(tx: Transaction, lane: number, after?: QueuePlace): Promise<QueuePlace[]> {
  return tx.query<QueuePlace>(
    `SELECT rank, seq FROM queue WHERE lane = $1 AND (rank, seq) > ($2, $3) ORDER BY rank, seq LIMIT ${WITHDRAW_AT_ONCE}`,
    lane,
    ...(after ?? [RANK.alert, 0]),
  );
}

export async function withdrawMatching(
  tx: Transaction,
  lane: number,
  filter: Filter,
  withdrawal: Withdrawal,
  after?: QueuePlace,
): Promise<{ count: number; next?: QueuePlace }> {
  const places = await placesIn(tx, lane, after);
  const seqs = places.map(([, seq]) => seq);
  const matches = matcherOf(filter);
  const count = await withdrawAmong(tx, seqs, withdrawal, (message) => isUnmarked(message) && matches(message));
  return { count, next: places.length === WITHDRAW_AT_ONCE ? places.at(-1) : undefined };
}

const isUnmarked = ({ isMarked }: Message): boolean => !isMarked;

/** Ends the waiting messages that `picks` chooses. One that is marked is recalled, and its settlement decides. */
export async function withdrawAmong(
  tx: Transaction,
  seqs: number[],
  withdrawal: Withdrawal,
  picks: (message: Message) => boolean = () => true,
): Promise<number> {
  let count = 0;
  await changeMessages(tx, seqs, (messages) => {
    for (const message of messages.values()) {
      if (!message.isWaiting || !picks(message)) continue;
      if (message.isMarked) tx.news.recalled.push(message.seq);
      withdrawMessage(message, withdrawal, tx.now);
      count++;
    }
  });
  return count;
}

/** Gives the ids of those that had not been recalled before. */
export async function recallMatching(
  tx: Transaction,
  lanes: number[],
  filter: Filter,
  withdrawal: Withdrawal,
): Promise<string[]> {
  await marksOf(tx).flush();
  const marks = (await tx.column<string>('SELECT entries FROM marks')).flatMap(readMarks);
  const matches = matcherOf(filter);
  const ids: string[] = [];
  const isMeant = (message: Message): boolean => {
    const { body, state, isMarked } = message;
    const isRecalled = isMarked && lanes.includes(laneOf(body, state).id) && matches(message);
    if (isRecalled && !state.recalled) ids.push(body.id);
    return isRecalled;
  };
  await withdrawAmong(
    tx,
    marks.map(([seq]) => seq),
    withdrawal,
    isMeant,
  );
  return ids;
}

export async function endWait(tx: Transaction, id: string, error: Failure, quiet: boolean): Promise<void> {
  await changeMessages(tx, await seqOfId(tx, id), (messages) => {
    for (const message of messages.values()) if (message.isAwaited) callOffWait(message, { error, quiet });
  });
}
