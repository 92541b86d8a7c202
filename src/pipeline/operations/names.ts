import { quote, SmsError } from '../../common/errors';
import type { Account } from '../accounts/account';
import type { Parts } from './parts';

/** A misspelt name must not look as if something had been stopped. Refresh the backlog first. */
export function refuseUnknownNames(parts: Parts, node?: string, provider?: string): void {
  const { holds, backlog, accounts, laneOwners, deploy } = parts;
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

/** What names no saved node is taken for the id of a deleted one, whose messages may still be there. */
export function nodeIdOf({ deploy }: Parts, given: string): string {
  return soleOf(deploy.saved.idsOf(given), given, 'node');
}

export function providerIdOf({ accounts }: Parts, given: string): string {
  const { all } = accounts;
  const named = all.some(({ id }) => id === given) ? [] : all.filter(({ name }) => name === given);
  return soleOf(
    named.map(({ id }) => id),
    given,
    'provider',
  );
}

export function usableAccounts({ accounts }: Parts): Account[] {
  return accounts.all.flatMap(({ id }) => accounts.usable(id) ?? []);
}

function soleOf(ids: string[], given: string, what: string): string {
  if (ids.length <= 1) return ids[0] ?? given;
  throw new SmsError(
    'invalid_option',
    `More than one ${what} is called ${quote(given)}. Use its id: ${ids.join(' or ')}.`,
  );
}
