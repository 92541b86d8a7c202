import { DAY_MS, HOUR_MS } from '../../common/time';
import type { Queries } from './queries';

const KEEP_MS = 2 * DAY_MS;
const KEEP_TRAFFIC_MS = 400 * DAY_MS;

export type Tally = 'accepted' | 'delivered' | 'failed';

export const dayOf = (time: number): number => Math.floor(time / DAY_MS);
export const hourOf = (time: number): number => Math.floor(time / HOUR_MS);

export const partsCounter = (provider: string, day: number): string => `parts:${day}:${provider}`;
/** Holds the time, in microseconds, at which the rate lets the provider's next part go. */
export const paceCounter = (provider: string): string => `pace:${provider}`;

/** The traffic counters' names begin with this, which sorts after those of all the others. */
export const TRAFFIC = 'traffic';
/** Without a day, it is that of the totals, which only ever rise. */
export const trafficPrefix = (day?: number): string =>
  `${TRAFFIC}:${day === undefined ? 'all' : String(day).padStart(6, '0')}:`;

export const tallyCounter = (provider: string, hour: number, tally: Tally): string => `${tally}:${hour}:${provider}`;

/** Named numbers that lapse two days after their last change, or 400 days if they count traffic. */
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
    this.locked = true;
    await tx.run(
      "INSERT INTO counters VALUES ('lock', 0, $1) ON CONFLICT (name) DO UPDATE SET until = excluded.until",
      tx.now + KEEP_MS,
    );
  }

  /** Reads a counter that no other instance can change until the commit. */
  async lock(name: string): Promise<number> {
    const { tx } = this;
    await this.lockAll();
    const [stored = 0] = await tx.column<number>('SELECT value FROM counters WHERE name = $1', name);
    return stored + (this.changes.get(name) ?? 0);
  }

  async flush(): Promise<void> {
    const untilOf = (name: string): number => this.tx.now + (name.startsWith(TRAFFIC) ? KEEP_TRAFFIC_MS : KEEP_MS);
    await this.tx.runBatch(
      `INSERT INTO counters SELECT * FROM ROWS($1, name text, amount bigint, until bigint) AS r WHERE true ORDER BY name
       ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value, until = excluded.until`,
      [...this.changes].filter(([, amount]) => amount !== 0).map(([name, amount]) => [name, amount, untilOf(name)]),
    );
  }
}
