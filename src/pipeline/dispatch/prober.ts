import type { ErrorCode } from '../../message/errors';
import type { Lane } from '../../store/lane';
import type { Account } from '../accounts/account';
import type { Deploy } from '../common/deploy';
import { Job } from '../common/job';
import type { Backlog } from './backlog';
import type { Router } from './router';

/**
 * A connection test may pass while sending still fails. So a pass counts only if the test before it failed, or once
 * this long has gone by since the last doubt. The time doubles with each further doubt.
 */
const QUIET_MS = { first: 10_000, longest: 300_000 };
const RETEST_MS = { shortest: 1000, longest: 30_000 };
/** A test that fails with one of these was answered by the provider itself, or cannot be made at all. */
const NO_OUTAGE: readonly ErrorCode[] = ['auth', 'no_credit', 'unsupported', 'invalid_option'];

export interface ProberDeps {
  router: Pick<Router, 'candidates'>;
  backlog: Pick<Backlog, 'hasReady'>;
  deploy: Pick<Deploy, 'isSuspended'>;
}

/** Looks for a sign that a provider works while a resend waits for one, so that it is not spent on the same outage. */
export class Prober {
  private readonly job = new Job(() => this.probe());
  private failedTests = 0;
  private notBefore = 0;
  private stopped = false;

  constructor(
    private readonly account: Account,
    private readonly deps: ProberDeps,
  ) {}

  wake(): void {
    if (!this.stopped && this.account.health.unproven) this.job.runIn(0);
  }

  stop(): Promise<void> {
    this.stopped = true;
    return this.job.finish(0);
  }

  private get isNeeded(): boolean {
    const { account, deps } = this;
    const isResend = (lane: Lane): boolean => !!lane.routing?.resend && deps.router.candidates(lane).includes(account);
    return (
      !this.stopped && !deps.deploy.isSuspended && account.health.state === 'ready' && deps.backlog.hasReady(isResend)
    );
  }

  private async probe(): Promise<void> {
    const { health } = this.account;
    const { unproven } = health;
    if (!unproven || !this.isNeeded) return;
    if (performance.now() < this.notBefore) return this.job.runIn(this.notBefore - performance.now());

    const works = await this.test();
    if (this.stopped) return;
    const quietMs = unproven.doubts === 0 ? 0 : Math.min(QUIET_MS.first * 2 ** (unproven.doubts - 1), QUIET_MS.longest);
    const quietLeftMs = unproven.since + quietMs - performance.now();
    const isBack = works && (this.failedTests > 0 || quietLeftMs <= 0);
    this.failedTests = works ? 0 : this.failedTests + 1;
    if (isBack && health.unproven === unproven) return health.proven();
    const waitMs = works ? quietLeftMs : Math.min(RETEST_MS.shortest * this.failedTests, RETEST_MS.longest);
    this.notBefore = performance.now() + Math.min(waitMs, RETEST_MS.longest);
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
