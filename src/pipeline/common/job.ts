import { PendingWork } from '../../common/pending-work';
import { Timer } from '../../common/timer';
import { STORE_RETRY_MS } from './store-retry';

/** Background work that never runs twice at once. It runs again if it was asked for meanwhile, or if the store failed it. */
export class Job {
  private readonly timer = new Timer(() => this.run());
  private readonly pending = new PendingWork();
  private running = false;
  private askedAgain = false;

  constructor(private readonly work: () => Promise<void>) {}

  run(): void {
    this.askedAgain = true;
    if (this.running) return;
    this.running = true;
    this.pending.track(this.loop());
  }

  runIn(ms: number): void {
    this.timer.set(ms);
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
    } catch {
      this.timer.set(STORE_RETRY_MS);
    } finally {
      this.running = false;
    }
  }
}
