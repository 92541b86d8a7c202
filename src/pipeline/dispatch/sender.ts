import { PendingWork } from '../../common/pending-work';
import { Timer } from '../../common/timer';
import { failure } from '../../message/errors';
import type { InDoubt, Outcome, Progress, Refused } from '../../message/outcome';
import type { Outbound } from '../../providers/adapter';
import { expiryOf } from '../../store/body';
import type { Lane } from '../../store/lane';
import type { Claim, Claimed, Settlement, Store } from '../../store/store';
import type { Account } from '../accounts/account';
import { outboxHolds, toOutbound, whyUnsendable } from '../accounts/outbound';
import { notServed } from '../accounts/recipient-routing';
import { CALL_ORDER } from '../common/batcher';
import type { Deploy } from '../common/deploy';
import { STORE_RETRY_MS } from '../common/store-retry';
import type { Backlog } from './backlog';
import type { Holds } from './holds';
import { barredBy, localRefusal } from './local-refusal';
import { afterFailure } from './retry-policy';
import { routedOf, type Router } from './router';
import { QueuedSend, SendQueue } from './send-queue';
import { Settler, type SettlerDeps } from './settler';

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

/** The account's epoch when a request was made, and the time. A refusal of our own has no time. */
interface Attempt {
  epoch: number;
  writtenAt?: number;
}

export interface SenderDeps extends SettlerDeps {
  store: Pick<Store, 'claim' | 'settle'>;
  router: Pick<Router, 'choose' | 'rerouted' | 'fallbackFor' | 'waitsForAccount'>;
  backlog: Pick<Backlog, 'firstLanes'>;
  holds: Pick<Holds, 'isOutsideHours'>;
  deploy: Pick<Deploy, 'isSuspended'>;
}

