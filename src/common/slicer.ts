/**
 * Runs tasks in order, and at once, but only `perTurn` of them in one turn of the event loop. The rest of a burst runs
 * in later turns, so that timers and sockets are served meanwhile.
 */
export class Slicer {
  private readonly waiting: (() => void)[] = [];
  private ranThisTurn = 0;

  /** A flood that outruns the slices is run without a pause at `maxWaiting`, so that it cannot fill the memory. */
  constructor(
    private readonly perTurn: number,
    private readonly maxWaiting: number,
  ) {}

  /** The task must not throw. */
  run(task: () => void): void {
    if (this.ranThisTurn === 0) setImmediate(() => this.nextSlice());
    this.ranThisTurn++;
    if (this.ranThisTurn <= this.perTurn) return task();
    this.waiting.push(task);
    if (this.waiting.length >= this.maxWaiting) this.flush();
  }

  /** Runs all that wait, now. */
  flush(): void {
    for (const task of this.waiting.splice(0)) task();
  }

  private nextSlice(): void {
    this.ranThisTurn = 0;
    for (const task of this.waiting.splice(0, this.perTurn)) this.run(task);
  }
}
