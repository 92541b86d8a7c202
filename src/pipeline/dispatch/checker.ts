import type { Failure } from '../../common/errors';
import { Job } from '../../common/job';
import type { Report } from '../../sms/events';
import { isFinal } from '../../sms/status';
import type { Check, Resolution } from '../../store/store';
import type { Account } from '../accounts/account';
import { toSentMessage } from '../accounts/outbound';
import type { Dispatch } from './parts';
import { afterInquiry, type Inquiry } from './retry-policy';
import { routedOf } from './router';

/** Between rounds, since providers limit how often their logs may be read. */
const PAUSE_MS = 600;
const STOP_LIMIT_MS = 9000;
const POLLED = 'the status of messages';

/** Asks a provider about messages by id: those in doubt, and those whose report has to be fetched. */
export class Checker {
  private readonly job: Job;
  private notBefore = 0;
  private hasWarned = false;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly deps: Dispatch,
  ) {
    this.job = new Job(deps, 'Asking a provider about messages', () => this.runWhenAllowed());
  }

  wake(): void {
    if (!this.stopped) this.job.runIn(0);
  }

  stop(): Promise<void> {
    this.stopped = true;
    return this.job.finish(STOP_LIMIT_MS);
  }

  private async runWhenAllowed(): Promise<void> {
    if (this.stopped || this.deps.deploy.isSuspended) return;
    const early = this.notBefore - this.deps.clock.elapsed();
    if (early > 0) return this.job.runIn(early);
    const nextInMs = await this.round();
    this.notBefore = this.deps.clock.elapsed() + Math.min(PAUSE_MS, this.account.sending.followUpMs ?? PAUSE_MS);
    if (nextInMs !== undefined && !this.stopped) this.job.runIn(nextInMs);
  }

  private async round(): Promise<number | undefined> {
    const { account, deps } = this;
    // Without follow-ups of its own, it may still have inherited some from before an edit.
    const { due, nextInMs, now } = await deps.store.takeChecks(account.id, account.sending.followUpMs ?? 900_000);
    const doubts = due.filter(({ inDoubt }) => inDoubt);
    if (doubts.length > 0) {
      const { answer, reports } = await this.ask(doubts);
      const known = new Set(reports.map(({ id }) => id));
      // An adapter that is being stopped fails for no fault of the provider's.
      if (this.stopped) return undefined;
      const resolutions = doubts.flatMap((check) =>
        this.resolutionOf(check, known.has(check.body.id) ? 'none' : answer, now),
      );
      await deps.store.resolveDoubts(resolutions);
    }
    const { reports } = await this.ask(due.filter(({ inDoubt }) => !inDoubt));
    if (reports.some(({ status }) => isFinal(status))) this.warnIfWebhookIsSilent();
    return nextInMs;
  }

  /** Stores what the provider knows. `answer` is what can be said of the messages that it gave no report for. */
  private async ask(checks: Check[]): Promise<{ answer: Inquiry['answer']; reports: Report[] }> {
    const { account } = this;
    const { adapter } = account;
    if (!adapter.locate || checks.length === 0) return { answer: 'none', reports: [] };
    let reports: Report[];
    try {
      reports = await adapter.locate(checks.map((check) => toSentMessage(account, check)));
    } catch (error) {
      const fault = account.failureOf(error);
      if (fault.code === 'auth') account.notePoll(POLLED, fault);
      return { answer: mayPass(fault) ? 'unreachable' : 'none', reports: [] };
    }
    account.notePoll(POLLED);
    await this.deps.receiver.receive(account, reports);
    return { answer: 'absent', reports };
  }

  private resolutionOf(check: Check, answer: Inquiry['answer'], now: number): Resolution[] {
    const { id, adapter, sending } = this.account;
    const { seq, attempts, mayResend, attemptedAt = now } = check;
    const { settleSeconds } = adapter.capabilities;
    const decision = afterInquiry({
      answer,
      sinceAttemptMs: now - attemptedAt,
      doubtMs: sending.doubtMs ?? 0,
      recordsCompleteMs: settleSeconds === undefined ? undefined : settleSeconds * 1000,
      mayResend,
      fallbackIsReady: this.deps.router.fallbackFor(routedOf(check), id) === 'ready',
    });
    return decision === 'wait' ? [] : [{ seq, attempts, neverArrived: decision === 'neverArrived' }];
  }

  private warnIfWebhookIsSilent(): void {
    const { account } = this;
    if (this.hasWarned || !account.isWebhookSilent) return;
    this.hasWarned = true;
    account.log.warn(
      'The provider has reports that it never pushed, so the public URL seems unreachable. They are fetched from its ' +
        'records instead, late, and replies may be missed. Check the URL from outside, or clear it to poll.',
    );
  }
}

function mayPass({ code, providerCode = '' }: Failure): boolean {
  return ['unreachable', 'timeout', 'throttled'].includes(code) || /^5\d\d$/.test(providerCode);
}
