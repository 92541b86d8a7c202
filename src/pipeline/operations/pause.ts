import { quote, SmsError } from '../../message/errors';
import type { QueryParams } from '../../providers/adapter';
import type { Holds, SendingNode } from '../dispatch/holds';
import type { Pauses } from '../views';
import { type FilterDeps, nodeIdOf, providerIdOf, refuseLooseKeys } from './filter';

export interface PauseDeps extends FilterDeps {
  holds: Pick<Holds, 'setPaused' | 'paused' | 'load'>;
  sendNodes: ReadonlyMap<string, SendingNode>;
}

/** Holds or releases a node, a provider, or everything but alarms. Gives what is paused afterwards. */
export async function setPaused(deps: PauseDeps, params: QueryParams, paused: boolean): Promise<Pauses> {
  const { holds, backlog, accounts, sendNodes, deploy } = deps;
  refuseLooseKeys(params, ['node', 'provider']);
  await Promise.all([backlog.refresh(), holds.load()]);
  const [givenNode, givenProvider] = [params.node, params.provider].map((value) =>
    value === undefined ? undefined : String(value).trim(),
  );
  const node = givenNode && nodeIdOf(deps, givenNode);
  const provider = givenProvider && providerIdOf(deps, givenProvider);

  // A misspelt name must not look as if something had been stopped.
  const nodes = [
    ...sendNodes.keys(),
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

  if (node) await holds.setPaused({ node }, paused);
  if (provider) await holds.setPaused({ provider }, paused);
  if (!node && !provider) await holds.setPaused({}, paused);
  return holds.paused;
}
