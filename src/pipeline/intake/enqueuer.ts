import { type Failure, failureOf } from '../../message/errors';
import { type Lane, laneOf } from '../../store/lane';
import type { Input, Store } from '../../store/store';
import { type Batcher, STAGE } from '../common/batcher';

/** Together these bound what one commit takes in, so that a flood of input leaves room for sending. */
const MESSAGES_PER_CALL = 250;
const OPEN_CALLS = 2;

/** Given the handle of the input's origin, if that is shared; or why it was not stored. It must not throw. */
type OnStored = (handle: number | null, error?: Failure) => void;

interface Waiting {
  input: Input;
  onStored: OnStored;
}

export interface EnqueuerDeps {
  store: Pick<Store, 'enqueue'>;
  batcher: Batcher;
  isStoreFailing(): boolean;
  /** The lane is about to gain a message. */
  expect(lane: Lane): void;
  /** The backlog has changed in size. */
  enqueued(): void;
}

/** Gathers inputs into a few store calls, in order. */
export class Enqueuer {
  private waiting: Waiting[] = [];
  private openCalls = 0;

  constructor(private readonly deps: EnqueuerDeps) {}

  add(input: Input, onStored: OnStored): void {
    const [first] = input.messages;
    // The claim then shares the commit with the insert, and a lone message waits for one sync, not two.
    if (first && this.waiting.length === 0) this.deps.expect(laneOf(first.body, first));
    if (this.waiting.push({ input, onStored }) === 1) this.wake();
  }

  wake(): void {
    this.deps.batcher.add(STAGE.enqueue, this.flush);
  }

  private readonly flush = (): void => {
    // Calls that a broken store has not answered must not keep new messages from failing visibly.
    while (this.waiting.length > 0 && (this.openCalls < OPEN_CALLS || this.deps.isStoreFailing())) {
      let messages = 0;
      const end = this.waiting.findIndex(({ input }) => (messages += input.messages.length) >= MESSAGES_PER_CALL);
      void this.store(this.waiting.splice(0, end < 0 ? Infinity : end + 1));
    }
  };

  private async store(calls: Waiting[]): Promise<void> {
    this.openCalls++;
    let handles: (number | null)[] = [];
    let error: Failure | undefined;
    try {
      handles = await this.deps.store.enqueue(calls.map(({ input }) => input));
    } catch (cause) {
      error = failureOf(cause, 'store');
    }
    this.openCalls--;
    this.deps.enqueued();
    if (this.waiting.length > 0) this.wake();
    calls.forEach(({ onStored }, index) => onStored(handles[index] ?? null, error));
  }
}
