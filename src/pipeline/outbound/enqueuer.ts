import { laneOf } from '../../store/lane';
import type { Input } from '../../store/store';
import type { Core } from '../core';
import { STAGE } from '../turn';

/** Together these bound what one commit takes in, so that a flood of input leaves room for sending. */
const MESSAGES_PER_CALL = 1000;
const OPEN_CALLS = 2;

interface Waiting {
  input: Input;
  resolve(handle: number | null): void;
  reject(error: unknown): void;
}

/** Gathers inputs into a few store calls, in order. */
export class Enqueuer {
  private waiting: Waiting[] = [];
  private openCalls = 0;

  constructor(private readonly core: Core) {}

  /** Gives the handle of the input's origin, if that is shared. */
  add(input: Input): Promise<number | null> {
    const body = input.messages[0]?.body;
    // The claim then shares the commit with the insert, and a lone message waits for one sync, not two.
    if (body && this.waiting.length === 0) this.core.router.noteWork([laneOf(body)]);
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ input, resolve, reject }) === 1) this.wake();
    });
  }

  wake(): void {
    this.core.turn.add(STAGE.enqueue, this.flush);
  }

  private readonly flush = (): void => {
    // Calls that a broken store has not answered must not keep new messages from failing visibly.
    while (this.waiting.length > 0 && (this.openCalls < OPEN_CALLS || this.core.storeError)) {
      let messages = 0;
      const end = this.waiting.findIndex(({ input }) => (messages += input.messages.length) >= MESSAGES_PER_CALL);
      void this.store(this.waiting.splice(0, end < 0 ? Infinity : end + 1));
    }
  };

  private async store(calls: Waiting[]): Promise<void> {
    this.openCalls++;
    try {
      const handles = await this.core.store.enqueue(calls.map(({ input }) => input));
      calls.forEach(({ resolve }, index) => resolve(handles[index] ?? null));
    } catch (error) {
      for (const { reject } of calls) reject(error);
    }
    this.openCalls--;
    if (this.waiting.length > 0) this.wake();
  }
}
