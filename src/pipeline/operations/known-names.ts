import { quote, SmsError } from '../../message/errors';
import type { Holds } from '../dispatch/holds';
import type { LaneOwner } from '../dispatch/lane-owner';
import type { FilterDeps } from './filter';

export interface NameDeps extends FilterDeps {
  holds: Pick<Holds, 'paused'>;
  laneOwners: ReadonlyMap<string, LaneOwner>;
}

/** A misspelt name must not look as if something had been stopped. Refresh the backlog first. */
export function refuseUnknownNames(deps: NameDeps, node?: string, provider?: string): void {
  const { holds, backlog, accounts, laneOwners, deploy } = deps;
  const nodes = [
    ...laneOwners.keys(),
    ...deploy.saved.idsOf(node ?? ''),
    ...backlog.lanes.map((lane) => lane.node),
    ...holds.paused.nodes,
  ];
  const providers = [
    ...accounts.all.map(({ id }) => id),
    ...backlog.lanes.flatMap(({ route }) => route),
    ...holds.paused.providers,
  ];
  if (node && !nodes.includes(node))
    throw new SmsError('invalid_option', `There is no send or alarm node ${quote(node)}. Use its id or its name.`);
  if (provider && !providers.includes(provider))
    throw new SmsError('invalid_option', `There is no provider node ${quote(provider)}. Use its id or its name.`);
}
