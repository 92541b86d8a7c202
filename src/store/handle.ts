import { type Failure, failureOf, SmsError } from '../common/errors';
import { newId } from '../common/id';
import type { Host } from '../common/job';
import { BackgroundLog } from '../common/log';
import { ClockWatch } from './engine/clock-watch';
import type { StoreListener } from './engine/database';
import type { StoreOptions } from './engine/queries';
import { callsTo, type OperationName, OPERATIONS } from './features';
import { type Backend, type BackendListener, CLOSED, type Leadership, type OpenBackend } from './store';

const REOPEN_AFTER_MS = 1000;

export interface HandleOptions extends Host {
  /** Read each time the store is opened. It may throw for a bad setting. */
  settings(): Omit<StoreOptions, 'instance'> & { instance?: string };
  openBackend: OpenBackend;
  listener: StoreListener;
}

export function isShared(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/**
 * Keeps a backend open while anything retains it, and knows whether it works. While it cannot be opened its calls fail
 * with the cause, and opening is tried again.
 */
export class StoreHandle implements Leadership {
  readonly operations = callsTo((name, args) => this.call(name, args));
  error: Failure | undefined;
  shared = false;

  readonly instance = newId();
  /** A deploy closes the store and opens it again. The watch outlives that, so that a step in between is seen. */
  private readonly watch: ClockWatch;
  private holders = 0;
  private timesClosed = 0;
  private backend?: Backend;
  /** The latest attempt to open it. After a failure, calls get that failure until the next attempt. */
  private opening?: Promise<Backend>;
  private closing: Promise<unknown> = Promise.resolve();
  private callOffReopening?: () => void;

  constructor(private readonly options: HandleOptions) {
    this.watch = new ClockWatch(options.clock);
  }

  get isOpen(): boolean {
    return this.holders > 0;
  }

  watchOpening(): () => boolean {
    const { timesClosed } = this;
    return () => this.isOpen && this.timesClosed === timesClosed;
  }

  retain(): void {
    this.holders++;
  }

  async release(): Promise<void> {
    this.holders--;
    if (this.isOpen) return;
    this.timesClosed++;
    this.callOffReopening?.();
    const { opening } = this;
    this.backend = this.opening = this.error = undefined;
    const closed = opening?.then((backend) => backend.close(), alreadyTold);
    if (closed) this.closing = closed.catch(new BackgroundLog(this.options.log, 'Closing the SMS store').failed);
    await this.closing;
  }

  lead(job: string): Promise<boolean> {
    return this.use((backend) => backend.lead(job));
  }

  resign(job: string): Promise<void> {
    return this.use((backend) => backend.resign(job));
  }

  private call(name: OperationName, args: unknown[]): Promise<unknown> {
    const { backend } = this;
    const result = backend ? backend.call(name, args) : this.use((opened) => opened.call(name, args));
    if (this.error && OPERATIONS[name]?.provesHealth) {
      result.then(() => {
        if (backend && this.backend === backend) this.setHealth();
      }, alreadyTold);
    }
    return result;
  }

  private use<Result>(action: (backend: Backend) => Promise<Result>): Promise<Result> {
    if (!this.isOpen) return Promise.reject(SmsError.from(CLOSED));
    if (this.backend) return action(this.backend);
    this.opening ??= this.connect();
    return this.opening.then(action);
  }

  private async connect(): Promise<Backend> {
    const { options, instance, watch } = this;
    const isCurrent = this.watchOpening();
    const listener: BackendListener = {
      signal: (signal) => this.isOpen && options.listener.signal(signal),
      health: (error) => isCurrent() && this.setHealth(error),
      lost: (cause) => isCurrent() && this.reopenLater(cause),
    };
    try {
      // The last holder of the file must have let go of it.
      await this.closing;
      const settings = options.settings();
      this.shared = isShared(settings.location);
      const backend = await options.openBackend({ instance, run: instance, ...settings }, listener, watch);
      if (isCurrent()) this.backend = backend;
      listener.health();
      return backend;
    } catch (cause) {
      const error = failureOf(cause, 'store');
      listener.lost(error);
      throw SmsError.from(error);
    }
  }

  /** It does not wait for a call, since the store's own deadlines run only while it is open. */
  private reopenLater(cause: Failure): void {
    this.backend = undefined;
    this.setHealth(cause);
    const reopen = (): void => {
      this.opening = this.connect();
      this.opening.catch(alreadyTold);
    };
    this.callOffReopening = this.options.clock.after(REOPEN_AFTER_MS, reopen, true);
  }

  private setHealth(error?: Failure): void {
    if (this.error?.message === error?.message) return;
    const { log, listener } = this.options;
    if (!error) log.info('The SMS store works again.');
    else if (!this.error) log.error(error.message);
    this.error = error;
    listener.health(error);
  }
}

/** For a failure that has been logged as the store's health, or that a caller is given. */
function alreadyTold(): undefined {
  return undefined;
}
