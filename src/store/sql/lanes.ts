import type { Lane } from '../lane';
import type { Queries } from './queries';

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

  /** It does not flush: every instance must lock these rows last, or they would deadlock. */
  async list(): Promise<{ lane: Lane; size: number }[]> {
    const rows = await this.tx.query<[number, string, number]>('SELECT id, lane, size FROM lanes');
    const sizes = new Map(rows.map(([id, lane, size]) => [id, { lane: JSON.parse(lane) as Lane, size }]));
    for (const [lane, amount] of this.changes)
      sizes.set(lane.id, { lane, size: (sizes.get(lane.id)?.size ?? 0) + amount });
    return [...sizes.values()].filter(({ size }) => size > 0);
  }

  async flush(): Promise<void> {
    const changed = [...this.changes].filter(([, amount]) => amount !== 0);
    await this.tx.runBatch(
      `INSERT INTO lanes SELECT * FROM ROWS($1, id bigint, size bigint, lane text) AS r WHERE true ORDER BY id
       ON CONFLICT (id) DO UPDATE SET size = lanes.size + excluded.size`,
      changed.map(([lane, amount]) => [lane.id, amount, JSON.stringify(lane)]),
    );
  }
}
