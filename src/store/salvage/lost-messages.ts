import { failure } from '../../common/errors';
import { isId } from '../../common/id';
import { giveUp } from '../../outbox/ending';
import type { Lane } from '../../outbox/lane';
import { initialState, Message } from '../../outbox/message';
import type { Transaction } from '../engine/transaction';
import { eventsOf } from '../events/writer';
import type { DamagedFile } from './damaged-file';

/** A message whose row is lost, as far as the indexes and the queue still tell of it. */
export interface LostMessage {
  id?: string;
  /** The recipient's last digits. */
  peer?: number;
  /** Known if it was waiting in the outbox. */
  lane?: Lane;
}

const LOST = failure(
  'store',
  'The message was waiting in a part of the SMS store that was damaged. Its recipient and text could not be salvaged.',
);

/** It reads the queue as it was copied, so call it before the queue is rebuilt. */
export async function findLostMessages(tx: Transaction, source: DamagedFile): Promise<LostMessage[]> {
  const kept = new Set(await tx.column<number>('SELECT seq FROM messages'));
  const lost = new Map<number, LostMessage>();
  const note = (seq: unknown, fact: LostMessage): void => {
    if (typeof seq === 'number' && !kept.has(seq)) lost.set(seq, { ...lost.get(seq), ...fact });
  };
  source.walk(source.rootOf('messages_id') ?? 0, ({ values: [id, seq] }) => {
    if (typeof id === 'string' && isId(id)) note(seq, { id });
  });
  source.walk(source.rootOf('messages_peer') ?? 0, ({ values: [peer, seq] }) => note(seq, { peer: Number(peer) }));
  const waiting = await tx.query<[number, string]>(
    'SELECT seq, lanes.lane FROM queue JOIN lanes ON lanes.id = queue.lane WHERE seq NOT IN (SELECT seq FROM messages)',
  );
  for (const [seq, lane] of waiting) note(seq, { lane: JSON.parse(lane) as Lane });
  return [...lost].sort(([a], [b]) => a - b).map(([, message]) => message);
}

/** Fires output 2 for each that was waiting, so that its flow still learns what became of it. */
export function failLostMessages(tx: Transaction, lost: LostMessage[]): void {
  for (const { id = '', lane } of lost) {
    if (!lane) continue;
    const { node, route } = lane;
    const body = { id, node, route, to: '', text: '', encoding: 'gsm7', parts: 0, queuedAt: tx.now } as const;
    const message = new Message(0, body, initialState(), '{}', null);
    giveUp(message, 'unknown', LOST, tx.now);
    if (message.outcome) eventsOf(tx).add(node, message.outcome, { owner: node, origin: message.origin });
  }
}
