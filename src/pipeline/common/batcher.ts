/** The order in which one turn's store calls are made, so that a report finds its message and a claim its room. */
export const STAGE = { enqueue: 0, settle: 1, receive: 2, claim: 3 } as const;

/** Gathers the work of one turn of the event loop into a few store calls, which then share a commit. */
export class Batcher {
  private stages = Batcher.empty();
  private scheduled = false;

  private static empty(): Set<() => void>[] {
    return Array.from(Object.values(STAGE), () => new Set());
  }

  /** A task that is added twice runs once. */
  add(stage: number, task: () => void): void {
    this.stages[stage]?.add(task);
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      const { stages } = this;
      this.stages = Batcher.empty();
      this.scheduled = false;
      for (const tasks of stages) for (const run of tasks) run();
    });
  }
}
