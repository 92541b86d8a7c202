import { Timer } from '../../common/clock';
import { BackgroundLog } from '../../common/log';
import type { Lane } from '../../outbox/lane';
import type { Account } from '../accounts/account';
import { type Hold, holdOf } from './hold-causes';
import type { Dispatch } from './parts';

/** A shorter wait is normal, and no news for an alarm's story. A first connection may well take longer. */
const BRIEF_MS = { held: 500, connecting: 5000 };

/** A lane of alerts that no claim has emptied. Its times are the clock's `elapsed`. */
interface Waiting {
  lane: Lane;
  /** The account whose turn it is, and since when. */
  account?: Account;
  since: number;
  heldSince?: number;
  /** What the store has been told of the texts that it now holds. */
  noted?: Hold['cause'];
}

/** Watches the alerts that no sender has claimed: it tells their alarms what holds them, and finds those that are overdue. */
export class AlertWatch {
  private readonly waiting = new Map<number, Waiting>();
  private readonly timer: Timer;
  private readonly errors: BackgroundLog;

  constructor(
    private readonly deps: Dispatch,
    /** The account has kept alerts waiting for longer than their `failoverSeconds`. */
    private readonly overdue: (account: Account) => void,
  ) {
    this.timer = new Timer(deps.clock, () => this.look());
    this.errors = new BackgroundLog(deps.log, "Noting why an alarm's texts wait");
  }

  /** Call it before the backlog hears of the lane. */
  noteReady(lane: Lane, hasGained: boolean): void {
    const { backlog, clock, laneOwners, router } = this.deps;
    // The lanes of older releases have no urgency.
    if (lane.urgency ? lane.urgency !== 'alert' : !laneOwners.get(lane.node)?.isAlarm) return;
    const known = backlog.isReady(lane) ? this.waiting.get(lane.id) : undefined;
    if (!known) this.waiting.set(lane.id, { lane, account: router.awaited(lane), since: clock.elapsed() });
    else if (hasGained) known.noted = undefined;
    this.wake();
  }

  /** Something has changed who may serve which lane. */
  wake(): void {
    if (this.waiting.size > 0) this.timer.set(0);
  }

  /** Since when the lane has waited for this account, if it has. */
  waitedSince(lane: Lane, account: Account): number | undefined {
    const entry = this.waiting.get(lane.id);
    return entry?.account === account ? entry.since : undefined;
  }

  /** Tells the alarms of a node what holds their texts. If the store fails, `failed` is called. */
  tell(node: string, { cause, detail }: Hold, failed?: () => void): void {
    this.deps.store.noteHeld(node, cause, detail).catch((error) => {
      this.errors.failed(error);
      failed?.();
    });
  }

  clear(): void {
    this.waiting.clear();
    this.timer.clear();
  }

  private look(): void {
    const { backlog, clock, deploy, router } = this.deps;
    // The review at the end of the deploy wakes it again.
    if (deploy.isSuspended) return;
    const now = clock.elapsed();
    for (const [id, entry] of this.waiting) {
      if (!backlog.isReady(entry.lane)) {
        this.waiting.delete(id);
        continue;
      }
      const account = router.awaited(entry.lane);
      if (account !== entry.account) Object.assign(entry, { account, since: now });
      this.lookForHold(entry, now);
      const limitMs = router.failoverMs(entry.lane);
      if (account && limitMs && this.hasCome(entry.since + limitMs, now)) this.overdue(account);
    }
  }

  private lookForHold(entry: Waiting, now: number): void {
    const { lane, account } = entry;
    const hold = holdOf(this.deps, lane, account);
    entry.heldSince = hold && (entry.heldSince ?? now);
    if (!hold || hold.cause === entry.noted) return;
    if (!this.hasCome((entry.heldSince ?? now) + (account ? BRIEF_MS.connecting : BRIEF_MS.held), now)) return;
    entry.noted = hold.cause;
    // The review that follows the store's recovery has it told again.
    this.tell(lane.node, hold, () => (entry.noted = undefined));
  }

  /** If the time has not come, it looks again then. */
  private hasCome(time: number, now: number): boolean {
    if (time > now) this.timer.set(time - now);
    return time <= now;
  }
}
