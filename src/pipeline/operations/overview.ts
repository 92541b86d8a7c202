import { sleep } from '../../common/clock';
import type { BackgroundLog } from '../../common/log';
import { isoTime } from '../../common/time';
import type { Store } from '../../store/store';
import type { DeployedAccount } from '../accounts/accounts';
import type { ProviderStatus, SendStatus } from '../api';
import type { Dispatch } from '../dispatch/parts';
import type { SendNode } from '../intake/composer';
import type { NodeBacklog, Overview, ProviderState } from '../views';
import type { Parts } from './parts';

/** A call that shares a commit whose answer was lost stays open until the database is back. */
const PATIENCE_MS = 5000;

/** The state of the whole pipeline. It answers while the store is failing too, and then says so. */
export async function overviewOf(parts: Parts): Promise<Overview> {
  const { store, clock, accounts, backlog, router, holds, errors } = parts;
  const { all } = accounts;
  const asked = orNothing(
    errors.overview,
    Promise.all([store.usage(all.map(({ id }) => id)), backlog.refresh(), holds.load()]),
  );
  const [usage] = await Promise.race([asked, sleep(clock, PATIENCE_MS).then(() => [])]);
  const { error, shared } = store;
  return {
    store: {
      engine: shared ? 'postgres' : 'sqlite',
      state: storeStateOf(store),
      error,
      instances: usage?.instances ?? 1,
      ...(store.inMemory && { alarmsInMemory: true }),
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
    nodes: [...new Set(backlog.lanes.map(({ node }) => node))].map((node) => backlogOf(parts, node)),
  };
}

/** Figures that cannot be read are left out of the answer, and the log says why. */
export async function orNothing<Figures>(errors: BackgroundLog, reading: Promise<Figures>): Promise<Figures | []> {
  try {
    const figures = await reading;
    errors.succeeded();
    return figures;
  } catch (error) {
    errors.failed(error);
    return [];
  }
}

function storeStateOf({ isOpen, error }: Store): Overview['store']['state'] {
  if (!isOpen) return 'closed';
  return error ? 'failed' : 'open';
}

function stateOf({ state, error }: ProviderStatus, partsToday: number, dailyLimit: number): ProviderState {
  // A long message may have been refused although a few parts were left.
  const isLimited =
    (dailyLimit > 0 && partsToday >= dailyLimit) || (error?.code === 'daily_limit' && state === 'resting');
  return isLimited && (state === 'ready' || state === 'resting') ? 'limited' : state;
}

/** The facts behind a node's status. The `status.ts` in the node's own folder decides how they are shown. */
export class Statuses {
  constructor(private readonly parts: Dispatch) {}

  ofProvider({ id, status }: DeployedAccount): ProviderStatus {
    return this.parts.holds.isProviderPaused(id) ? { ...status, state: 'paused' } : status;
  }

  ofSendNode({ node, route, accounts: [first] }: SendNode): SendStatus {
    const serving = this.parts.router.choose({ node, route }) ?? first;
    return {
      ...backlogOf(this.parts, node),
      provider: serving && this.ofProvider(serving),
      onFallback: serving !== first,
    };
  }
}

function backlogOf({ backlog, holds, deploy }: Dispatch, node: string): NodeBacklog {
  const queued = backlog.size((lane) => lane.node === node);
  const held = holds.reasonFor(node) ?? (deploy.phase === 'deploying' ? 'stopped' : undefined);
  const opensAt = held ? undefined : holds.opensAt(node);
  return opensAt === undefined ? { node, queued, held } : { node, queued, held: 'hours', sendAt: isoTime(opensAt) };
}
