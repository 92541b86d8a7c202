import type { QueryParams } from '../../providers/adapter';
import type { Holds } from '../dispatch/holds';
import type { Pauses } from '../views';
import { nodeIdOf, providerIdOf, refuseLooseKeys } from './filter';
import { type NameDeps, refuseUnknownNames } from './known-names';

export interface PauseDeps extends NameDeps {
  holds: Pick<Holds, 'setPaused' | 'paused' | 'load'>;
}

/** Holds or releases a node, a provider, or everything but alarms. Gives what is paused afterwards. */
export async function setPaused(deps: PauseDeps, params: QueryParams, paused: boolean): Promise<Pauses> {
  const { holds, backlog } = deps;
  refuseLooseKeys(params, ['node', 'provider']);
  await Promise.all([backlog.refresh(), holds.load()]);
  const [givenNode, givenProvider] = [params.node, params.provider].map((value) =>
    value === undefined ? undefined : String(value).trim(),
  );
  const node = givenNode && nodeIdOf(deps, givenNode);
  const provider = givenProvider && providerIdOf(deps, givenProvider);

  refuseUnknownNames(deps, node, provider);

  if (node) await holds.setPaused({ node }, paused);
  if (provider) await holds.setPaused({ provider }, paused);
  if (!node && !provider) await holds.setPaused({}, paused);
  return holds.paused;
}
