/**
 * A one-shot timer that lets waiting input be read before it rings. After the process has been busy or suspended, an
 * answer that came in time would otherwise count as missing.
 */
export class Timeout {
  private timer?: NodeJS.Timeout;
  private immediate?: NodeJS.Immediate;

  constructor(private readonly ring: () => void) {}

  /** Does nothing while it is already set. */
  set(ms: number): void {
    this.timer ??= setTimeout(() => {
      this.immediate = setImmediate(() => {
        this.clear();
        this.ring();
      });
    }, ms);
  }

  clear(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    this.timer = this.immediate = undefined;
  }
}

/** A promise with its resolver. */
export class Latch<Value = void> {
  open!: (value: Value) => void;
  readonly opened = new Promise<Value>((resolve) => (this.open = resolve));

  /** Resolves when the latch opens or the time is up, and leaves no timer behind. */
  async within(ms: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.opened, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
    clearTimeout(timer);
  }
}
