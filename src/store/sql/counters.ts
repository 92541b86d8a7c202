import type { Transaction } from './transaction';

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
const KEEP_MS = 2 * DAY_MS;

export type Tally = 'accepted' | 'delivered' | 'failed';

export const dayOf = (time: number): number => Math.floor(time / DAY_MS);
export const hourOf = (time: number): number => Math.floor(time / HOUR_MS);

export const partsCounter = (provider: string, day: number): string => `parts:${day}:${provider}`;
export const tallyCounter = (provider: string, hour: number, tally: Tally): string => `${tally}:${hour}:${provider}`;
/** Holds the time, in microseconds, at which the rate lets the provider's next part go. */
export const paceCounter = (provider: string): string => `pace:${provider}`;

/** Named numbers that lapse two days after their last change. */
export class Counters {
  private readonly changes = new Map<string, number>();

  constructor(private readonly tx: Transaction) {}

  add(name: string, amount: number): void {
    this.changes.set(name, (this.changes.get(name) ?? 0) + amount);
  }

  /** Reads a counter, and keeps other instances off it until the commit. */
  async lock(name: string): Promise<number> {
    const { tx } = this;
    if (tx.settings.shared)
      await tx.run('INSERT INTO counters VALUES ($1, 0, $2) ON CONFLICT DO NOTHING', name, tx.now + KEEP_MS);
    const [stored = 0] = await tx.column<number>('SELECT value FROM counters WHERE name = $1 FOR UPDATE', name);
    return stored + (this.changes.get(name) ?? 0);
  }

  async flush(): Promise<void> {
    await this.tx.runBatch(
      `INSERT INTO counters SELECT name, amount, $2 FROM ROWS($1, name text, amount bigint) AS r WHERE true ORDER BY name
       ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value, until = excluded.until`,
      [...this.changes].filter(([, amount]) => amount !== 0),
      this.tx.now + KEEP_MS,
    );
  }
}
