import type { Pauses } from '../views';
import { nodeIdOf, providerIdOf, refuseUnknownNames } from './names';
import { type ParamsOf, TEXT } from './params';
import type { Parts } from './parts';

export const PAUSE = { node: TEXT, provider: TEXT };

/** Holds or releases a node, a provider, or everything but alarms. Gives what is paused afterwards. */
export async function setPaused(parts: Parts, params: ParamsOf<typeof PAUSE>, paused: boolean): Promise<Pauses> {
  const { holds, backlog } = parts;
  await Promise.all([backlog.refresh(), holds.load()]);
  const node = params.node && nodeIdOf(parts, params.node);
  const provider = params.provider && providerIdOf(parts, params.provider);

  refuseUnknownNames(parts, node, provider);

  if (node) await holds.setPaused({ node }, paused);
  if (provider) await holds.setPaused({ provider }, paused);
  if (!node && !provider) await holds.setPaused({}, paused);
  return holds.paused;
}
