import { failure } from '../../message/errors';
import type { Lane } from '../../store/lane';
import type { Store } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import type { Deploy } from '../common/deploy';
import type { Holds } from './holds';
import type { LaneOwner } from './lane-owner';
import type { Router } from './router';

const NO_ROUTE = failure(
  'no_route',
  'The provider node that this message waited for was deleted or disabled. Send it again through another provider.',
);

export interface OrphanDeps {
  store: Pick<Store, 'announce' | 'lanes' | 'abandonChecks' | 'withdraw'>;
  accounts: Pick<Accounts, 'ids'>;
  router: Pick<Router, 'candidates'>;
  holds: Pick<Holds, 'reasonFor'>;
  laneOwners: ReadonlyMap<string, LaneOwner>;
  deploy: Pick<Deploy, 'isComplete'>;
}

/** Publishes this instance's nodes, and gives those that belong to others. */
export function announce({ store, accounts, laneOwners }: OrphanDeps): Promise<string[]> {
  return store.announce(accounts.ids, [...laneOwners.keys()]);
}

/** Fails, visibly, the messages that no deployed provider can ever send. */
export async function failOrphans(deps: OrphanDeps): Promise<void> {
  const { store, accounts, router, holds, deploy } = deps;
  if (!deploy.isComplete) return;
  // The lanes are read first, since another instance announces a provider before it stores a message for it.
  const lanes = await store.lanes();
  const elsewhere = await announce(deps);

  let hasChecks = true;
  while (hasChecks && deploy.isComplete) hasChecks = await store.abandonChecks([...accounts.ids, ...elsewhere]);

  const isOrphan = (lane: Lane): boolean =>
    router.candidates(lane).length === 0 &&
    holds.reasonFor(lane.node) !== 'disabled' &&
    ![lane.node, ...lane.route].some((id) => elsewhere.includes(id));
  for (const { lane } of lanes) {
    let failed = Infinity;
    while (failed > 0 && deploy.isComplete && isOrphan(lane)) {
      failed = await store.withdraw({ lane: lane.id }, 'rejected', NO_ROUTE);
    }
  }
}
