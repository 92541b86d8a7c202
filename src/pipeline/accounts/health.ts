import { type Clock, Timer } from '../../common/clock';
import type { Failure } from '../../common/errors';
import type { LinkHealth } from '../../providers/adapter';
import type { Report } from '../../sms/events';
import type { Refused } from '../../sms/outcome';
import type { Outage } from '../api';
import type { ProviderState } from '../views';
import { RefusalRun } from './refusal-run';
import { UndeliveredRun } from './undelivered-run';

/** An account that answers but refuses everything is used only as a last resort, for this long. */
const PASS_OVER_MS = 60_000;
/** The account is blamed once this many recipients have failed with no success between. */
const RECIPIENTS_TO_BLAME = 5;
/** An account that kept an alert waiting only for its rate owes no answer, and counts as silent for this long. */
const IDLE_SILENCE_MS = 10_000;

/**
 * What a failure means for its account. After `rest` it is given nothing for a while, and after `doubt` also no resend
 * until it is known to work. While it is `refusing` it is passed over, so that others go first. A failed `recipient` is only counted.
 */
export type Blame = { error: Failure; answeredBy?: string } & (
  { kind: 'rest' | 'doubt' | 'refusing'; restMs: number } | { kind: 'recipient' }
);

/** Whether an account should be given messages now, going by its link and by how its last requests ended. */
export class Health {
  /** Rises with each rest, so that the failures of requests that were open together count once. */
  epoch = 0;
  /** Rests since a message was last accepted. */
  failures = 0;
  /** The account's own word against all messages, until it accepts one. */
  refusal?: Failure;
  /** Set until there is a sign that it works: at first, and after each doubt. Its time is the clock's `elapsed`. */
  unproven?: { doubts: number; since: number } = { doubts: 0, since: 0 };
  /** Set from a request that did not reach it, until there is such a sign. */
  unreached?: Health['unproven'];
  /** It has kept an alert waiting too long, and neither a request nor its connecting has ended since. */
  isSilent = false;
  /** How many messages it has accepted. */
  accepted = 0;
  link: LinkHealth = { state: 'up' };

