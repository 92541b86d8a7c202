import { Refusal } from './refusal';

const MOST_WAITING = 50;

/** Reports and downloads read much of the store, so they take turns and leave it room for alarms. */
export class OneAtATime {
  private last: Promise<void> = Promise.resolve();
  private waiting = 0;

  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    const leave = await this.enter();
    return work().finally(leave);
  }

  /** The turn lasts until the pieces have been read to their end, or their reader has returned. */
  async *stream<Piece>(pieces: () => AsyncGenerator<Piece>): AsyncGenerator<Piece> {
    const leave = await this.enter();
    try {
      yield* pieces();
    } finally {
      leave();
    }
  }

  private async enter(): Promise<() => void> {
    if (this.waiting >= MOST_WAITING) throw new Refusal('store', 'Too many reports are waiting. Try again shortly.');
    const before = this.last;
    let leave = (): void => undefined;
    this.last = new Promise((resolve) => (leave = resolve));
    this.waiting++;
    await before;
    this.waiting--;
    return leave;
  }
}
