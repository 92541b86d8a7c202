import { failure } from '../../common/errors';
import type { Lane } from '../../outbox/lane';
import type { Dispatch } from './parts';

const NO_ROUTE = failure(
  'no_route',
  'The provider node that this message waited for was deleted or disabled. Send it again through another provider.',
);

/** Publishes this instance's nodes, and gives those that belong to others. */
export function announce({ store, accounts, laneOwners }: Dispatch): Promise<string[]> {
  return store.announce(accounts.ids, [...laneOwners.keys()]);
}

/** Fails, visibly, the messages that no deployed provider can ever send. */
export async function failOrphans(deps: Dispatch): Promise<void> {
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
    const sparesLapsingSkips = router.candidates({ ...lane, skip: [] }).length > 0;
    let failed = Infinity;
    while (failed > 0 && deploy.isComplete && isOrphan(lane)) {
      failed = await store.withdraw({ lane: lane.id, sparesLapsingSkips }, 'rejected', NO_ROUTE);
    }
  }
}
