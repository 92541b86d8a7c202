import { type Clock, sleep, Timer } from './clock';
import { BackgroundLog, type Log } from './log';
import { PendingWork } from './pending-work';

/** How soon work that failed is tried again. */
export const RETRY_MS = 1000;

/** What background work runs on, and where its errors go. */
export interface Host {
  clock: Clock;
  log: Log;
}

/** Background work that never runs twice at once. It runs again if it was asked for meanwhile, or if it failed. */
export class Job {
  private readonly timer: Timer;
  private readonly errors: BackgroundLog;
  private readonly pending = new PendingWork();
  private running = false;
  private askedAgain = false;

  /** `what` names the work in the log, as in "Emitting events". */
  constructor(
    { clock, log }: Host,
    what: string,
    private readonly work: () => Promise<void>,
  ) {
    this.timer = new Timer(clock, () => this.run());
    this.errors = new BackgroundLog(log, what);
  }

  run(): void {
    this.askedAgain = true;
    if (this.running) return;
    this.running = true;
    this.pending.track(this.loop());
  }

  runIn(ms: number): void {
    this.timer.set(ms);
  }

  /** Waits up to `limitMs` for a run in progress. */
  idle(limitMs: number): Promise<void> {
    return this.pending.idle(limitMs);
  }

  /** Waits up to `limitMs` for a run in progress, and calls off the next one. */
  async finish(limitMs: number): Promise<void> {
    await this.pending.idle(limitMs);
    this.timer.clear();
  }

  private async loop(): Promise<void> {
    try {
      while (this.askedAgain) {
        this.askedAgain = false;
        await this.work();
      }
      this.errors.succeeded();
    } catch (error) {
      this.errors.failed(error);
      this.timer.set(RETRY_MS);
    } finally {
      this.running = false;
    }
  }
}

/** Makes a call until it succeeds, for as long as `mayTry` allows. */
export async function retry(
  { clock, log }: Host,
  what: string,
  call: () => Promise<unknown>,
  mayTry: () => boolean = () => true,
): Promise<void> {
  let errors: BackgroundLog | undefined;
  while (mayTry()) {
    try {
      await call();
      return;
    } catch (error) {
      (errors ??= new BackgroundLog(log, what)).failed(error);
      await sleep(clock, RETRY_MS);
    }
  }
}
