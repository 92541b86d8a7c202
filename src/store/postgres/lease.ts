import type { Signal } from '../engine/database';
import type { Address } from './schema';
import { endSessions, NOW, Session } from './session';

const BEAT_MS = 2000;
const BEAT_TIMEOUT_MS = 5000;
/** An instance that has not been seen for this long is given up, and its work is taken over. */
export const LEASE_MS = 15_000;
/** After an outage every lease has run out. The others get this long to come back before they are judged. */
const SETTLE_MS = 4 * BEAT_MS;
const KEEP_COMMIT_TOKENS_MS = 30 * 86_400_000;

export interface LeaseListener {
  signal(signal: Signal): void;
  /** A connection that had worked did not carry a beat. */
  stalled(): void;
  /** A beat failed on a new connection too; or, with nothing, beats work again. */
  health(error?: unknown): void;
}

/**
 * This instance's presence among the others, on a connection of its own: its lease, its advisory locks, and the
 * notifications that it listens for.
 */
export class Lease {
  /** As last announced, so that an instance that was given up comes back with them. */
  providers: string[] = [];
  private session?: Session;
  private jobs = new Set<string>();
  private steadySince = 0;
  private lastBeatAt = -Infinity;
  private timer?: NodeJS.Timeout;
  private closed = false;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly address: Address,
    private readonly instance: string,
    private readonly listener: LeaseListener,
  ) {}

  async start(): Promise<void> {
    await this.inTurn(() => this.join());
    this.scheduleBeat();
  }

  lead(job: string): Promise<boolean> {
    return this.inTurn(async () => {
      // A lock that is held already is lost only with its connection, which any query proves alive.
      const sql = this.jobs.has(job)
        ? 'SELECT $1::text IS NOT NULL'
        : 'SELECT pg_try_advisory_lock(hashtextextended($1, 0))';
      const [[held = false] = []] = (await this.session?.query<[boolean]>(sql, [this.lockOf(job)])) ?? [];
      if (held) this.jobs.add(job);
      return held;
    }).catch(() => false);
  }

  async resign(job: string): Promise<void> {
    await this.inTurn(async () => {
      if (this.jobs.delete(job))
        await this.session?.query('SELECT pg_advisory_unlock(hashtextextended($1, 0))', [this.lockOf(job)]);
    }).catch(() => undefined);
  }

  /** The lease is left to run out: after a deploy the same instance is back, and still holds its flow messages. */
  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    this.session?.end();
  }

  /** Advisory locks belong to the whole database. */
  private lockOf(job: string): string {
    return `${this.address.schema} ${job}`;
  }

  /** A connection runs one query at a time. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private scheduleBeat(): void {
    if (this.closed) return this.close();
    this.timer = setTimeout(() => {
      this.inTurn(() => this.beatOrRejoin())
        .catch((error) => {
          if (!this.closed) this.listener.health(error);
        })
        .finally(() => this.scheduleBeat());
    }, BEAT_MS);
  }

  private async beatOrRejoin(): Promise<void> {
    if (this.session) {
      try {
        return await this.beat(this.session);
      } catch {
        this.session.end();
        this.session = undefined;
        if (this.closed) return;
        this.listener.stalled();
      }
    }
    await this.join();
    this.listener.health();
  }

  private async join(): Promise<void> {
    const { address, instance } = this;
    // A beat that a crash takes back is made good by the next, so it need not wait for the disk.
    const settings = ['synchronous_commit = off'];
    const session = await Session.open({
      ...address,
      instance,
      role: 'presence',
      timeoutMs: BEAT_TIMEOUT_MS,
      settings,
    });
    try {
      this.lastBeatAt = -Infinity;
      await session.listen(address.schema, (payload) => this.hear(payload));
      await session.query(`DELETE FROM commits WHERE at < ${NOW} - ${KEEP_COMMIT_TOKENS_MS}`);
      await this.beat(session);
    } catch (error) {
      session.end();
      throw error;
    }
    this.session = session;
    this.jobs = new Set();
  }

  private async beat(session: Session): Promise<void> {
    await session.query(
      `INSERT INTO instances VALUES ($1, ${NOW}, $2) ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at`,
      [this.instance, JSON.stringify(this.providers)],
    );
    const now = performance.now();
    // Whatever kept this instance from beating for so long may have kept the others too.
    if (now - this.lastBeatAt > LEASE_MS / 2) this.steadySince = now;
    this.lastBeatAt = now;
    if (now - this.steadySince < SETTLE_MS) return;

    const lapsed = `SELECT id FROM instances WHERE seen_at < ${NOW} - ${LEASE_MS}`;
    // Ending a frozen instance's sessions frees its locks. Without the right to, its lease is still ended.
    await session.query(endSessions(this.address.schema, `instance IN (${lapsed})`)).catch(() => undefined);
    await session.query(`DELETE FROM instances WHERE id IN (${lapsed} FOR UPDATE SKIP LOCKED)`);
  }

  private hear(payload: string): void {
    try {
      const { from, lanes, checks, events, recalled } = JSON.parse(payload) as Signal & { from?: string };
      if (from !== this.instance) this.listener.signal({ lanes, checks, events, recalled });
    } catch {
      // Anyone may notify on the channel; what is not ours is ignored.
    }
  }
}