  private lastError?: Failure;
  private answeredBy?: string;
  private doubts = 0;
  private outageSince?: number;
  /** The provider turned down the login in a connection test or a poll. */
  private loginFault?: Failure;
  private readonly run = new RefusalRun();
  private readonly undelivered = new UndeliveredRun();
  private readonly failedRecipients = new Set<string>();
  /** The health nodes that have found that its texts may not arrive. */
  private readonly distrustedBy = new Set<object>();
  private readonly rest: Timer;
  private readonly justRefused: Timer;
  private readonly passOver: Timer;
  private readonly silence: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly onChange: () => void,
  ) {
    const changed = (): void => this.changed();
    this.rest = new Timer(clock, changed);
    this.justRefused = new Timer(clock, changed);
    this.passOver = new Timer(clock, changed);
    this.silence = new Timer(clock, () => this.endSilence());
  }

  get state(): ProviderState {
    if (this.link.state !== 'up') return this.link.state;
    return this.rest.isSet ? 'resting' : 'ready';
  }

  /** Set for as long as it does not work. Unlike `error`, this has no bearing on where messages go. */
  get outage(): Outage | undefined {
    const { cause: error, outageSince: since, run } = this;
    if (!error || since === undefined) return undefined;
    return error === run.cause ? { since, error, refused: run.count } : { since, error };
  }

  get hasAccepted(): boolean {
    return this.run.hasAccepted;
  }

  /** What is wrong with the account or the way there, until a message is accepted again. */
  get error(): Failure | undefined {
    return this.link.state === 'down' ? this.link.error : this.lastError;
  }

  get detail(): string | undefined {
    if (this.link.state === 'down') return undefined;
    return this.lastError ? this.answeredBy : this.link.detail;
  }

  get isPassedOver(): boolean {
    return this.passOver.isSet;
  }

  /** It has just refused, so only messages that are to fail with its refusal should be given to it. */
  get hasJustRefused(): boolean {
    return this.justRefused.isSet;
  }

  /** It has failed and not yet succeeded again, so it gets one request at a time. */
  get isRecovering(): boolean {
    return this.failures > 0 && !this.hasJustRefused;
  }

  /** A request has ended in doubt, and nothing has shown since that it works. */
  get isInDoubt(): boolean {
    return !!this.unproven?.doubts;
  }

  /** Alarms' texts prefer any other account. */
  get isSuspect(): boolean {
    return this.isSilent || this.isInDoubt || this.unreached !== undefined || this.distrustedBy.size > 0;
  }

  distrust(by: object, isDistrusted: boolean): void {
    if (this.distrustedBy.has(by) === isDistrusted) return;
    if (isDistrusted) this.distrustedBy.add(by);
    else this.distrustedBy.delete(by);
    this.changed();
  }

  fellSilent(hasOpenRequests: boolean): void {
    if (this.isSilent) return;
    this.isSilent = true;
    if (!hasOpenRequests && this.link.state !== 'connecting') this.silence.restart(IDLE_SILENCE_MS);
    this.changed();
  }

  endSilence(): void {
    if (!this.isSilent) return;
    this.isSilent = false;
    this.silence.clear();
    this.changed();
  }

  setLink(link: LinkHealth): void {
    const cameUp = link.state === 'up' && this.link.state !== 'up';
    this.link = link;
    if (cameUp) this.recover();
    if (link.state === 'down') this.isSilent = false;
    this.changed();
  }

  /** A message was accepted, in a request that was made at `epoch`. */
  succeeded(epoch: number): void {
    this.accepted++;
    if (this.failedRecipients.size > 0) this.failedRecipients.clear();
    if (this.run.count > 0 || !this.run.hasAccepted || this.loginFault) {
      this.run.end();
      this.loginFault = undefined;
      this.changed();
    }
    if (epoch !== this.epoch || (!this.lastError && !this.unproven)) return;
    this.recover();
    this.doubts = 0;
    this.proven();
  }

  /** Some parts of a message were accepted, so the next rest is a short one. */
  progressed(): void {
    this.failures = 0;
  }

  proven(): void {
    this.unproven = this.unreached = undefined;
    this.changed();
  }

  failed(epoch: number, blame: Blame, recipient: string): void {
    if (blame.kind === 'recipient') return this.recipientFailed(blame.error, recipient);
    const isNews = epoch === this.epoch;
    if (blame.kind === 'doubt') {
      if (isNews) this.doubts++;
      this.unproven = { doubts: Math.max(1, this.doubts), since: this.clock.elapsed() };
    }
    if (!isNews || (blame.kind === 'refusing' && this.hasJustRefused)) return;
    this.epoch++;
    this.failures++;
    this.lastError = blame.error;
    if (blame.kind === 'rest' && ['timeout', 'unreachable'].includes(blame.error.code))
      this.unreached = { doubts: 0, since: this.clock.elapsed() };
    this.answeredBy = blame.answeredBy;
    this.refusal = blame.kind === 'refusing' ? blame.error : undefined;
    if (blame.kind === 'refusing') {
      this.justRefused.restart(blame.restMs);
      this.passOver.restart(PASS_OVER_MS);
    } else {
      this.rest.restart(blame.restMs);
    }
    this.changed();
  }

  /** A message was refused for good, for a cause that holds up no other. */
  refused(refusal: Pick<Refused, 'error' | 'scope'>, message: { id: string; to: string }): void {
    const before = this.run.cause?.code;
    this.run.add(refusal, message);
    if (this.run.cause?.code !== before) this.changed();
  }

  reported(report: Report): void {
    const before = this.undelivered.cause?.code;
    this.undelivered.add(report);
    if (this.undelivered.cause?.code !== before) this.changed();
  }

  /** A connection test or a poll got in with the deployed settings, or was turned down with `fault`. */
  loginTested(fault?: Failure): void {
    if (!fault && !this.loginFault) return;
    this.loginFault = fault;
    this.changed();
  }

  stop(): void {
    for (const timer of [this.rest, this.justRefused, this.passOver, this.silence]) timer.clear();
  }

  /** A daily limit is our own doing, and ends by itself at midnight. */
  private get cause(): Failure | undefined {
    const { error } = this;
    return error && error.code !== 'daily_limit'
      ? error
      : (this.loginFault ?? this.run.cause ?? this.undelivered.cause);
  }

  private changed(): void {
    this.outageSince = this.cause && (this.outageSince ?? this.clock.now());
    this.onChange();
  }

  private recipientFailed(error: Failure, recipient: string): void {
    if (this.isPassedOver) return;
    this.failedRecipients.add(recipient);
    if (this.failedRecipients.size < RECIPIENTS_TO_BLAME) return;
    this.failedRecipients.clear();
    this.lastError = error;
    this.answeredBy = undefined;
    this.passOver.restart(PASS_OVER_MS);
    this.changed();
  }

  private recover(): void {
    this.stop();
    this.failures = 0;
    this.isSilent = false;
    this.lastError = this.refusal = this.unreached = undefined;
  }
}
