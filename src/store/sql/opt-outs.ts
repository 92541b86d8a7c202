import { numberKey, sameNumber } from '../../message/phone';
import { isoTime, type Message } from '../message';
import type { Transaction } from './transaction';

/** The stored spellings of these numbers. */
async function listed(tx: Transaction, numbers: string[]): Promise<Map<string, string[]>> {
  const rows = await tx.queryBatch<[number, string]>(
    'SELECT peer, number FROM opt_outs WHERE peer IN LIST($1, bigint)',
    numbers.map(numberKey),
  );
  const byPeer = new Map<number, string[]>();
  for (const [peer, number] of rows) byPeer.set(peer, [...(byPeer.get(peer) ?? []), number]);
  const spellings = (number: string): string[] =>
    byPeer.get(numberKey(number))?.filter((stored) => sameNumber(stored, number)) ?? [];
  return new Map(numbers.map((number) => [number, spellings(number)]));
}

export async function findOptedOut(tx: Transaction, messages: Message[]): Promise<Set<Message>> {
  if (messages.length === 0 || (await tx.query('SELECT 1 FROM opt_outs LIMIT 1')).length === 0) return new Set();
  const spellings = await listed(
    tx,
    messages.map(({ body }) => body.to),
  );
  return new Set(messages.filter(({ body }) => spellings.get(body.to)?.length));
}

export async function setOptOut(tx: Transaction, numbers: string[], optedOut: boolean): Promise<void> {
  const rowsOf = (list: string[]): unknown[][] => list.map((number) => [numberKey(number), number]);
  if (optedOut) {
    return tx.runBatch(
      'INSERT INTO opt_outs SELECT peer, number, $2 FROM ROWS($1, peer bigint, number text) AS r WHERE true ON CONFLICT DO NOTHING',
      rowsOf(numbers),
      tx.now,
    );
  }
  await tx.runBatch(
    'DELETE FROM opt_outs WHERE AMONG(opt_outs, $1, peer bigint, number text)',
    rowsOf([...(await listed(tx, numbers)).values()].flat()),
  );
}

export async function optOuts(tx: Transaction): Promise<{ number: string; at: string }[]> {
  const rows = await tx.query<[string, number]>('SELECT number, at FROM opt_outs ORDER BY at, number');
  return rows.map(([number, at]) => ({ number, at: isoTime(at) }));
}
