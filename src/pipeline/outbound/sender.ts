import { Timer } from '../../common/timer';
import { failure } from '../../message/errors';
import type { InDoubt, Outcome, Refused } from '../../message/outcome';
import { expiryOf } from '../../store/message';
import type { Claim, Claimed, Settlement } from '../../store/store';
import type { Availability } from '../availability';
import { STORE_RETRY_MS } from '../backoff';
import type { Core } from '../core';
import type { Gateway } from '../gateway';
import { STAGE, Underway } from '../turn';
import { misfitOf, outboxHolds, toOutbound } from './fit';
import { type Departure, Runway } from './runway';
import { Settler } from './settler';
import { barredBy, localRefusal, verdictOn } from './verdict';

/** One window is on the wire while the next is already marked, so a commit never leaves the link idle. */
const WINDOWS_MARKED = 2;
/** With a rate, no more is claimed while this much is still waiting for its slot. */
const LONGEST_RUNWAY_MS = 300;
/** Within Node-RED's 15 seconds for closing a node. */
const STOP_LIMIT_MS = 9000;

const NO_OUTCOME: InDoubt = {
  kind: 'doubt',
  error: failure('provider_error', 'The provider gave no answer for this message.'),
};

/** Moves messages from the outbox through one provider: claim, send, settle. */
export class Sender {
  private readonly runway: Runway;
  private readonly settler: Settler;
  private readonly underway = new Underway();
  private readonly departAlarm = new Timer(() => this.depart());
  private readonly claimAlarm = new Timer(() => this.wake());
  private readonly maxMarked: number;
  private markedParts = 0;
  private openRequests = 0;
  private openClaims = 0;
  private freedSinceClaim = false;
  private claimAgain = false;
  private claimNotBefore = 0;
  private stopped = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly availability: Availability,
    private readonly core: Core,
  ) {
    const { batchSize, concurrency } = gateway.adapter.capabilities;
    this.maxMarked = WINDOWS_MARKED * batchSize * concurrency;
    this.runway = new Runway(gateway);
    this.settler = new Settler(gateway.carrier, core, this.underway, () => core.router.wake());
  }

  wake(): void {
    this.core.turn.add(STAGE.claim, this.claim);
  }

  /** The adapter's own stop ends the open requests. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.claimAlarm.clear();
    this.departAlarm.clear();
    this.depart();
    await this.underway.idle(STOP_LIMIT_MS);
  }

  private get mayWork(): boolean {
    return !this.stopped && this.availability.state === 'ready';
  }

  private readonly claim = (): void => {
    if (!this.mayWork) return this.depart();
    if (this.core.paused || this.markedParts >= this.maxMarked || this.runway.lengthMs > LONGEST_RUNWAY_MS) return;
    const early = this.claimNotBefore - performance.now();
    if (early > 0) return this.claimAlarm.set(early);
    // A second claim is of use only behind outcomes that free some marks.
    this.claimAgain = this.openClaims > 0 && !this.freedSinceClaim;
    if (this.claimAgain) return;

    const { lanes, drained } = this.core.router.lanesFor(this.gateway.id);
    if (lanes.length === 0) return;
    const { carrier, settings } = this.gateway;
    const request = {
      account: carrier,
      lanes,
      maxMarked: this.maxMarked,
      rate: settings.rate,
      dailyLimit: settings.dailyLimit,
    };
    this.freedSinceClaim = false;
    this.openClaims++;
    this.underway.track(
      this.core.store.claim(request).then(
        (claim) => {
          this.openClaims--;
          drained(claim.drained);
          this.accept(claim);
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
    if (!this.stopped) this.claimAlarm.set(ms);
  }

  private accept({ messages, retryInMs, now }: Claim): void {
    const arrived = performance.now();
    for (const claimed of messages) {
      this.markedParts += claimed.body.parts;
      this.prepare(claimed, now, arrived);
    }
    if (retryInMs !== undefined) this.deferClaim(retryInMs);
    else if (this.claimAgain || messages.length > 0) this.wake();
    this.depart();
  }

  /** `now` is the store's clock at `arrived`. */
  private prepare(claimed: Claimed, now: number, arrived: number): void {
    const { gateway } = this;
    const { seq, body, delayMs = 0 } = claimed;
    if (expiryOf(body) <= now) return this.settle(claimed, { seq, kind: 'expire' });
    if (outboxHolds(gateway, body, now)) {
      return this.settle(claimed, { seq, kind: 'requeue', holdMs: (body.options?.sendAt ?? now) - now });
    }
    if (claimed.barred) return this.fail(claimed, barredBy(claimed, gateway), this.availability.epoch);
    const message = toOutbound(gateway, body, now, claimed.progress);
    const misfit = misfitOf(gateway, message);
    if (misfit) return this.fail(claimed, localRefusal(misfit, true), this.availability.epoch);
    const batchKey = gateway.adapter.batchKey?.(message) ?? '';
    this.runway.add({
      claimed,
      message,
      batchKey,
      notBefore: arrived + delayMs,
      expiresAt: arrived + expiryOf(body) - now,
    });
  }

  private depart(): void {
    if (!this.mayWork) {
      for (const { claimed } of this.runway.clear()) this.settle(claimed, { seq: claimed.seq, kind: 'requeue' });
      return;
    }
    const limit = this.availability.onProbation ? 1 : this.gateway.adapter.capabilities.concurrency;
    const now = performance.now();
    while (this.openRequests < limit) {
      const batch = this.runway.take(now);
      if (batch.length > 0) {
        this.send(batch, now);
        continue;
      }
      const delay = this.runway.delayMs(now) ?? 0;
      if (delay > 0) this.departAlarm.set(delay);
      return;
    }
  }

  private send(taken: Departure[], now: number): void {
    const { epoch } = this.availability;
    const batch = taken.filter(({ claimed, expiresAt }) => {
      if (expiresAt <= now) this.settle(claimed, { seq: claimed.seq, kind: 'expire' });
      return expiresAt > now;
    });
    const land = (outcomes: Outcome[], otherwise: InDoubt = NO_OUTCOME): void => {
      this.openRequests--;
      this.runway.landed(taken);
      batch.forEach((departure, index) => this.record(departure, outcomes[index] ?? otherwise, epoch));
      this.depart();
      this.underway.end();
    };
    this.openRequests++;
    this.underway.begin();
    const sent =
      batch.length > 0 ? this.gateway.adapter.send(batch.map(({ message }) => message)) : Promise.resolve([]);
    sent.then(land, (error) => land([], { kind: 'doubt', error: this.gateway.failureOf(error) }));
  }

  private record({ claimed, message: { from } }: Departure, outcome: Outcome, epoch: number): void {
    const { gateway } = this;
    if (outcome.kind !== 'doubt' && outcome.raw) outcome.raw = gateway.redact(outcome.raw);
    if (outcome.kind !== 'accepted') {
      return this.fail(claimed, { ...outcome, error: gateway.redactFailure(outcome.error) }, epoch, from);
    }
    this.availability.succeeded(epoch);
    // Spelt out, since V8 makes a new hidden class for every spread that adds a property.
    const { kind, ids, status, parts, price, noReport, raw } = outcome;
    const { seq, attempts } = claimed;
    this.settle(claimed, { seq, attempts, from, kind, ids, status, parts, price, noReport, raw });
  }

  private fail(claimed: Claimed, outcome: Refused | InDoubt, epoch: number, from?: string): void {
    const restMs = this.availability.failed(epoch, outcome);
    const hasAlternative = (): boolean => this.core.router.hasAlternative(claimed, this.gateway.id);
    this.settle(claimed, { ...verdictOn(claimed, outcome, { hasAlternative, restMs }), from });
  }

  private settle({ body, attempts }: Claimed, settlement: Settlement): void {
    settlement.attempts = attempts;
    this.markedParts -= body.parts;
    this.freedSinceClaim = true;
    this.settler.add(settlement);
    this.wake();
  }
}
