import { Fallback } from './fallback/fallback';
import { type HandleOptions, isShared, StoreHandle } from './handle';
import { openSqlite } from './sqlite';
import { type OpenBackend, SOLE_LEADER, type Store } from './store';

/** `pg` is loaded only when it is chosen. */
export const openBackend: OpenBackend = async (options, listener, watch) =>
  isShared(options.location)
    ? (await import('./postgres/index.js')).openPostgres(options, listener, watch)
    : openSqlite(options, listener, watch);

/** Gives the store at once. It opens when it is first used, and stays the same object through every opening. */
export function createStore(options: HandleOptions): Store {
  const { listener } = options;
  const handle = new StoreHandle({
    ...options,
    listener: {
      signal(signal) {
        if (signal.alarms) fallback.alarmsChanged();
        listener.signal(signal);
      },
      health(error) {
        if (error) fallback.diskFailed();
        listener.health(error);
      },
    },
  });
  const fallback = new Fallback(handle, options);
  return {
    ...fallback.operations,
    lead: (job) => (fallback.isActive ? SOLE_LEADER : handle).lead(job),
    resign: (job) => handle.resign(job),
    retain: () => handle.retain(),
    release: () => handle.release(),
    watchOpening: () => handle.watchOpening(),
    get isOpen() {
      return handle.isOpen;
    },
    get error() {
      return handle.error;
    },
    get shared() {
      return handle.shared;
    },
    get inMemory() {
      return fallback.isActive;
    },
  };
}
