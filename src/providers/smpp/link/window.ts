import type { Failure } from '../../../common/errors';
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
  /** Set while the link is alive, so that the answer may still come. */
  lateAnswerMs?: number;
}

export type Answer = Answered | Unanswered;

/**
 * Gets an answer for each frame, in their order. After a refusal the answers end with the last frame written.
 * It is called again, with `late`, for each answer that comes after it was given up on.
 */
export type OnAnswers = (answers: Answer[], late: boolean) => void;

/** Jobs and slots are classes, since V8 would move such literals to the old heap, with all that they hold. */
class Job {
  readonly answers: Answer[] = [];
  written = 0;
  open = 0;
  /** No more of its frames are to be written. */
  closed = false;
  next?: Job;

  constructor(
    readonly frames: readonly Buffer[],
    readonly done: OnAnswers,
  ) {}
}

class Slot {
  constructor(
    readonly sequence: number,
    readonly job: Job,
    readonly index: number,
    readonly writtenAt: number,
  ) {}
}

/** So many submits that were given up on are remembered, in case their answers come. */
const MOST_OVERDUE = 10_000;
/** A timer that rings up to this late does not slow the parts that follow. */
const TIMER_SLACK_MS = 4;

/** The submits of one connection: those that await a response, and in order, those that await a slot. */
export class Window {
  /** Oldest first, as responses mostly come. A busy Map would keep its deleted entries alive until a full collection. */
  private readonly slots: Slot[] = [];
  private readonly overdue = new Map<number, Slot>();
  private first?: Job;
  private last?: Job;
  /** The gap after a part of a long message lasts until then. */
  private notBefore = 0;
  /** Jobs that are not done. */
  load = 0;

  constructor(
    private readonly size: number,
    private readonly partGapMs: number,
  ) {}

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
    if (frames.length === 0) return done([], false);
    const job = new Job(frames, done);
    if (this.last) this.last.next = job;
    else this.first = job;
    this.last = job;
    this.load++;
  }

  /**
   * Moves waiting frames into the free slots, numbers them and appends them to `output`.
   * Gives how long the next frame must wait for its turn, or 0.
   */
  fill(output: Buffer[], nextSequence: () => number, now: number): number {
    while (this.first && this.slots.length < this.size) {
      if (now < this.notBefore) return this.notBefore - now;
      const job = this.first;
      const frame = job.frames[job.written] as Buffer;
      const sequence = nextSequence();
      frame.writeUInt32BE(sequence, 12);
      output.push(frame);
      this.slots.push(new Slot(sequence, job, job.written++, now));
      job.open++;
      if (job.frames.length > 1) this.startGap(now);
      if (job.written === job.frames.length) this.closeFirst(job);
    }
    return 0;
  }

  /** Gives false when no submit awaits this sequence number. */
  settle(sequence: number, answer: Answer): boolean {
    const slot = this.slots[0]?.sequence === sequence ? this.slots.shift() : this.takeLater(sequence);
    if (!slot) return this.settleLate(sequence, answer);
    const { job } = slot;
    job.answers[slot.index] = answer;
    job.open--;
    // The rest of a message whose part failed would only be paid for in vain.
    if (!job.closed && answer.kind !== 'answered') this.refuseRest(job, answer.error);
    else if (!job.closed && answer.kind === 'answered' && answer.status !== STATUS.ok) this.closeFirst(job);
    this.finish(job);
    return true;
  }

  /** Gives up on every open submit, since the link is gone. */
  lose(error: Failure): void {
    for (let slot = this.slots[0]; slot; slot = this.slots[0]) this.settle(slot.sequence, { kind: 'lost', error });
  }

  /** Frees the slots of the submits that were written at `writtenBy` or before, but goes on hearing their answers. */
  expire(writtenBy: number, error: Failure, lateAnswerMs: number): void {
    for (let slot = this.slots[0]; slot && slot.writtenAt <= writtenBy; slot = this.slots[0]) {
      this.settle(slot.sequence, { kind: 'lost', error, lateAnswerMs });
      this.overdue.set(slot.sequence, slot);
    }
    for (const sequence of this.overdue.keys()) {
      if (this.overdue.size <= MOST_OVERDUE) break;
      this.overdue.delete(sequence);
    }
  }

  refuseWaiting(error: Failure): void {
    for (let job = this.first; job; job = this.first) {
      this.refuseRest(job, error);
      this.finish(job);
    }
  }

  private startGap(now: number): void {
    if (this.partGapMs === 0) return;
    this.notBefore = (now - this.notBefore <= TIMER_SLACK_MS ? this.notBefore : now) + this.partGapMs;
  }

  private settleLate(sequence: number, answer: Answer): boolean {
    const slot = this.overdue.get(sequence);
    if (!slot) return false;
    this.overdue.delete(sequence);
    const { job } = slot;
    job.answers[slot.index] = answer;
    if (job.open === 0) job.done(job.answers, true);
    return true;
  }

  private refuseRest(job: Job, error: Failure): void {
    for (let index = job.written; index < job.frames.length; index++) job.answers[index] = { kind: 'unwritten', error };
    this.closeFirst(job);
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
    job.done(job.answers, false);
  }
}
