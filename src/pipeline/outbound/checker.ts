import { Timer } from '../../common/timer';
import type { Failure } from '../../message/errors';
import type { SentMessage } from '../../providers/adapter';
import type { Check } from '../../store/store';
import { STORE_RETRY_MS } from '../backoff';
import type { Core } from '../core';
import type { Gateway } from '../gateway';
import type { Receiver } from '../inbound/receiver';
import { Underway } from '../turn';

/** Between rounds, since providers limit how often their logs may be read. */
const PAUSE_MS = 600;
const STOP_LIMIT_MS = 9000;

/** Asks a provider about messages by id: those in doubt, and those whose report has to be fetched. */
export class Checker {
  private readonly alarm = new Timer(() => this.run());
  private readonly underway = new Underway();
  private notBefore = 0;
  private running = false;
  private runAgain = false;
  private stopped = false;

  constructor(
    private readonly gateway: Gateway,
    private readonly receiver: Receiver,
    private readonly core: Core,
  ) {}

  wake(inMs: number = 0): void {
    if (!this.stopped) this.alarm.set(Math.max(inMs, this.notBefore - performance.now()));
  }

  stop(): Promise<void> {
    this.stopped = true;
    this.alarm.clear();
    return this.underway.idle(STOP_LIMIT_MS);
  }

  private run(): void {
    this.runAgain = this.running;
    if (this.running || this.core.paused) return;
    this.running = true;
    const round = this.round().catch(() => STORE_RETRY_MS);
    this.underway.track(
      round.then((nextInMs) => {
        this.running = false;
        this.notBefore = performance.now() + Math.min(PAUSE_MS, this.gateway.carrier.followUpMs ?? PAUSE_MS);
        if (this.runAgain || nextInMs !== undefined) this.wake(this.runAgain ? 0 : nextInMs);
      }),
    );
  }

  private async round(): Promise<number | undefined> {
    const { gateway, core } = this;
    // Without follow-ups of its own, it may still have inherited some from before an edit.
    const { due, nextInMs } = await core.store.takeChecks(gateway.id, gateway.carrier.followUpMs ?? 900_000);
    const doubts = due.filter(({ inDoubt }) => inDoubt);
    if (doubts.length > 0) {
      const obstacle = await this.ask(doubts);
      const decided = doubts.filter((check) => !obstacle || !this.shouldKeepAsking(check, obstacle));
      await core.store.resolveDoubts(decided.map(({ seq, attempts }) => ({ seq, attempts })));
    }
    await this.ask(due.filter(({ inDoubt }) => !inDoubt));
    return nextInMs;
  }

  /** Stores what the provider knows. Gives the reason if it could not be asked. */
  private async ask(checks: Check[]): Promise<Failure | undefined> {
    const { adapter, kind } = this.gateway;
    if (!adapter.locate || checks.length === 0) return undefined;
    const messages = checks.map(({ body, providerIds }): SentMessage => {
      return { id: body.id, to: body.to, text: body.text, providerIds, params: body.options?.params?.[kind] };
    });
    let reports;
    try {
      reports = await adapter.locate(messages);
    } catch (error) {
      return this.gateway.failureOf(error);
    }
    await this.receiver.receive(reports);
    return undefined;
  }

  /** While the provider is out of reach nothing could be resent through it either, unless there is a fallback. */
  private shouldKeepAsking(check: Check, obstacle: Failure): boolean {
    if (this.stopped) return true;
    const transient =
      ['unreachable', 'timeout', 'throttled'].includes(obstacle.code) || /^5\d\d$/.test(obstacle.providerCode ?? '');
    const fallback = this.core.router.choose({ ...check.body, skip: [...(check.skip ?? []), this.gateway.id] });
    return transient && fallback === undefined;
  }
}
