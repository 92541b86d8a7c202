import { nextTurn } from '../../common/async';
import { Timer } from '../../common/clock';
import { type Failure, SmsError } from '../../common/errors';
import { RETRY_MS } from '../../common/job';
import type { Settlement } from '../../outbox/settlement';
import type { ClockWatch } from './clock-watch';
import { CommitPending, type Database, type Signal, type StoreListener } from './database';
import { type Feature, type Operation, operationsOf } from './feature';
import { Housekeeping } from './housekeeping';
import type { Settings } from './queries';
import { DEFERRED, Transaction } from './transaction';

/** The longest sleep between rounds of housekeeping, which bounds how late a step of the clock is seen. */
const IDLE_ROUND_MS = { embedded: 10_000, shared: 1000 };
/** Bounds a commit, so that a flood of input cannot keep sending and reports waiting. */
const CALLS_PER_COMMIT = 64;

type Work = (tx: Transaction) => Promise<unknown>;

interface Call {
  /** Absent for the store's own work. */
  name?: string;
  work: Work;
  resolve(result: unknown): void;
  reject(error: SmsError): void;
}

interface Committed {
  results: unknown[];
  signal: Signal | undefined;
  wakeInMs: number;
  keepClock(): void;
}

export interface Explanation {
  error: Failure;
  /** The database itself is in trouble, as against one call's data. */
  general: boolean;
}

/** Commits all the calls that arrived during the previous commit as one transaction, and runs the housekeeping. */
export class Committer {
  private waiting: Call[] = [];
  private running?: Promise<void>;
  private readonly operations: Record<string, Operation>;
  private readonly housekeeping: Housekeeping;
  private readonly nextRound: Timer;
  private stopped = false;
  /** The last failure was the database's as a whole, so any commit shows that it is back. */
  private away = false;
  private readonly memory = new Map<unknown, unknown>();

  constructor(
    private readonly features: readonly Feature[],
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly listener: StoreListener,
    private readonly explain: (error: unknown) => Explanation,
    private readonly watch: ClockWatch,
  ) {
    this.operations = operationsOf(features);
    this.housekeeping = new Housekeeping(features);
    // The listener hears of a round that failed, as of any commit.
    this.nextRound = new Timer(watch.clock, () => void this.housekeep().catch(() => this.scheduleRound(RETRY_MS)));
  }

  async start(): Promise<void> {
    await this.submit((tx) => this.housekeeping.recover(tx));
    this.scheduleRound(0);
  }

  call(name: string, args: unknown[]): Promise<unknown> {
    const operation = this.operations[name]?.run as (tx: Transaction, ...args: unknown[]) => Promise<unknown>;
    // Acceptances only make room. Ahead of the waiting claims they let one of those do the work of all, in one read.
    const goesAhead = name === 'settle' && (args[1] as Settlement[]).every(({ kind }) => kind === 'accepted');
    const place = goesAhead ? this.waiting.findLastIndex((call) => call.name !== 'claim') + 1 : this.waiting.length;
    return this.submit((tx) => operation(tx, ...args), name, place);
  }

  /** Runs a round of housekeeping now. */
  async housekeep(): Promise<void> {
    await this.submit((tx) => this.housekeeping.round(tx));
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.nextRound.clear();
    await this.running;
    // The listener hears if this fails.
    if (this.memory.has(DEFERRED)) await this.submit((tx) => tx.doDeferred('all')).catch(() => undefined);
  }

  private submit(work: Work, name?: string, place: number = this.waiting.length): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.waiting.splice(place, 0, { name, work, resolve, reject });
      this.running ??= this.drain();
    });
  }

  private async drain(): Promise<void> {
    do {
      // Calls that are already on their way join this commit.
      await nextTurn();
      await this.commit(this.waiting.splice(0, CALLS_PER_COMMIT));
    } while (this.waiting.length > 0);
    this.running = undefined;
  }

  private async commit(calls: Call[]): Promise<void> {
    const { settings, features, operations } = this;
    try {
      const askedAt = this.watch.clock.elapsed();
      const durability = calls.every(({ name }) => name && operations[name]?.needsNoSync) ? 'written' : 'synced';
      const committed = await this.database.transaction((connection, now) => {
        const tx = new Transaction(connection, now, settings, features, settings.shared ? undefined : this.memory);
        return this.run(calls, tx, askedAt);
      }, durability);
      this.succeed(calls, committed);
    } catch (error) {
      this.memory.clear();
      if (error instanceof CommitPending) {
        error.result.then(
          (committed) => this.succeed(calls, committed as Committed),
          // The database has told of this commit's fate, so the failure is old news and not its present health.
          (cause) => reject(calls, this.explain(cause).error),
        );
        return;
      }
      const explanation = this.explain(error);
      // On a full disk, or with one call that cannot be stored, the others may still go through alone.
      if (calls.length > 1 && !explanation.general) for (const call of calls) await this.commit([call]);
      else this.fail([...calls, ...(explanation.general ? this.waiting.splice(0) : [])], explanation);
    }
  }

  private async run(calls: Call[], tx: Transaction, askedAt: number): Promise<Committed> {
    const { step, keep } = this.watch.read(tx.now, askedAt);
    if (step) await this.housekeeping.followClock(tx, step);
    const results: unknown[] = [];
    for (const { work } of calls) {
      results.push(await work(tx));
      for (const feature of this.features) if (feature.afterCall) await feature.afterCall(tx);
    }
    return { results, signal: await tx.finish(), wakeInMs: tx.wakeAt - tx.now, keepClock: keep };
  }

  private succeed(calls: Call[], { results, signal, wakeInMs, keepClock }: Committed): void {
    keepClock();
    if (this.away) this.listener.health();
    this.away = false;
    if (signal) this.listener.signal(signal);
    calls.forEach((call, index) => call.resolve(results[index]));
    this.scheduleRound(wakeInMs);
  }

  private fail(calls: Call[], { error, general }: Explanation): void {
    this.away = general;
    this.listener.health(error);
    reject(calls, error);
  }

  private scheduleRound(inMs: number): void {
    if (this.stopped) return;
    this.nextRound.set(Math.min(inMs, IDLE_ROUND_MS[this.settings.shared ? 'shared' : 'embedded']));
  }
}

function reject(calls: Call[], error: Failure): void {
  for (const call of calls) call.reject(SmsError.from(error));
}
