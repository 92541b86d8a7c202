import { type Failure, SmsError } from '../../common/errors';
import type { ClockWatch } from '../engine/clock-watch';
import type { StoreOptions } from '../engine/queries';
import type { OperationName } from '../features';
import { type Backend, type BackendListener, CLOSED, type OpenBackend, SOLE_LEADER } from '../store';
import type { Notice } from './protocol';
import { StoreThread } from './thread';

export const openSqlite: OpenBackend = async (options, listener, watch) => {
  const backend = new SqliteBackend(options, listener, watch);
  await backend.open();
  return backend;
};

/** The embedded store, as the main thread holds it. */
class SqliteBackend implements Backend {
  private readonly thread = StoreThread.take((notice) => this.hear(notice));
  readonly lead = SOLE_LEADER.lead;
  readonly resign = SOLE_LEADER.resign;
  private isOpen = false;
  private unusable?: Failure;
  private closing?: Promise<void>;

  constructor(
    private readonly options: StoreOptions,
    private readonly listener: BackendListener,
    /** The thread has a watch of its own, which takes over this one's reading and gives it back. */
    private readonly watch: ClockWatch,
  ) {}

  async open(): Promise<void> {
    try {
      await this.thread.ask('open', [this.options, this.watch.last]);
      if (this.unusable) throw SmsError.from(this.unusable);
      this.isOpen = true;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  call(name: OperationName, args: unknown[]): Promise<unknown> {
    // By now the thread may serve another store.
    if (this.closing) return Promise.reject(SmsError.from(this.unusable ?? CLOSED));
    return this.thread.ask(name, args);
  }

  close(): Promise<void> {
    this.closing ??= this.thread.release().then((reading) => {
      this.watch.last = reading;
    });
    return this.closing;
  }

  private hear(notice: Notice): void {
    if ('signal' in notice) this.listener.signal(notice.signal);
    else if ('unhealthy' in notice) this.listener.health(notice.unhealthy);
    else if ('warning' in notice) this.options.warn?.(notice.warning);
    else this.giveUp(notice.unusable);
  }

  private giveUp(error: Failure): void {
    this.unusable = error;
    if (!this.isOpen || this.closing) return;
    void this.close();
    this.listener.lost(error);
  }
}
