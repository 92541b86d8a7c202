import type { Failure } from '../../message/errors';
import type { Check, Store } from '../../store/store';
import type { Account } from '../accounts/account';
import { toSentMessage } from '../accounts/outbound';
import { Job } from '../common/job';
import type { Receiver } from '../inbound/receiver';
import type { Router } from './router';

/** Between rounds, since providers limit how often their logs may be read. */
const PAUSE_MS = 600;
const STOP_LIMIT_MS = 9000;

export interface CheckerDeps {
  store: Pick<Store, 'takeChecks' | 'resolveDoubts'>;
  router: Pick<Router, 'choose'>;
  receiver: Pick<Receiver, 'receive'>;
  isPaused(): boolean;
}

/** Asks a provider about messages by id: those in doubt, and those whose report has to be fetched. */
export class Checker {
  private readonly job = new Job(() => this.runWhenAllowed());
  private notBefore = 0;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly deps: CheckerDeps,
  ) {}

  wake(): void {
    if (!this.stopped) this.job.runIn(0);
  }

  stop(): Promise<void> {
    this.stopped = true;
    return this.job.finish(STOP_LIMIT_MS);
  }

  private async runWhenAllowed(): Promise<void> {
    if (this.stopped || this.deps.isPaused()) return;
    const early = this.notBefore - performance.now();
    if (early > 0) return this.job.runIn(early);
    const nextInMs = await this.round();
    this.notBefore = performance.now() + Math.min(PAUSE_MS, this.account.sending.followUpMs ?? PAUSE_MS);
    if (nextInMs !== undefined && !this.stopped) this.job.runIn(nextInMs);
  }

  private async round(): Promise<number | undefined> {
    const { account, deps } = this;
    // Without follow-ups of its own, it may still have inherited some from before an edit.
    const { due, nextInMs } = await deps.store.takeChecks(account.id, account.sending.followUpMs ?? 900_000);
    const doubts = due.filter(({ inDoubt }) => inDoubt);
    if (doubts.length > 0) {
      const obstacle = await this.ask(doubts);
      const decided = doubts.filter((check) => !obstacle || !this.shouldKeepAsking(check, obstacle));
      await deps.store.resolveDoubts(decided.map(({ seq, attempts }) => ({ seq, attempts })));
    }
    await this.ask(due.filter(({ inDoubt }) => !inDoubt));
    return nextInMs;
  }

  /** Stores what the provider knows. Gives the reason if it could not be asked. */
  private async ask(checks: Check[]): Promise<Failure | undefined> {
    const { account } = this;
    const { adapter } = account;
    if (!adapter.locate || checks.length === 0) return undefined;
    const messages = checks.map((check) => toSentMessage(account, check));
    let reports;
    try {
      reports = await adapter.locate(messages);
    } catch (error) {
      return this.account.failureOf(error);
    }
    await this.deps.receiver.receive(account, reports);
    return undefined;
  }

  /** While the provider is out of reach nothing could be resent through it either, unless there is a fallback. */
  private shouldKeepAsking(check: Check, obstacle: Failure): boolean {
    if (this.stopped) return true;
    const transient =
      ['unreachable', 'timeout', 'throttled'].includes(obstacle.code) || /^5\d\d$/.test(obstacle.providerCode ?? '');
    const fallback = this.deps.router.choose({ ...check.body, skip: [...(check.skip ?? []), this.account.id] });
    return transient && fallback === undefined;
  }
}
