import type { Queries } from './queries';

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
const KEEP_MS = 2 * DAY_MS;

export type Tally = 'accepted' | 'delivered' | 'failed';

export const dayOf = (time: number): number => Math.floor(time / DAY_MS);
export const hourOf = (time: number): number => Math.floor(time / HOUR_MS);

export const partsCounter = (provider: string, day: number): string => `parts:${day}:${provider}`;
/** Holds the time, in microseconds, at which the rate lets the provider's next part go. */
export const paceCounter = (provider: string): string => `pace:${provider}`;

let lastTally = { provider: '', hour: 0, tally: '', name: '' };

/** A batch asks for the same name again and again, and a name that was just built must be hashed anew. */
export function tallyCounter(provider: string, hour: number, tally: Tally): string {
  if (lastTally.provider !== provider || lastTally.hour !== hour || lastTally.tally !== tally) {
    lastTally = { provider, hour, tally, name: `${tally}:${hour}:${provider}` };
  }
  return lastTally.name;
}

/** Named numbers that lapse two days after their last change. */
export class Counters {
  private readonly changes = new Map<string, number>();
  private locked = false;

  constructor(private readonly tx: Queries) {}

  add(name: string, amount: number): void {
    this.changes.set(name, (this.changes.get(name) ?? 0) + amount);
  }

  /**
   * Makes other instances wait to do the same until the commit. One row is the lock for all counters, since instances
   * that claim for several providers would take a lock each in different orders.
   */
  async lockAll(): Promise<void> {
    const { tx } = this;
    if (!tx.settings.shared || this.locked) return;
    await tx.run(
      "INSERT INTO counters VALUES ('lock', 0, $1) ON CONFLICT (name) DO UPDATE SET until = excluded.until",
      tx.now + KEEP_MS,
    );
    this.locked = true;
  }

  /** Reads a counter that no other instance can change until the commit. */
  async lock(name: string): Promise<number> {
    const { tx } = this;
    await this.lockAll();
    const [stored = 0] = await tx.column<number>('SELECT value FROM counters WHERE name = $1', name);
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
