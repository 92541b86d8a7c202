/** The order in which one turn's store calls are made, so that a report finds its message and a claim its room. */
export const CALL_ORDER = { enqueue: 0, settle: 1, receive: 2, claim: 3 } as const;

/** Gathers the work of one turn of the event loop into a few store calls, which then share a commit. */
export class Batcher {
  private byOrder = Batcher.empty();
  private scheduled = false;

  private static empty(): Set<() => void>[] {
    return Array.from(Object.values(CALL_ORDER), () => new Set());
  }

  /** A task that is added twice runs once. */
  add(order: number, task: () => void): void {
    this.byOrder[order]?.add(task);
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      const { byOrder } = this;
      this.byOrder = Batcher.empty();
      this.scheduled = false;
      for (const tasks of byOrder) for (const run of tasks) run();
    });
  }
}
