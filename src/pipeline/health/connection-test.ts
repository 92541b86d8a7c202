import type { ErrorCode, Failure } from '../../common/errors';
import { IncompleteTest } from '../../providers/common/incomplete-test';
import type { Account } from '../accounts/account';
import { Inquiry } from './inquiry';
import type { WatchParts } from './parts';

const RETEST_MS = 30_000;
/** A test that fails with one of these says nothing against sending. */
const HARMLESS: readonly ErrorCode[] = ['throttled', 'unsupported', 'invalid_option'];
/** Fewer failed sends in a row than this, with such a cause, may have been a passing fault. */
const PASSING = { failures: 3, codes: ['unreachable', 'timeout', 'in_doubt', 'throttled', 'provider_error'] };

/** Tests a provider that keeps no connection while it is idle. The test is the form's, which sends no text. */
export class ConnectionTest {
  private readonly inquiry: Inquiry;
  private failure?: Failure;
  /** Messages were accepted although the test failed with this, as with a key that may only send. */
  private disproved?: ErrorCode;
  /** A test has failed too since the last message was accepted, so tests can see what is wrong. */
  private seesFault = false;
  /** The health's `epoch` when the latest test began, if that test passed. */
  private passedAt?: number;
  private accepted = 0;

  constructor(
    private readonly account: Account,
    parts: WatchParts,
  ) {
    this.inquiry = new Inquiry(parts, 'Testing a provider', () => this.test());
  }

  /** Why the latest test failed, unless a message has been accepted since. */
  get fault(): Failure | undefined {
    return this.failure;
  }

  /** While a test is under way, the one before it is too old to clear an alarm. */
  get isUnderWay(): boolean {
    return this.inquiry.isOpen;
  }

  /** An outage lasts until a message is accepted, and an idle provider gets none. A test can end some in its place. */
  get showsMended(): boolean {
    const { epoch, failures, error, outage } = this.account.health;
    if (this.passedAt !== epoch || !error || outage?.error !== error) return false;
    return this.seesFault || (failures > 0 && failures < PASSING.failures && PASSING.codes.includes(error.code));
  }

  /** While `isAlarmed`, or while something fails, it is tested more often. */
  runIfDue(isAlarmed: boolean): void {
    const { accepted, outage } = this.account.health;
    if (accepted !== this.accepted) {
      this.accepted = accepted;
      this.seesFault = false;
      if (this.failure) {
        this.disproved = this.failure.code;
        this.failure = undefined;
        // If the fault was real and has just ended, this test passes, and the next failure counts again.
        this.inquiry.makeDue();
      } else this.inquiry.putOff();
    }
    const trouble = this.failure ?? outage?.error;
    // A login that is refused too often may be locked.
    const isUrgent = trouble ? trouble.code !== 'auth' : isAlarmed;
    this.inquiry.askIfDue(isUrgent ? RETEST_MS : undefined);
  }

  private async test(): Promise<void> {
    const { account } = this;
    const { epoch } = account.health;
    // A send that fails after a test has passed shows that tests do not see this fault.
    if (this.passedAt !== undefined && this.passedAt !== epoch) this.seesFault = false;
    try {
      await account.adapter.test();
      this.passed(epoch);
    } catch (cause) {
      const error = account.failureOf(cause);
      // An account that is billed afterwards sends with no credit, so that counts only once a message was refused for it.
      const isFault =
        cause instanceof IncompleteTest
          ? error.code === 'no_credit' && account.health.error?.code === 'no_credit'
          : !HARMLESS.includes(error.code);
      if (!isFault) this.passed(epoch);
      else if (error.code !== this.disproved) this.failed(error, cause instanceof IncompleteTest);
    }
  }

  private passed(epoch: number): void {
    this.failure = this.disproved = undefined;
    this.passedAt = epoch;
  }

  private failed(error: Failure, hasLoggedIn: boolean): void {
    this.failure = hasLoggedIn ? undefined : error;
    this.passedAt = undefined;
    this.seesFault = true;
  }
}
