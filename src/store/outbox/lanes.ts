import type { Lane } from '../../outbox/lane';
import type { Connection } from '../engine/database';
import type { Queries } from '../engine/queries';
import { perTransaction, type Transaction } from '../engine/transaction';

/** Keeps each lane's size, so that nothing ever has to count the backlog. */
export class LaneSizes {
  private readonly changes = new Map<Lane, number>();

  constructor(private readonly tx: Queries) {}

  add(lane: Lane, amount: number): void {
    this.changes.set(lane, (this.changes.get(lane) ?? 0) + amount);
  }

  async total(): Promise<number> {
    const [stored = 0] = await this.tx.column<number>('SELECT CAST(coalesce(sum(size), 0) AS bigint) FROM lanes');
    return [...this.changes.values()].reduce((sum, amount) => sum + amount, stored);
  }

  /** It does not flush, since these rows are locked last. */
  async list(): Promise<{ lane: Lane; size: number }[]> {
    const rows = await this.tx.query<[number, string, number]>('SELECT id, lane, size FROM lanes');
    const sizes = new Map(rows.map(([id, lane, size]) => [id, { lane: JSON.parse(lane) as Lane, size }]));
    for (const [lane, amount] of this.changes)
      sizes.set(lane.id, { lane, size: (sizes.get(lane.id)?.size ?? 0) + amount });
    return [...sizes.values()].filter(({ size }) => size > 0);
  }

  async flushLast(): Promise<void> {
    const changed = [...this.changes].filter(([, amount]) => amount !== 0);
    await this.tx.runBatch(
      `INSERT INTO lanes SELECT * FROM ROWS($1, id bigint, size bigint, lane text) AS r WHERE true ORDER BY id
       ON CONFLICT (id) DO UPDATE SET size = lanes.size + excluded.size`,
      changed.map(([lane, amount]) => [lane.id, amount, JSON.stringify(lane)]),
    );
  }
}

export const lanesOf = perTransaction((tx) => new LaneSizes(tx));

export async function filledLanes(source: Connection): Promise<{ lane: Lane; size: number }[]> {
  const rows = await source.query<[string, number]>('SELECT lane, size FROM lanes WHERE size > 0');
  return rows.map(([lane, size]) => ({ lane: JSON.parse(lane) as Lane, size }));
}

/** Adds another store's lanes to this one's. */
export async function addLanes(source: Connection, tx: Transaction): Promise<void> {
  for (const { lane, size } of await filledLanes(source)) {
    lanesOf(tx).add(lane, size);
    tx.news.lanes.add(lane);
  }
}
