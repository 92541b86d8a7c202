import type { Failure } from '../../../message/errors';
import { STATUS } from '../wire/protocol';

export interface Answered {
  kind: 'answered';
  status: number;
  id: string;
  frame: Buffer;
}

/** `lost` was written, so the server may have it. `unwritten` never left. */
export interface Unanswered {
  kind: 'lost' | 'unwritten';
  error: Failure;
}

export type Answer = Answered | Unanswered;

/** Gets an answer for each frame, in their order. After a refusal the answers end with the last frame written. */
export type OnAnswers = (answers: Answer[]) => void;

interface Job {
  frames: readonly Buffer[];
  answers: Answer[];
  written: number;
  open: number;
  /** No more of its frames are to be written. */
  closed: boolean;
  done: OnAnswers;
  next?: Job;
}

interface Slot {
  sequence: number;
  job: Job;
  index: number;
  writtenAt: number;
}

/** The submits of one connection: those that await a response, and in order, those that await a slot. */
export class Window {
  /** Oldest first, as responses mostly come. A busy Map would keep its deleted entries alive until a full collection. */
  private readonly slots: Slot[] = [];
  private first?: Job;
  private last?: Job;
  /** Jobs that are not done. */
  load = 0;

  constructor(private readonly size: number) {}

  get open(): number {
    return this.slots.length;
  }

  get canWrite(): boolean {
    return this.first !== undefined && this.slots.length < this.size;
  }

  /** When the longest-waiting submit was written. */
  get oldest(): number | undefined {
    return this.slots[0]?.writtenAt;
  }

  add(frames: readonly Buffer[], done: OnAnswers): void {
    if (frames.length === 0) return done([]);
    const job: Job = { frames, answers: [], written: 0, open: 0, closed: false, done, next: undefined };
    if (this.last) this.last.next = job;
    else this.first = job;
    this.last = job;
    this.load++;
  }

  /** Moves waiting frames into the free slots, numbers them and appends them to `output`. */
  fill(output: Buffer[], nextSequence: () => number, now: number): void {
    while (this.first && this.slots.length < this.size) {
      const job = this.first;
      const frame = job.frames[job.written] as Buffer;
      const sequence = nextSequence();
      frame.writeUInt32BE(sequence, 12);
      output.push(frame);
      this.slots.push({ sequence, job, index: job.written++, writtenAt: now });
      job.open++;
      if (job.written === job.frames.length) this.closeFirst(job);
    }
  }

  /** Gives false when no submit awaits this sequence number. */
  settle(sequence: number, answer: Answer): boolean {
    const slot = this.slots[0]?.sequence === sequence ? this.slots.shift() : this.takeLater(sequence);
    if (!slot) return false;
    const { job } = slot;
    job.answers[slot.index] = answer;
    job.open--;
    // The rest of a message whose part failed would only be paid for in vain.
    if (!job.closed && !(answer.kind === 'answered' && answer.status === STATUS.ok)) this.closeFirst(job);
    this.finish(job);
    return true;
  }

  /** Gives up on the submits that were written at `writtenBy` or before. */
  lose(error: Failure, writtenBy: number = Infinity): void {
    for (let slot = this.slots[0]; slot && slot.writtenAt <= writtenBy; slot = this.slots[0]) {
      this.settle(slot.sequence, { kind: 'lost', error });
    }
  }

  refuseWaiting(error: Failure): void {
    for (let job = this.first; job; job = this.first) {
      for (let index = job.written; index < job.frames.length; index++)
        job.answers[index] = { kind: 'unwritten', error };
      this.closeFirst(job);
      this.finish(job);
    }
  }

  private takeLater(sequence: number): Slot | undefined {
    const index = this.slots.findIndex((slot) => slot.sequence === sequence);
    return index < 0 ? undefined : this.slots.splice(index, 1)[0];
  }

  /** Only the first job in line can be partly written. */
  private closeFirst(job: Job): void {
    job.closed = true;
    this.first = job.next;
    job.next = undefined;
    if (!this.first) this.last = undefined;
  }

  private finish(job: Job): void {
    if (!job.closed || job.open > 0) return;
    this.load--;
    job.done(job.answers);
  }
}
