import type { Outbound } from '../../providers/adapter';
import type { Claimed } from '../../store/store';
import type { Account } from '../accounts/account';

/** Timers fire late; this much lateness is made up for, so that the average rate holds. */
const PACE_SLACK_MS = 8;
const LEAST_LOOKAHEAD = 32;

/** A class, since V8 moves a literal that often outlives a collection to the old heap, and all that it holds with it. */
export class QueuedSend {
  constructor(
    readonly claimed: Claimed,
    readonly message: Outbound,
    readonly batchKey: string,
    /** By the clock's `elapsed`. */
    readonly notBefore: number,
    readonly expiresAt: number,
  ) {}
}

const isAlert = ({ claimed }: QueuedSend): boolean => claimed.body.urgency === 'alert';

/** The marked messages that wait for the window or the rate. It cuts them into requests, keeping their order. */
export class SendQueue {
  private waiting: QueuedSend[] = [];
  private paceAt = 0;
  /** Recipients with a request open, where requests can overtake one another. */
  private readonly busy = new Set<string>();

  constructor(private readonly account: Account) {}

  /** An alert goes before all but earlier alerts. */
  add(send: QueuedSend): void {
    if (isAlert(send)) this.waiting.splice(this.waiting.findLastIndex(isAlert) + 1, 0, send);
    else this.waiting.push(send);
  }

  /** How long the rate holds back what is waiting; undefined when nothing waits. */
  delayMs(now: number): number | undefined {
    const head = this.waiting[0];
    return head && Math.max(head.notBefore, this.paceAt) - now;
  }

  /** How long the rate needs for all that is waiting. */
  get lengthMs(): number {
    const { rate } = this.account.settings;
    return rate ? (this.waiting.reduce((sum, { message }) => sum + message.parts, 0) / rate) * 1000 : 0;
  }

  /** The next request's messages; none if they must wait. Give them to `finished` when it has ended. */
  take(now: number): QueuedSend[] {
    const { batchSize, ordered } = this.account.adapter.capabilities;
    const head = this.waiting[0];
    if (head && ordered && batchSize === 1) return this.mayGo(head, now) ? this.waiting.splice(0, 1) : [];

    const batch: QueuedSend[] = [];
    const passed: QueuedSend[] = [];
    const behind = new Set<string>();
    for (const send of this.waiting) {
      if (batch.length === batchSize || passed.length > Math.max(LEAST_LOOKAHEAD, batchSize)) break;
      const { to } = send.message;
      if (this.busy.has(to) || behind.has(to) || send.batchKey !== (batch[0] ?? send).batchKey) {
        behind.add(to);
        passed.push(send);
      } else if (this.mayGo(send, now)) batch.push(send);
      else break;
    }
    this.waiting.splice(0, batch.length + passed.length, ...passed);
    if (!ordered) for (const { message } of batch) this.busy.add(message.to);
    return batch;
  }

  finished(batch: QueuedSend[]): void {
    if (this.busy.size > 0) for (const { message } of batch) this.busy.delete(message.to);
  }

  /** Takes out the messages that `picks` chooses. */
  remove(picks: (send: QueuedSend) => boolean): QueuedSend[] {
    const removed = new Set(this.waiting.filter(picks));
    if (removed.size > 0) this.waiting = this.waiting.filter((send) => !removed.has(send));
    return [...removed];
  }

  /** The store's slots share the rate among instances; this keeps a stalled window from releasing them in a burst. */
  private mayGo({ notBefore, message }: QueuedSend, now: number): boolean {
    const { rate } = this.account.settings;
    if (!rate) return true;
    if (now < notBefore || now < this.paceAt) return false;
    this.paceAt = Math.max(this.paceAt, now - PACE_SLACK_MS) + (message.parts / rate) * 1000;
    return true;
  }
}