/** Moves messages from the outbox through one provider: claim, send, settle. */
export class Sender {
  private readonly queue: SendQueue;
  private readonly settler: Settler;
  private readonly work = new PendingWork();
  private readonly sendTimer = new Timer(() => this.sendQueued());
  private readonly claimTimer = new Timer(() => this.wake());
  private readonly maxMarked: number;
  private markedParts = 0;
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
    private readonly deps: SenderDeps,
  ) {
    const { batchSize, concurrency } = account.adapter.capabilities;
    this.maxMarked = WINDOWS_MARKED * batchSize * concurrency;
    this.queue = new SendQueue(account);
    this.settler = new Settler(account, deps, this.work);
  }

  wake(): void {
    this.deps.batcher.add(CALL_ORDER.claim, this.claim);
  }

  /** After a change of some account's health or of a hold, this gives back the marked messages that should now go another way. */
  reroute(): void {
    // What is being claimed right now was routed before the change too.
    this.rerouteDue = this.openClaims > 0;
    this.giveBack(this.goesElsewhere);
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
    this.sendQueued();
    await this.work.idle(STOP_LIMIT_MS);
  }

  private get mayWork(): boolean {
    return !this.stopped && this.account.health.state === 'ready';
  }

  private readonly claim = (): void => {
    if (!this.mayWork) return this.sendQueued();
    if (this.deps.deploy.isSuspended || this.markedParts >= this.maxMarked || this.queue.lengthMs > LONGEST_QUEUE_MS)
      return;
    if (this.settler.openDoubts > 0) return;
    const early = this.claimNotBefore - performance.now();
    if (early > 0) return this.claimTimer.set(early);
    // A second claim is of use only behind outcomes that free some marks.
    this.claimAgain = this.openClaims > 0 && !this.freedSinceClaim;
    if (this.claimAgain) return;

    const isOurs = (lane: Lane): boolean => this.deps.router.choose(lane) === this.account;
    const { lanes, before, learn } = this.deps.backlog.firstLanes(this.maxMarked, isOurs);
    if (lanes.length === 0) return;
    const { sending, settings } = this.account;
    // Retries are older than new messages and could crowd them out, so every other claim prefers the new ones. So does
    // an account that is recovering, in case its failure lay with the message.
    this.retriesGoLast = !this.retriesGoLast || this.account.health.isRecovering;
    const isRetry = ({ routing }: Lane): boolean => !routing?.resend && !!routing?.avoid?.includes(this.account.id);
    const retries = this.retriesGoLast ? lanes.filter(isRetry) : [];
    const request = {
      account: sending,
      lanes: lanes.map(({ id }) => id),
      before,
      lastLanes: retries.map(({ id }) => id),
      priorityOnly: lanes.filter(({ node }) => this.deps.holds.isOutsideHours(node)).map(({ id }) => id),
      maxMarked: this.maxMarked,
      rate: settings.rate,
      dailyLimit: settings.dailyLimit,
      alarmReserve: settings.alarmReserve,
    };
    this.freedSinceClaim = false;
    this.openClaims++;
    this.work.track(
      this.deps.store.claim(request).then(
        (claim) => {
          this.openClaims--;
          // The lanes that were left out may have turned out to be the first.
          if (learn(claim) && before !== undefined) this.claimAgain = true;
          this.queueClaimed(claim);
        },
        () => {
          this.openClaims--;
          this.deferClaim(STORE_RETRY_MS);
        },
      ),
    );
  };

  private deferClaim(ms: number): void {
    this.claimNotBefore = performance.now() + ms;
    if (!this.stopped) this.claimTimer.set(ms);
  }

  private queueClaimed({ messages, retryInMs, now }: Claim): void {
    const arrived = performance.now();
    for (const claimed of messages) {
      this.markedParts += claimed.body.parts;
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
    if (!account.serves(body.to)) return this.refuse(claimed, localRefusal(notServed(body.to), true));
    if (claimed.barred === 'daily_limit' && body.alarm) account.noteReserveSpent();
    if (claimed.barred) return this.refuse(claimed, barredBy(claimed, account));
    const message = toOutbound(account, body, now, claimed.progress);
    const obstacle = whyUnsendable(account, message);
    if (obstacle) return this.refuse(claimed, localRefusal(obstacle, true));
    const batchKey = account.adapter.batchKey?.(message) ?? '';
    this.queue.add(new QueuedSend(claimed, message, batchKey, arrived + delayMs, arrived + expiryOf(body) - now));
  }

  private readonly goesElsewhere = ({ claimed }: QueuedSend): boolean =>
    this.deps.router.choose(routedOf(claimed)) !== this.account;

  private giveBack(picks: (send: QueuedSend) => boolean): void {
    for (const { claimed } of this.queue.remove(picks)) this.settle(claimed, { seq: claimed.seq, kind: 'requeue' });
  }

  private sendQueued(): void {
    if (!this.mayWork) return this.giveBack(() => true);
    const limit = this.account.health.isRecovering ? 1 : this.account.adapter.capabilities.concurrency;
    const now = performance.now();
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
    const attempt = { epoch: this.account.health.epoch, writtenAt: Date.now() };
    const batch: QueuedSend[] = [];
    const messages: Outbound[] = [];
    for (const send of taken) {
      if (send.expiresAt <= now) {
        this.settle(send.claimed, { seq: send.claimed.seq, kind: 'expire' });
      } else {
        batch.push(send);
        messages.push(send.message);
      }
    }
    const finish = (outcomes: Outcome[], otherwise: InDoubt = NO_OUTCOME): void => {
      this.openRequests--;
      this.queue.finished(taken);
      batch.forEach((send, index) => this.record(send, outcomes[index] ?? otherwise, attempt));
      this.sendQueued();
      this.work.end();
    };
    this.openRequests++;
    this.work.begin();
    const sent = batch.length > 0 ? this.account.adapter.send(messages) : Promise.resolve([]);
    sent.then(finish, (error) => finish([], { kind: 'doubt', error: this.account.failureOf(error) }));
  }

  private record({ claimed, message: { from } }: QueuedSend, outcome: Outcome, attempt: Attempt): void {
    const { account } = this;
    if (outcome.kind !== 'doubt' && outcome.raw) outcome.raw = account.redact(outcome.raw);
    if (outcome.kind !== 'accepted') {
      return this.handleFailure(claimed, { ...outcome, error: account.redactFailure(outcome.error) }, attempt, from);
    }
    account.health.succeeded(attempt.epoch);
    // For speed the fields are spelt out: V8 makes a new hidden class for every spread that adds a property.
    const { kind, ids, status, parts, price, noReport, oneReport, raw } = outcome;
    const { seq, attempts, body } = claimed;
    const writtenAt = (body.wait ?? body.alarm) && attempt.writtenAt;
    this.settle(claimed, { seq, attempts, from, writtenAt, kind, ids, status, parts, price, noReport, oneReport, raw });
  }

  /** Refuses a message here, before anything is written. */
  private refuse(claimed: Claimed, refusal: Refused): void {
    this.handleFailure(claimed, refusal, { epoch: this.account.health.epoch });
  }

  private handleFailure(
    claimed: Claimed,
    outcome: Refused | InDoubt,
    { epoch, writtenAt }: Attempt,
    from?: string,
  ): void {
    const { id, health, sending } = this.account;
    const { router } = this.deps;
    const { seq, body, refusals = 0 } = claimed;
    const routed = routedOf(claimed);
    const progressed = acceptedParts(outcome.progress) > acceptedParts(claimed.progress);
    if (progressed) health.progressed();
    const decision = afterFailure(outcome, {
      refusals: progressed ? 0 : refusals,
      accountFailures: health.failures,
      waitsForAccount: router.waitsForAccount(routed),
      mayResend: !body.failOnDoubt && !claimed.routing?.resend,
      doubtMs: sending.doubtMs,
      fallback: router.fallbackFor(routed, id),
      chance: Math.random(),
    });
    this.settle(claimed, { ...decision.message, seq, from, writtenAt });
    if (decision.account) health.failed(epoch, decision.account, body.to);
  }

  private settle({ body, attempts }: Claimed, settlement: Settlement): void {
    settlement.attempts = attempts;
    this.markedParts -= body.parts;
    this.freedSinceClaim = true;
    this.settler.add(settlement);
    this.wake();
  }
}

function acceptedParts(progress: Progress | undefined): number {
  return progress?.ids.filter((id) => id !== null).length ?? 0;
}
