import { type Failure, failureOf, SmsError } from '../message/errors';
import type { Backend, BackendListener, OpenBackend, OperationName } from './backend';
import { WRITES } from './operation-names';
import { openSqlite } from './sqlite';
import type { Store, StoreListener } from './store';

const REOPEN_AFTER_MS = 1000;

export function isShared(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** `pg` is loaded only when it is chosen. */
export const openBackend: OpenBackend = async (options, listener) =>
  isShared(options.location)
    ? (await import('./postgres/index.js')).openPostgres(options, listener)
    : openSqlite(options, listener);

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
  private opening?: Promise<Backend>;
  private retryAt = Infinity;
  private closed = false;
  private error?: Failure;

  constructor(
    private readonly listener: StoreListener,
    private readonly open: Opener,
  ) {}

  call(name: OperationName, args: unknown[]): Promise<unknown> {
    const result = this.use((backend) => backend.call(name, args));
    if (this.error && WRITES[name]) result.then(() => this.setHealth(), ignore);
    return result;
  }

  use<Result>(action: (backend: Backend) => Promise<Result>): Promise<Result> {
    if (this.closed)
      return Promise.reject(new SmsError('store', 'The SMS store is closed, as Node-RED is stopping or deploying.'));
    if (this.backend) return action(this.backend);
    if (!this.opening || performance.now() >= this.retryAt) this.opening = this.connect();
    return this.opening.then(action);
  }

  async close(): Promise<void> {
    this.closed = true;
    await (await this.opening?.catch(ignore))?.close();
  }

  private async connect(): Promise<Backend> {
    this.retryAt = Infinity;
    try {
      this.backend = await this.open({
        signal: (signal) => this.listener.signal(signal),
        health: (error) => this.setHealth(error),
        lost: () => {
          this.backend = undefined;
          this.retryAt = performance.now() + REOPEN_AFTER_MS;
        },
      });
      this.setHealth();
      return this.backend;
    } catch (cause) {
      const error = failureOf(cause, 'store');
      this.retryAt = performance.now() + REOPEN_AFTER_MS;
      this.setHealth(error);
      throw SmsError.from(error);
    }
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
