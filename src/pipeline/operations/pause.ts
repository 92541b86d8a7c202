import type { QueryParams } from '../../providers/adapter';
import type { Pauses } from '../views';
import { refuseLooseKeys } from './filter';
import { nodeIdOf, providerIdOf, refuseUnknownNames } from './names';
import type { Parts } from './parts';

export const PAUSE_PARAMS = ['node', 'provider'];

/** Holds or releases a node, a provider, or everything but alarms. Gives what is paused afterwards. */
export async function setPaused(parts: Parts, params: QueryParams, paused: boolean): Promise<Pauses> {
  const { holds, backlog } = parts;
  refuseLooseKeys(params, PAUSE_PARAMS);
  await Promise.all([backlog.refresh(), holds.load()]);
  const [givenNode, givenProvider] = [params.node, params.provider].map((value) =>
    value === undefined ? undefined : String(value).trim(),
  );
  const node = givenNode && nodeIdOf(parts, givenNode);
  const provider = givenProvider && providerIdOf(parts, givenProvider);

  refuseUnknownNames(parts, node, provider);

  if (node) await holds.setPaused({ node }, paused);
  if (provider) await holds.setPaused({ provider }, paused);
  if (!node && !provider) await holds.setPaused({}, paused);
  return holds.paused;
}
