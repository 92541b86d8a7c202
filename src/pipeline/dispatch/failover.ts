import { Timer } from '../../common/clock';
import { type Failure, failure } from '../../common/errors';
import type { Claimed } from '../../store/store';
import type { Account } from '../accounts/account';
import type { Attempt } from './outcomes';
import type { Dispatch } from './parts';
import { routedOf } from './router';
import type { QueuedSend } from './send-queue';

/** An alert that was written at the last moment still gets this long for its answer. */
const LEAST_ANSWER_MS = 1000;

/** A marked alert. Its times are the clock's `elapsed`. */
interface Watched {
  send: QueuedSend;
  limitMs: number;
  dueAt: number;
  /** Set once it is in an open request. */
  attempt?: Attempt;
}

export interface FailoverActions {
  /** The account has kept an alert waiting too long. */
  overdue(): void;
  /** Sends an alert that has not been written another way. */
  giveBack(send: QueuedSend): void;
  /** Puts an alert in doubt although its request is still open. */
  doubt(send: QueuedSend, error: Failure, attempt: Attempt): void;
}

/** Takes the alerts that one account has marked, and not accepted within `failoverSeconds`, to the next provider. */
export class Failover {
  private readonly watched = new Map<Claimed, Watched>();
  private readonly timer: Timer;

  constructor(
    private readonly account: Account,
    private readonly deps: Dispatch,
    private readonly actions: FailoverActions,
  ) {
    this.timer = new Timer(deps.clock, () => this.look());
  }

  /** The alert has waited for this account `since` then. */
  watch(send: QueuedSend, since: number): void {
    const limitMs = this.deps.router.failoverMs(routedOf(send.claimed));
    if (limitMs === undefined) return;
    this.watched.set(send.claimed, { send, limitMs, dueAt: since + limitMs });
    this.timer.set(since + limitMs - this.deps.clock.elapsed());
  }

  noteWritten({ claimed }: QueuedSend, attempt: Attempt, now: number): void {
    const entry = this.watched.get(claimed);
    if (!entry) return;
    const { slowSendSeconds = 0 } = this.account.adapter.capabilities;
    entry.attempt = attempt;
    entry.dueAt = Math.max(entry.dueAt, now + Math.min(LEAST_ANSWER_MS, entry.limitMs), now + slowSendSeconds * 1000);
    this.timer.set(entry.dueAt - now);
  }

  forget(claimed: Claimed): void {
    if (this.watched.delete(claimed) && this.watched.size === 0) this.timer.clear();
  }

  /** Another provider may have come up for an alert that is overdue. */
  wake(): void {
    if (this.watched.size > 0) this.timer.set(0);
  }

  stop(): void {
    this.watched.clear();
    this.timer.clear();
  }

  private look(): void {
    const now = this.deps.clock.elapsed();
    let isOverdue = false;
    for (const entry of [...this.watched.values()]) {
      if (entry.dueAt > now) {
        this.timer.set(entry.dueAt - now);
      } else {
        isOverdue = true;
        this.handOver(entry);
      }
    }
    if (isOverdue) this.actions.overdue();
  }

  private handOver({ send, limitMs, attempt }: Watched): void {
    const { id, name } = this.account;
    const routed = routedOf(send.claimed);
    // What follows a doubt is a resend, which not every provider may be given.
    if (attempt) routed.routing = { ...routed.routing, resend: true };
    if (!this.deps.router.hasNextUp(routed, id)) return;
    if (!attempt) return this.actions.giveBack(send);
    const message = `The provider "${name}" did not accept the text within ${limitMs / 1000} s. Check it, or raise failoverSeconds.`;
    this.actions.doubt(send, failure('timeout', message), attempt);
  }
}
