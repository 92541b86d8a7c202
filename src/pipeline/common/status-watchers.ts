import { Timer } from '../../common/timer';

/** Statuses follow the store at most this often. */
const REFRESH_MS = 500;

/** Tells the nodes when something that a status shows may have changed. */
export class StatusWatchers {
  private readonly watchers = new Set<() => void>();
  private readonly timer = new Timer(() => void Promise.allSettled(this.refresh()).then(() => this.notify()));

  /** `refresh` reads from the store again whatever statuses show of it. */
  constructor(private readonly refresh: () => Promise<unknown>[]) {}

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
