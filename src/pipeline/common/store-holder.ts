import type { Failure } from '../../message/errors';
import { newId } from '../../message/id';
import type { OpenBackend } from '../../store/backend';
import { ClockWatch } from '../../store/clock-watch';
import { isShared, openBackend, openStore } from '../../store/open';
import type { Store, StoreListener, StoreOptions } from '../../store/store';
import type { Log } from './log';

export interface StoreHolderOptions {
  /** Read each time the store is opened. It may throw for a bad setting. */
  settings(): Omit<StoreOptions, 'instance'>;
  openBackend?: OpenBackend;
  listener: StoreListener;
  log: Log;
}

/** Keeps the store open while anything uses it, and knows whether it works. */
export class StoreHolder {
  /** Stays the same object through every opening. Its calls fail while nothing holds it. */
  readonly store: Store;
  /** Why the store is failing, while it is. */
  error: Failure | undefined;
  /** Other instances use the store too. */
  shared = false;

  private readonly instance = newId();
  /** A deploy closes the store and opens it again. The watch outlives that, so that a step in between is seen. */
  private readonly clock = new ClockWatch();
  private current: Store;
  private closed: Promise<void>;
  private holders = 0;

  constructor(private readonly options: StoreHolderOptions) {
    this.current = this.open();
    this.closed = this.current.close();
    const calls = (Object.keys(this.current) as (keyof Store)[]).map((name) => [
      name,
      (...args: unknown[]) => (this.current[name] as (...args: unknown[]) => unknown)(...args),
    ]);
    this.store = Object.fromEntries(calls) as Store;
  }

  get isOpen(): boolean {
    return this.holders > 0;
  }

  /** Gives a function that says whether the store has stayed open since this call. */
  watchOpening(): () => boolean {
    const { current } = this;
    return () => this.isOpen && this.current === current;
  }

  retain(): void {
    this.holders++;
    if (this.holders === 1) this.current = this.open();
  }

  /** The last release resolves once the store is shut. */
  async release(): Promise<void> {
    this.holders--;
    if (this.isOpen) return;
    this.error = undefined;
    this.closed = this.current.close().catch(() => undefined);
    await this.closed;
  }

  private open(): Store {
    const { closed, options, instance, clock } = this;
    const listener: StoreListener = {
      signal: (signal) => {
        if (this.isOpen) options.listener.signal(signal);
      },
      health: (error) => this.setHealth(error),
    };
    return openStore(listener, async (backendListener) => {
      // The last holder of the file must have let go of it.
      await closed;
      const settings = options.settings();
      this.shared = isShared(settings.location);
      return (options.openBackend ?? openBackend)({ ...settings, instance }, backendListener, clock);
    });
  }

  private setHealth(error: Failure | undefined): void {
    if (!this.isOpen) return;
    const { log, listener } = this.options;
    if (error && !this.error) log.error(error.message);
    if (!error && this.error) log.info('The SMS store works again.');
    this.error = error;
    listener.health(error);
  }
}
