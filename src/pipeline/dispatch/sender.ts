import { Timer } from '../../common/clock';
import { type Failure, failure } from '../../common/errors';
import { RETRY_MS } from '../../common/job';
import { BackgroundLog } from '../../common/log';
import { PendingWork } from '../../common/pending-work';
import { expiryOf, mayUseReserve } from '../../outbox/body';
import { type Lane, laneOf } from '../../outbox/lane';
import type { Settlement } from '../../outbox/settlement';
import type { Outbound } from '../../providers/adapter';
import type { InDoubt, Outcome } from '../../sms/outcome';
import type { Claim, Claimed } from '../../store/store';
import type { Account } from '../accounts/account';
import { barredBy, localRefusal, outboxHolds, toOutbound, whyUnsendable } from '../accounts/outbound';
import { notServed } from '../accounts/recipient-routing';
import { CALL_ORDER } from '../common/batcher';
import type { AlertWatch } from './alert-watch';
import { Failover } from './failover';
import { refusedBy } from './hold-causes';
import { type Attempt, Outcomes } from './outcomes';
import type { Dispatch } from './parts';
import { routedOf } from './router';
import { QueuedSend, SendQueue } from './send-queue';
import { Settler } from './settler';

/** One window is on the wire while the next is already marked, so a commit never leaves the link idle. */
const WINDOWS_MARKED = 2;
/** With a rate, no more is claimed while this much is still waiting for its slot. */
const LONGEST_QUEUE_MS = 300;
/** Within Node-RED's 15 seconds for closing a node. */
const STOP_LIMIT_MS = 9000;

const NO_OUTCOME: InDoubt = {
  kind: 'doubt',
  error: failure('provider_error', 'The provider gave no answer for this message.'),
};

