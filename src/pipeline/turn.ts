/** The order in which one turn's store calls are made, so that a report finds its message and a claim its room. */
export const STAGE = { enqueue: 0, settle: 1, receive: 2, claim: 3 } as const;

/** Gathers the work of one turn of the event loop into a few store calls, which then share a commit. */
export class Turn {
  private stages = Turn.empty();
  private scheduled = false;

  private static empty(): Set<() => void>[] {
    return Object.values(STAGE).map(() => new Set());
  }

  /** A task that is added twice runs once. */
  add(stage: number, task: () => void): void {
    this.stages[stage]?.add(task);
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      const { stages } = this;
      this.stages = Turn.empty();
      this.scheduled = false;
      for (const tasks of stages) for (const run of tasks) run();
    });
  }
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Keeps count of work under way, so that stopping can wait for it. */
export class Underway {
  private count = 0;
  private waiters: (() => void)[] = [];

  begin(): void {
    this.count++;
  }

  end(): void {
    if (--this.count === 0) for (const resolve of this.waiters.splice(0)) resolve();
  }

  /** For work that handles its own errors. */
  track(work: Promise<unknown>): void {
    this.begin();
    const end = (): void => this.end();
    work.then(end, end);
  }

  /** Resolves when nothing is under way, or after `limitMs`. */
  idle(limitMs: number): Promise<void> {
    if (this.count === 0) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, limitMs);
      this.waiters.push(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }
}
