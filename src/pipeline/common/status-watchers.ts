import { Timer } from '../../common/clock';
import type { Host } from '../../common/job';
import { BackgroundLog } from '../../common/log';

/** Statuses follow the store at most this often. */
const REFRESH_MS = 500;

/** Tells the nodes when something that a status shows may have changed. */
export class StatusWatchers {
  private readonly watchers = new Set<() => void>();
  private readonly timer: Timer;

  /** `refresh` reads from the store again whatever statuses show of it. */
  constructor({ clock, log }: Host, refresh: () => Promise<unknown>[]) {
    const errors = new BackgroundLog(log, "Reading the nodes' statuses");
    const show = async (): Promise<void> => {
      await Promise.all(refresh().map((reading) => reading.catch(errors.failed)));
      this.notify();
    };
    this.timer = new Timer(clock, () => void show().catch(errors.failed));
  }

  /** Gives the function that removes the watcher. */
  add(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  notify(): void {
    for (const watcher of this.watchers) watcher();
  }

  refreshSoon(): void {
    this.timer.set(REFRESH_MS);
  }

  stop(): void {
    this.timer.clear();
  }
}
