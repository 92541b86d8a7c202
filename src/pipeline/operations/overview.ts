import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import type { StoreHolder } from '../common/store-holder';
import type { Backlog } from '../dispatch/backlog';
import type { Router } from '../dispatch/router';
import type { Overview } from '../views';

/** A call that shares a commit whose answer was lost stays open until the database is back. */
const PATIENCE_MS = 5000;

export interface OverviewDeps {
  store: Pick<Store, 'usage'>;
  storeState: Pick<StoreHolder, 'error' | 'isOpen' | 'shared'>;
  isInMemory(): boolean;
  accounts: Pick<Accounts, 'all' | 'usable'>;
  backlog: Pick<Backlog, 'refresh' | 'size'>;
  router: Pick<Router, 'candidates'>;
}

/** The state of the whole pipeline. It answers while the store is failing too, and then says so. */
export async function overviewOf({
  store,
  storeState,
  accounts,
  backlog,
  router,
  isInMemory,
}: OverviewDeps): Promise<Overview> {
  const { all } = accounts;
  const asked = Promise.all([store.usage(all.map(({ id }) => id)), backlog.refresh()]).catch(() => []);
  const [usage] = await Promise.race([asked, sleep(PATIENCE_MS, [], { ref: false })]);
  const { error, isOpen, shared } = storeState;
  return {
    store: {
      engine: shared ? 'postgres' : 'sqlite',
      state: !isOpen ? 'closed' : error ? 'failed' : 'open',
      error,
      instances: usage?.instances ?? 1,
      ...(isInMemory() && { alarmsInMemory: true }),
    },
    queued: backlog.size(() => true),
    providers: all.map(({ id, name, kind, status: { state, error, simulated, channels } }, index) => ({
      id,
      name,
      kind,
      simulated,
      state,
      error,
      channels,
      queued: backlog.size((lane) => router.candidates(lane)[0]?.id === id),
      dailyLimit: accounts.usable(id)?.settings.dailyLimit ?? 0,
      ...(usage?.providers[index] ?? { partsToday: 0, hours: [] }),
    })),
  };
}
