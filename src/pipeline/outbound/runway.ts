import type { Outbound } from '../../providers/adapter';
import type { Claimed } from '../../store/store';
import type { Gateway } from '../gateway';

/** Timers fire late; this much lateness is made up for, so that the average rate holds. */
const PACE_SLACK_MS = 8;
const LEAST_LOOKAHEAD = 32;

export interface Departure {
  claimed: Claimed;
  message: Outbound;
  batchKey: string;
  /** On the clock of `performance.now()`. */
  notBefore: number;
  expiresAt: number;
}

/** The marked messages that wait for the window or the rate. It cuts them into requests, keeping their order. */
export class Runway {
  private waiting: Departure[] = [];
  private paceAt = 0;
  /** Recipients with a request open, where requests can overtake one another. */
  private readonly busy = new Set<string>();

  constructor(private readonly gateway: Gateway) {}

  add(departure: Departure): void {
    this.waiting.push(departure);
  }

  /** How long the rate holds back what is waiting; undefined when nothing waits. */
  delayMs(now: number): number | undefined {
    const head = this.waiting[0];
    return head && Math.max(head.notBefore, this.paceAt) - now;
  }

  /** How long the rate needs for all that is waiting. */
  get lengthMs(): number {
    const { rate } = this.gateway.settings;
    return rate ? (this.waiting.reduce((sum, { message }) => sum + message.parts, 0) / rate) * 1000 : 0;
  }

  /** The next request's messages; none if they must wait. Give them to `landed` when it has ended. */
  take(now: number): Departure[] {
    const { batchSize, ordered } = this.gateway.adapter.capabilities;
    const head = this.waiting[0];
    if (head && ordered && batchSize === 1) return this.mayGo(head, now) ? this.waiting.splice(0, 1) : [];

    const batch: Departure[] = [];
    const passed: Departure[] = [];
    const behind = new Set<string>();
    for (const departure of this.waiting) {
      if (batch.length === batchSize || passed.length > Math.max(LEAST_LOOKAHEAD, batchSize)) break;
      const { to } = departure.message;
      if (this.busy.has(to) || behind.has(to) || departure.batchKey !== (batch[0] ?? departure).batchKey) {
        behind.add(to);
        passed.push(departure);
      } else if (this.mayGo(departure, now)) batch.push(departure);
      else break;
    }
    this.waiting.splice(0, batch.length + passed.length, ...passed);
    if (!ordered) for (const { message } of batch) this.busy.add(message.to);
    return batch;
  }

  landed(batch: Departure[]): void {
    if (this.busy.size > 0) for (const { message } of batch) this.busy.delete(message.to);
  }

  clear(): Departure[] {
    return this.waiting.splice(0);
  }

  /** The store's slots share the rate among instances; this keeps a stalled window from releasing them in a burst. */
  private mayGo({ notBefore, message }: Departure, now: number): boolean {
    const { rate } = this.gateway.settings;
    if (!rate) return true;
    if (now < notBefore || now < this.paceAt) return false;
    this.paceAt = Math.max(this.paceAt, now - PACE_SLACK_MS) + (message.parts / rate) * 1000;
    return true;
  }
}
