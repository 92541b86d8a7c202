import { type Failure, failureOf } from '../../common/errors';
import { type Lane, laneOf } from '../../outbox/lane';
import { type Input, joinPacked, pack, type PackedInputs, unpack } from '../../store/store';
import { CALL_ORDER } from '../common/batcher';
import type { Services } from '../common/services';

/** Together these bound what one commit takes in, so that a flood of input leaves room for sending. */
const MESSAGES_PER_CALL = 250;
const OPEN_CALLS = 2;

/** Given the handle of the input's origin, if that is shared; or the input and why it was not stored. It must not throw. */
type OnStored = (handle: number | null, refusal?: { input: Input; error: Failure }) => void;

/** A thousand inputs may be awaiting a commit. As objects they would all be copied by each garbage collection. */
class Waiting {
  readonly packed: PackedInputs;
  readonly messages: number;

  constructor(
    input: Input,
    readonly onStored: OnStored,
  ) {
    this.packed = pack(input);
    this.messages = input.messages.length;
  }
}

/** Gathers inputs into a few store calls, in order. */
export class Enqueuer {
  private waiting: Waiting[] = [];
  private openCalls = 0;

  constructor(
    private readonly deps: Services,
    /** The lane is about to gain a message. */
    private readonly expectIn: (lane: Lane) => void,
  ) {}

  add(input: Input, onStored: OnStored): void {
    const [first] = input.messages;
    // The claim then shares the commit with the insert, and a lone message waits for one sync, not two.
    if (first && this.waiting.length === 0) this.expectIn(laneOf(first.body, first));
    this.waiting.push(new Waiting(input, onStored));
    if (this.waiting.length === 1) this.wake();
  }

  wake(): void {
    this.deps.batcher.add(CALL_ORDER.enqueue, this.flush);
  }

  private readonly flush = (): void => {
    // Calls that a broken store has not answered must not keep new messages from failing visibly.
    while (this.waiting.length > 0 && (this.openCalls < OPEN_CALLS || this.deps.store.error)) {
      void this.store(this.takeForOneCall());
    }
  };

  private takeForOneCall(): Waiting[] {
    let inputs = 0;
    let messages = 0;
    for (const waiting of this.waiting) {
      inputs++;
      messages += waiting.messages;
      if (messages >= MESSAGES_PER_CALL) break;
    }
    return this.waiting.splice(0, inputs);
  }

  private async store(calls: Waiting[]): Promise<void> {
    this.openCalls++;
    let handles: (number | null)[] = [];
    let error: Failure | undefined;
    try {
      handles = await this.deps.store.enqueue(joinPacked(calls.map(({ packed }) => packed)));
    } catch (cause) {
      error = failureOf(cause, 'store');
    }
    this.openCalls--;
    this.deps.statusChanged();
    if (this.waiting.length > 0) this.wake();
    calls.forEach(({ packed, onStored }, index) =>
      onStored(handles[index] ?? null, error && { input: unpack(packed), error }),
    );
  }
}
