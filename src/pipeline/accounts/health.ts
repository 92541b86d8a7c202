import { Timer } from '../../common/timer';
import type { Failure } from '../../message/errors';
import type { InDoubt, Refused } from '../../message/outcome';
import type { LinkHealth } from '../../providers/adapter';
import { backoff } from '../common/backoff';
import type { ProviderState } from '../views';

const LONGEST_REST_MS = 60_000;
const LONGEST_THROTTLE_MS = 30_000;
const SHUN_MS = 60_000;
/** Refusals that the next message would meet too. */
const ACCOUNT_FAULTS = ['auth', 'no_credit', 'daily_limit'];

/** Whether a provider should be given messages now, going by its link and by how its last requests ended. */
export class Health {
  /** Rises with each rest, so that the failures of one burst count once. */
  epoch = 0;
  private link: LinkHealth = { state: 'up' };
  private failures = 0;
  private resting = false;
  private shunned = false;
  private lastError?: Failure;
  private readonly restEnd = new Timer(() => this.update(() => (this.resting = false)));
  private readonly shunEnd = new Timer(() => this.update(() => (this.shunned = false)));

  constructor(private readonly changed: () => void) {}

  get state(): ProviderState {
    if (this.link.state !== 'up') return this.link.state;
    return this.resting ? 'resting' : 'ready';
  }

  /** What is wrong, until a message is accepted again. */
  get error(): Failure | undefined {
    return this.link.state === 'down' ? this.link.error : this.lastError;
  }

  get detail(): string | undefined {
    return this.link.state === 'down' ? undefined : this.link.detail;
  }

  /** It answers, but refuses everything: use it only if there is no other. */
  get isShunned(): boolean {
    return this.shunned;
  }

  /** It has failed and not yet succeeded again, so it gets one request at a time. */
  get onProbation(): boolean {
    return this.failures > 0;
  }

  setLink(link: LinkHealth): void {
    this.update(() => {
      if (link.state === 'up' && this.link.state !== 'up') this.recover();
      this.link = link;
    });
  }

  succeeded(epoch: number): void {
    if (this.lastError && epoch === this.epoch) this.update(() => this.recover());
  }

  /** Gives how long the provider now rests. */
  failed(epoch: number, outcome: Refused | InDoubt): number {
    const { error, retryAfterMs } = outcome;
    if (outcome.kind === 'refused' && !outcome.retry) {
      if (ACCOUNT_FAULTS.includes(error.code) && !this.shunned) this.shun(error);
      return 0;
    }
    if (retryAfterMs === 0 && outcome.kind === 'refused' && outcome.unwritten) return 0;
    if (epoch === this.epoch) this.failures++;
    const longest = error.code === 'throttled' ? LONGEST_THROTTLE_MS : LONGEST_REST_MS;
    const restMs = Math.max(retryAfterMs ?? 0, backoff(Math.max(1, this.failures), longest));
    if (epoch === this.epoch) this.rest(restMs, error);
    return restMs;
  }

  stop(): void {
    this.restEnd.clear();
    this.shunEnd.clear();
  }

  private rest(ms: number, error: Failure): void {
    this.epoch++;
    this.restEnd.clear();
    this.restEnd.set(ms);
    this.lastError = error;
    this.update(() => (this.resting = true));
  }

  private shun(error: Failure): void {
    this.epoch++;
    this.shunEnd.set(SHUN_MS);
    this.lastError = error;
    this.update(() => (this.shunned = true));
  }

  private recover(): void {
    this.stop();
    this.failures = 0;
    this.resting = this.shunned = false;
    this.lastError = undefined;
  }

  private update(change: () => void): void {
    change();
    this.changed();
  }
}