/** Moves messages from the outbox through one provider: claim, send, settle. */
export class Sender {
  private readonly queue: SendQueue;
  private readonly settler: Settler;
  private readonly outcomes: Outcomes;
  private readonly failover: Failover;
  private readonly doubtedEarly = new WeakSet<Claimed>();
  private readonly work = new PendingWork();
  private readonly sendTimer: Timer;
  private readonly claimTimer: Timer;
  private readonly errors: BackgroundLog;
  private readonly maxMarked: number;
  private markedParts = 0;
  /** Those of the marked parts that are alerts'. */
  private alertParts = 0;
  private openRequests = 0;
  private openClaims = 0;
  private freedSinceClaim = false;
  private claimAgain = false;
  private claimNotBefore = 0;
  private recalled: number[] = [];
  private rerouteDue = false;
  private retriesGoLast = false;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly deps: Dispatch,
    private readonly alerts: AlertWatch,
    wakeSenders: () => void,
  ) {
    this.sendTimer = new Timer(deps.clock, () => this.sendQueued());
    this.claimTimer = new Timer(deps.clock, () => this.wake());
    this.errors = new BackgroundLog(deps.log, 'Taking messages from the outbox');
    const { batchSize, concurrency } = account.adapter.capabilities;
    this.maxMarked = WINDOWS_MARKED * batchSize * concurrency;
    this.queue = new SendQueue(account);
    this.settler = new Settler(account, deps, wakeSenders, this.work);
    this.outcomes = new Outcomes(account, deps, (claimed, settlement) => this.settle(claimed, settlement));
    this.failover = new Failover(account, deps, {
      overdue: () => this.noteOverdue(),
      giveBack: (send) => this.giveBack((queued) => queued === send, 'avoid'),
      doubt: (send, error, attempt) => this.doubtEarly(send, error, attempt),
    });
  }

  /** The account has kept an alert waiting too long, so alarms pass it over. */
  noteOverdue(): void {
    this.account.health.fellSilent(this.openRequests > 0);
  }

  wake(): void {
    this.deps.batcher.add(CALL_ORDER.claim, this.claim);
  }

  /** After a change of some account's health or of a hold, this gives back the marked messages that should now go another way. */
  reroute(): void {
    // What is being claimed right now was routed before the change too.
    this.rerouteDue = this.openClaims > 0;
    this.giveBack(this.goesElsewhere);
    this.failover.wake();
    this.wake();
  }

  /** Gives back those of these marked messages that have not been written yet. */
  recall(seqs: readonly number[]): void {
    // A claim that shared the commit is answered only after this call.
    if (this.openClaims > 0) this.recalled.push(...seqs);
    this.giveBack(({ claimed }) => seqs.includes(claimed.seq));
  }

  /** The adapter's own stop ends the open requests. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.claimTimer.clear();
    this.sendTimer.clear();
    this.failover.stop();
    this.sendQueued();
    await this.work.idle(STOP_LIMIT_MS);
  }

  private get mayWork(): boolean {
    return !this.stopped && this.account.health.state === 'ready';
  }

  private readonly claim = (): void => {
    if (!this.mayWork) return this.sendQueued();
    if (this.deps.deploy.isSuspended) return;
    // Other messages never keep an alert from being marked, so it is the next to be written.
    const alertsOnly = this.markedParts >= this.maxMarked || this.queue.lengthMs > LONGEST_QUEUE_MS;
    if (alertsOnly && (!this.deps.backlog.hasAlerts || this.alertParts >= this.maxMarked)) return;
    if (this.settler.openDoubts > 0) return;
    const early = this.claimNotBefore - this.deps.clock.elapsed();
    if (early > 0) return this.claimTimer.set(early);
    // A second claim is of use only behind outcomes that free some marks.
    this.claimAgain = this.openClaims > 0 && !this.freedSinceClaim;
    if (this.claimAgain) return;

    const isOurs = (lane: Lane): boolean =>
      (!alertsOnly || lane.urgency === 'alert') && this.deps.router.choose(lane) === this.account;
    const { lanes, before, learn } = this.deps.backlog.firstLanes(this.maxMarked, isOurs);
    if (lanes.length === 0) return;
    const { sending, settings } = this.account;
    // Retries are older than new messages and could crowd them out, so every other claim prefers the new ones. So does
    // an account that is recovering, in case its failure lay with the message.
    this.retriesGoLast = !this.retriesGoLast || this.account.health.isRecovering;
    const isRetry = ({ routing }: Lane): boolean => !routing?.resend && !!routing?.avoid?.includes(this.account.id);
    const goesLast = (lane: Lane): boolean =>
      (this.retriesGoLast && isRetry(lane)) || this.deps.laneOwners.get(lane.node)?.goesLast === true;
    const request = {
      account: sending,
      lanes: lanes.map(({ id }) => id),
      before,
      lastLanes: lanes.filter(goesLast).map(({ id }) => id),
      priorityOnly: lanes.filter(({ node }) => this.deps.holds.isOutsideHours(node)).map(({ id }) => id),
      maxMarked: this.maxMarked + (alertsOnly ? this.markedParts - this.alertParts : 0),
      rate: settings.rate,
      dailyLimit: settings.dailyLimit,
      alarmReserve: settings.alarmReserve,
    };
    this.freedSinceClaim = false;
    this.openClaims++;
    this.work.track(
      this.deps.store
        .claim(request)
        .then(
          (claim) => {
            this.openClaims--;
            // The lanes that were left out may have turned out to be the first.
            if (learn(claim) && before !== undefined) this.claimAgain = true;
            this.queueClaimed(claim);
          },
          (error) => {
            this.openClaims--;
            this.errors.failed(error);
            this.deferClaim(RETRY_MS);
          },
        )
        .catch(this.errors.failed),
    );
  };

  private deferClaim(ms: number): void {
    this.claimNotBefore = this.deps.clock.elapsed() + ms;
    if (!this.stopped) this.claimTimer.set(ms);
  }

  private queueClaimed({ messages, retryInMs, now }: Claim): void {
    const arrived = this.deps.clock.elapsed();
    for (const claimed of messages) {
      this.markedParts += claimed.body.parts;
      if (claimed.body.urgency === 'alert') this.alertParts += claimed.body.parts;
      this.prepare(claimed, now, arrived);
    }
    if (this.recalled.length > 0) this.recall(this.recalled.splice(0));
    if (this.rerouteDue) this.giveBack(this.goesElsewhere);
    this.rerouteDue &&= this.openClaims > 0;
    if (retryInMs !== undefined) this.deferClaim(retryInMs);
    else if (this.claimAgain || messages.length > 0) this.wake();
    this.sendQueued();
  }

  /** `now` is the store's clock at `arrived`. */
  private prepare(claimed: Claimed, now: number, arrived: number): void {
    const { account } = this;
    const { seq, body, delayMs = 0 } = claimed;
    if (expiryOf(body) <= now) return this.settle(claimed, { seq, kind: 'expire' });
    if (outboxHolds(account, body, now)) {
      return this.settle(claimed, { seq, kind: 'requeue', holdMs: (body.options?.sendAt ?? now) - now });
    }
    const routing = this.deps.router.rerouted(claimed);
    if (routing) return this.settle(claimed, { seq, kind: 'requeue', routing });
    if (!account.serves(body.to)) return this.outcomes.refuse(claimed, localRefusal(notServed(body.to), true));
    if (claimed.barred === 'daily_limit' && mayUseReserve(body)) account.noteReserveSpent();
    if (claimed.barred) return this.outcomes.refuse(claimed, barredBy(claimed, account));
    const message = toOutbound(account, body, now, claimed.progress);
    const obstacle = whyUnsendable(account, message);
    if (obstacle) return this.outcomes.refuse(claimed, localRefusal(obstacle, true));
    // The answer to a request may quote any of its texts, and is kept with all of its messages.
    const batchKey = body.sensitive ? body.id : (account.adapter.batchKey?.(message) ?? '');
    const send = new QueuedSend(claimed, message, batchKey, arrived + delayMs, arrived + expiryOf(body) - now);
    this.queue.add(send);
    if (body.urgency !== 'alert' || this.stopped) return;
    const laneSince = this.alerts.waitedSince(laneOf(body, claimed), account) ?? arrived;
    this.failover.watch(send, Math.max(laneSince, arrived - Math.max(0, now - body.queuedAt)));
  }

  private readonly goesElsewhere = ({ claimed }: QueuedSend): boolean =>
    this.deps.router.choose(routedOf(claimed)) !== this.account;

  private giveBack(picks: (send: QueuedSend) => boolean, provider?: 'avoid'): void {
    for (const { claimed } of this.queue.remove(picks))
      this.settle(claimed, { seq: claimed.seq, kind: 'requeue', provider });
  }

  private sendQueued(): void {
    if (!this.mayWork) return this.giveBack(() => true);
    const limit = this.account.health.isRecovering ? 1 : this.account.adapter.capabilities.concurrency;
    const now = this.deps.clock.elapsed();
    while (this.openRequests < limit) {
      const batch = this.queue.take(now);
      if (batch.length > 0) {
        this.send(batch, now);
        continue;
      }
      const delay = this.queue.delayMs(now) ?? 0;
      if (delay > 0) this.sendTimer.set(delay);
      return;
    }
  }

  private send(taken: QueuedSend[], now: number): void {
    const attempt = {
      epoch: this.account.health.epoch,
      writtenAt: this.deps.clock.now(),
      writtenTick: this.deps.tick(),
    };
    const batch: QueuedSend[] = [];
    const messages: Outbound[] = [];
    for (const send of taken) {
      if (send.expiresAt <= now) {
        this.settle(send.claimed, { seq: send.claimed.seq, kind: 'expire' });
      } else {
        batch.push(send);
        messages.push(send.message);
        if (this.alertParts > 0) this.failover.noteWritten(send, attempt, now);
      }
    }
    const finish = (outcomes: Outcome[], otherwise: InDoubt = NO_OUTCOME): void => {
      this.openRequests--;
      this.queue.finished(taken);
      batch.forEach((send, index) => this.outcomes.record(send, outcomes[index] ?? otherwise, attempt));
      this.account.health.endSilence();
      this.sendQueued();
      this.work.end();
    };
    this.openRequests++;
    this.work.begin();
    const sent = batch.length > 0 ? this.account.adapter.send(messages) : Promise.resolve([]);
    sent.then(finish, (error) => finish([], { kind: 'doubt', error: this.account.failureOf(error) }));
  }

  /** The request stays open, and its answer comes to `settle` a second time. */
  private doubtEarly(
    { claimed, message: { from } }: QueuedSend,
    error: Failure,
    { writtenAt, writtenTick }: Attempt,
  ): void {
    this.settle(claimed, { seq: claimed.seq, kind: 'doubt', error, atOnce: true, from, writtenAt, writtenTick });
    this.doubtedEarly.add(claimed);
  }

  private settle(claimed: Claimed, settlement: Settlement): void {
    const { body, attempts } = claimed;
    settlement.attempts = attempts;
    if (body.urgency === 'alert') {
      // Its mark is lifted already, and only a late acceptance is still news.
      if (this.doubtedEarly.has(claimed))
        return settlement.kind === 'accepted' ? this.settler.add(settlement) : undefined;
      this.alertParts -= body.parts;
      this.failover.forget(claimed);
      if (
        settlement.kind === 'requeue' &&
        settlement.holdMs &&
        settlement.error &&
        !claimed.routing?.avoid?.includes(this.account.id)
      )
        this.alerts.tell(body.node, refusedBy(this.account, settlement.error));
    }
    this.markedParts -= body.parts;
    this.freedSinceClaim = true;
    this.settler.add(settlement);
    this.wake();
  }
}
