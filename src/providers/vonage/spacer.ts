import { setTimeout as sleep } from 'node:timers/promises';

/** Makes requests one at a time, each a while after the last that was answered. */
export class Spacer {
  private last: Promise<unknown> = Promise.resolve();
  private endedAt = -Infinity;
  private readonly stopping = new AbortController();

  constructor(private readonly gapMs: number) {}

  run<Result>(request: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(() => this.gap()).then(request);
    const ended = (): void => {
      this.endedAt = performance.now();
    };
    this.last = result.then(ended, () => undefined);
    return result;
  }

  /** Whatever waits then runs at once. */
  stop(): void {
    this.stopping.abort();
  }

  private async gap(): Promise<void> {
    const { signal } = this.stopping;
    const leftMs = Math.ceil(this.endedAt + this.gapMs - performance.now());
    if (leftMs > 0) await sleep(leftMs, undefined, { signal }).catch(() => undefined);
  }
}
