import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import type { ProviderStatus } from '../api';
import type { StoreHolder } from '../common/store-holder';
import type { Backlog } from '../dispatch/backlog';
import type { Holds } from '../dispatch/holds';
import type { Router } from '../dispatch/router';
import type { Overview, ProviderState } from '../views';
import { type BacklogDeps, backlogOf } from './statuses';

/** A call that shares a commit whose answer was lost stays open until the database is back. */
const PATIENCE_MS = 5000;

export interface OverviewDeps extends BacklogDeps {
  store: Pick<Store, 'usage'>;
  storeHolder: Pick<StoreHolder, 'error' | 'isOpen' | 'shared'>;
  alarmsInMemory(): boolean;
  accounts: Pick<Accounts, 'all' | 'usable'>;
  backlog: Pick<Backlog, 'refresh' | 'size' | 'lanes'>;
  router: Pick<Router, 'firstChoice'>;
  holds: Pick<Holds, 'load' | 'paused' | 'reasonFor' | 'opensAt' | 'isProviderPaused'>;
}

/** The state of the whole pipeline. It answers while the store is failing too, and then says so. */
export async function overviewOf(deps: OverviewDeps): Promise<Overview> {
  const { store, storeHolder, accounts, backlog, router, holds, alarmsInMemory } = deps;
  const { all } = accounts;
  const asked = Promise.all([store.usage(all.map(({ id }) => id)), backlog.refresh(), holds.load()]).catch(() => []);
  const [usage] = await Promise.race([asked, sleep(PATIENCE_MS, [], { ref: false })]);
  const { error, shared } = storeHolder;
  return {
    store: {
      engine: shared ? 'postgres' : 'sqlite',
      state: storeStateOf(storeHolder),
      error,
      instances: usage?.instances ?? 1,
      ...(alarmsInMemory() && { alarmsInMemory: true }),
    },
    queued: backlog.size(() => true),
    providers: all.map(({ id, name, kind, status }, index) => {
      const { error, simulated, channels } = status;
      const { partsToday = 0, hours = [] } = usage?.providers[index] ?? {};
      const dailyLimit = accounts.usable(id)?.settings.dailyLimit ?? 0;
      const queued = backlog.size((lane) => router.firstChoice(lane) === id);
      const state = holds.isProviderPaused(id) ? 'paused' : stateOf(status, partsToday, dailyLimit);
      return { id, name, kind, simulated, state, error, channels, queued, dailyLimit, partsToday, hours };
    }),
    paused: holds.paused,
    nodes: [...new Set(backlog.lanes.map(({ node }) => node))].map((node) => backlogOf(deps, node)),
  };
}

function storeStateOf({ isOpen, error }: OverviewDeps['storeHolder']): Overview['store']['state'] {
  if (!isOpen) return 'closed';
  return error ? 'failed' : 'open';
}

function stateOf({ state, error }: ProviderStatus, partsToday: number, dailyLimit: number): ProviderState {
  // A long message may have been refused although a few parts were left.
  const isLimited =
    (dailyLimit > 0 && partsToday >= dailyLimit) || (error?.code === 'daily_limit' && state === 'resting');
  return isLimited && (state === 'ready' || state === 'resting') ? 'limited' : state;
}
