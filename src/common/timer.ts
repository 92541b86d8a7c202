/** One timer that keeps the earliest of the times it is asked for. */
export class Timer {
  private timer?: NodeJS.Timeout;
  private due = Infinity;

  constructor(private readonly fire: () => void) {}

  get isSet(): boolean {
    return this.due !== Infinity;
  }

  /** Unlike `set`, it also puts an earlier time off. */
  restart(inMs: number): void {
    this.clear();
    this.set(inMs);
  }

  set(inMs: number): void {
    // A timer of more than 24 days would fire at once.
    const delay = Math.min(Math.max(0, Math.ceil(inMs)), 2 ** 30);
    if (performance.now() + delay >= this.due) return;
    this.clear();
    this.due = performance.now() + delay;
    this.timer = setTimeout(() => {
      this.due = Infinity;
      this.fire();
    }, delay);
  }

  clear(): void {
    clearTimeout(this.timer);
    this.due = Infinity;
  }
}
