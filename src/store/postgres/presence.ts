import type pg from 'pg';
import type { Signal, StoreListener } from '../store';
import { APPLICATION, connect, discard, explainPostgres, NOW, SCHEMA } from './client';
import { CHANNEL } from './database';

const BEAT_MS = 2000;
/** An instance that has not been seen for this long is given up, and its work is taken over. */
const LEASE_MS = 15_000;
/** After an outage every lease has run out. The others get this long to come back before they are judged. */
const SETTLE_MS = 3 * BEAT_MS;

/**
 * This instance's standing among the others, on a connection of its own: its lease, its advisory locks, and the
 * notifications that it listens for.
 */
export class Presence {
  private client?: pg.Client;
  private connectedAt = 0;
  private timer?: NodeJS.Timeout;
  private closed = false;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly jobs = new Set<string>();

  constructor(
    private readonly url: string,
    private readonly instance: string,
    private readonly listener: StoreListener,
  ) {}

  async start(): Promise<void> {
    await this.inTurn(() => this.beat());
    this.scheduleBeat();
  }

  lead(job: string): Promise<boolean> {
    return this.inTurn(async () => {
      // A lock that is held already is lost only with its connection, which any query proves alive.
      const sql = this.jobs.has(job)
        ? 'SELECT $1::text IS NOT NULL AS held'
        : 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS held';
      const answer = await this.client?.query<{ held: boolean }>(sql, [`${SCHEMA} ${job}`]);
      if (answer?.rows[0]?.held) this.jobs.add(job);
      return this.jobs.has(job);
    }).catch(() => false);
  }

  async resign(job: string): Promise<void> {
    await this.inTurn(async () => {
      if (this.jobs.delete(job))
        await this.client?.query('SELECT pg_advisory_unlock(hashtextextended($1, 0))', [`${SCHEMA} ${job}`]);
    }).catch(() => undefined);
  }

  /** The lease is left to run out: after a deploy the same instance is back, and still holds its flow messages. */
  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    this.drop();
  }

  /** A connection runs one query at a time, and is dropped when one fails. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => this.drop());
    return result;
  }

  private scheduleBeat(): void {
    if (this.closed) return this.drop();
    this.timer = setTimeout(() => {
      this.inTurn(() => this.beat())
        .catch((error) => this.closed || this.listener.health(explainPostgres(error, this.url).error))
        .finally(() => this.scheduleBeat());
    }, BEAT_MS);
  }

  private async beat(): Promise<void> {
    const rejoining = !this.client;
    const client = this.client ?? (await this.join());
    await client.query(
      `INSERT INTO instances VALUES ($1, ${NOW}, '[]') ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at`,
      [this.instance],
    );
    if (rejoining) this.listener.health();
    if (performance.now() - this.connectedAt < SETTLE_MS) return;
    // Ending a frozen instance's sessions frees its locks. Without the right to, its lease is still ended.
    await client
      .query(
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = current_user AND application_name IN
           (SELECT $1 || id FROM instances WHERE seen_at < ${NOW} - $2)`,
        [APPLICATION, LEASE_MS],
      )
      .catch(() => undefined);
    await client.query(
      `DELETE FROM instances WHERE id IN (SELECT id FROM instances WHERE seen_at < ${NOW} - $1 FOR UPDATE SKIP LOCKED)`,
      [LEASE_MS],
    );
  }

  private async join(): Promise<pg.Client> {
    let client: pg.Client | undefined = undefined;
    client = await connect(this.url, this.instance, () => this.client === client && this.drop());
    this.client = client;
    this.connectedAt = performance.now();
    client.on('notification', ({ payload }) => this.hear(payload ?? ''));
    await client.query(`LISTEN ${CHANNEL}`);
    return client;
  }

  private hear(payload: string): void {
    try {
      const { from, lanes, checks, events } = JSON.parse(payload) as Signal & { from?: string };
      if (from !== this.instance) this.listener.signal({ lanes, checks, events });
    } catch {
      // Anyone may notify on the channel; what is not ours is ignored.
    }
  }

  private drop(): void {
    discard(this.client);
    this.client = undefined;
    this.jobs.clear();
  }
}
