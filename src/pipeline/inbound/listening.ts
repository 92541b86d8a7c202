import { Account } from '../accounts/account';
import type { Accounts } from '../accounts/accounts';
import type { Services } from '../common/services';
import type { Emitter } from '../events/emitter';

/**
 * A provider may keep replies for days until they are polled. Those from before any node listened are not for the
 * flow, while those from a mere outage are. So the store remembers since when each account has had a listener.
 */

export type Listeners = Services & { accounts: Accounts; emitter: Emitter };

const nameOf = ({ loginKey }: Account): string => `listening:${loginKey}`;

/** Undefined while no node listens to the account's replies. */
export async function listeningSince(
  { store, clock, accounts, emitter }: Listeners,
  account: Account,
): Promise<number | undefined> {
  const name = nameOf(account);
  const ids = accounts.sharingLogin(account).map(({ id }) => id);
  // A node that a deploy has just removed says nothing about who listens.
  if (ids.length === 0) return undefined;
  const isHeard = emitter.hasListener('replies', ids);
  const stored = await store.value(name);
  if (!isHeard && stored !== null) await store.setValue(name, null);
  if (!isHeard) return undefined;
  if (stored !== null) return Number(stored);
  // The nodes that were listening when the store was upgraded are taken to have always done so.
  const since = (await store.value('upgraded')) === null ? clock.now() : 0;
  return Number(await store.value(name, String(since)));
}

/** Once a poll has taken all that the provider held, whatever comes next is new, however the provider dates it. */
export function noteCaughtUp({ store }: Listeners, account: Account): Promise<void> {
  return store.setValue(nameOf(account), '0');
}

/** After a deploy, this tells the store whose replies are listened to now. */
export async function noteListeners(deps: Listeners): Promise<void> {
  const { store, deploy, accounts } = deps;
  for (const account of accounts.all) {
    if (!deploy.isComplete) return;
    if (account instanceof Account && account.adapter.feeds?.replies) await listeningSince(deps, account);
  }
  // Once the first deploy after an upgrade has been noted, any further listener is new.
  if (deploy.isComplete && (await store.value('upgraded')) !== null) await store.setValue('upgraded', null);
}
