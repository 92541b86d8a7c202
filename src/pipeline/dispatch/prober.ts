import type { ErrorCode } from '../../common/errors';
import { Job } from '../../common/job';
import type { Lane } from '../../outbox/lane';
import type { Account } from '../accounts/account';
import type { Health } from '../accounts/health';
import type { LaneOwner } from '../common/services';
import type { Dispatch } from './parts';

/**
 * A connection test may pass while sending still fails. So a pass counts only if the test before it failed, or once
 * this long has gone by since the last doubt. The time doubles with each further doubt.
 */
const QUIET_MS = { first: 10_000, longest: 300_000 };
const RETEST_MS = { shortest: 1000, longest: 30_000 };
/** A test that fails with one of these was answered by the provider itself, or cannot be made at all. */
const NO_OUTAGE: readonly ErrorCode[] = ['auth', 'no_credit', 'unsupported', 'invalid_option'];

/**
 * Looks for a sign that a provider works: while a resend waits for one, so that it is not spent on the same outage, and
 * while alarms pass the provider over, so that they come back to it.
 */
export class Prober {
  private readonly job: Job;
  private failedTests = 0;
  private notBefore = 0;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly deps: Dispatch,
  ) {
    this.job = new Job(deps, 'Testing a provider', () => this.probe());
  }

  wake(): void {
    if (!this.stopped && this.question) this.job.runIn(0);
  }

  stop(): Promise<void> {
    this.stopped = true;
    return this.job.finish(0);
  }

  /** What a sign that the provider works would settle. */
  private get question(): Health['unproven'] {
    const { unproven, unreached } = this.account.health;
    return unproven ?? unreached;
  }

  private get isNeeded(): boolean {
    const { account, deps } = this;
    const isResend = (lane: Lane): boolean => !!lane.routing?.resend && deps.router.candidates(lane).includes(account);
    const { health } = account;
    if (this.stopped || deps.deploy.isSuspended || health.state !== 'ready') return false;
    if (health.unproven && deps.backlog.hasReady(isResend)) return true;
    const passesOver = ({ isAlarm, route }: LaneOwner): boolean =>
      !!isAlarm && route.length > 1 && route.includes(account.id);
    return (health.isInDoubt || !!health.unreached) && [...deps.laneOwners.values()].some(passesOver);
  }

  private async probe(): Promise<void> {
    const { health } = this.account;
    const unproven = this.question;
    if (!unproven || !this.isNeeded) return;
    if (this.deps.clock.elapsed() < this.notBefore) return this.job.runIn(this.notBefore - this.deps.clock.elapsed());

    const works = await this.test();
    if (this.stopped) return;
    const quietMs = unproven.doubts === 0 ? 0 : Math.min(QUIET_MS.first * 2 ** (unproven.doubts - 1), QUIET_MS.longest);
    const quietLeftMs = unproven.since + quietMs - this.deps.clock.elapsed();
    const isBack = works && (this.failedTests > 0 || quietLeftMs <= 0);
    this.failedTests = works ? 0 : this.failedTests + 1;
    if (isBack && this.question === unproven) return health.proven();
    const waitMs = works ? quietLeftMs : Math.min(RETEST_MS.shortest * this.failedTests, RETEST_MS.longest);
    this.notBefore = this.deps.clock.elapsed() + Math.min(waitMs, RETEST_MS.longest);
    this.job.runIn(0);
  }

  private async test(): Promise<boolean> {
    try {
      await this.account.adapter.test();
      return true;
    } catch (error) {
      return NO_OUTAGE.includes(this.account.failureOf(error).code);
    }
  }
}
