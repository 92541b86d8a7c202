import { type Failure, failureOf, SmsError } from '../message/errors';
import { type Backend, type BackendListener, CLOSED, type OpenBackend, type OperationName } from './backend';
import { WRITES } from './operation-names';
import { openSqlite } from './sqlite';
import type { Store, StoreListener } from './store';

const REOPEN_AFTER_MS = 1000;

export function isShared(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** `pg` is loaded only when it is chosen. */
export const openBackend: OpenBackend = async (options, listener, clock) =>
  isShared(options.location)
    ? (await import('./postgres/index.js')).openPostgres(options, listener, clock)
    : openSqlite(options, listener, clock);

type Opener = (listener: BackendListener) => Promise<Backend>;

/** Gives the store at once. While it cannot be opened its calls fail with the cause, and opening is tried again. */
export function openStore(listener: StoreListener, open: Opener): Store {
  const handle = new StoreHandle(listener, open);
  const operations = (Object.keys(WRITES) as OperationName[]).map((name) => [
    name,
    (...args: unknown[]) => handle.call(name, args),
  ]);
  return {
    ...(Object.fromEntries(operations) as Store),
    lead: (job) => handle.use((backend) => backend.lead(job)),
    resign: (job) => handle.use((backend) => backend.resign(job)),
    close: () => handle.close(),
  };
}

class StoreHandle {
  private backend?: Backend;
  /** The latest attempt to open it. After a failure, calls get that failure until the next attempt. */
  private opening?: Promise<Backend>;
  private reopening?: NodeJS.Timeout;
  private closed = false;
  private error?: Failure;

  constructor(
    private readonly listener: StoreListener,
    private readonly open: Opener,
  ) {}

  call(name: OperationName, args: unknown[]): Promise<unknown> {
    const { backend } = this;
    const result = this.use((open) => open.call(name, args));
    if (this.error && WRITES[name]) {
      result.then(() => {
        if (this.backend === backend) this.setHealth();
      }, ignore);
    }
    return result;
  }

  use<Result>(action: (backend: Backend) => Promise<Result>): Promise<Result> {
    if (this.closed) return Promise.reject(SmsError.from(CLOSED));
    if (this.backend) return action(this.backend);
    this.opening ??= this.connect();
    return this.opening.then(action);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.reopening);
    await (await this.opening?.catch(ignore))?.close();
  }

  private async connect(): Promise<Backend> {
    try {
      this.backend = await this.open({
        signal: (signal) => this.listener.signal(signal),
        health: (error) => this.setHealth(error),
        lost: (cause) => this.reopenLater(cause),
      });
      this.setHealth();
      return this.backend;
    } catch (cause) {
      const error = failureOf(cause, 'store');
      this.reopenLater(error);
      throw SmsError.from(error);
    }
  }

  /** It does not wait for a call, since the store's own deadlines run only while it is open. */
  private reopenLater(cause: Failure): void {
    this.backend = undefined;
    this.setHealth(cause);
    if (this.closed) return;
    this.reopening = setTimeout(() => {
      this.opening = this.connect();
      this.opening.catch(ignore);
    }, REOPEN_AFTER_MS).unref();
  }

  private setHealth(error?: Failure): void {
    if (this.error?.message === error?.message) return;
    this.error = error;
    this.listener.health(error);
  }
}

function ignore(): undefined {
  return undefined;
}
