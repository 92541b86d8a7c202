import { Account } from '../accounts/account';
import type { Close } from '../api';
import type { Deploy } from '../common/deploy';
import { endUpgrade, listeningSince } from './listening';
import { Poller, type PollerDeps } from './poller';

export interface PollersDeps extends PollerDeps {
  deploy: Pick<Deploy, 'isSuspended' | 'isComplete'>;
}

/** Runs a poller for each account. */
export class Pollers {
  constructor(private readonly deps: PollersDeps) {}

  /** Gives the function that stops the account's poller. */
  add(account: Account): Close {
    const poller = new Poller(account, this.deps);
    poller.start();
    return () => poller.stop();
  }

  /** After a deploy, this tells the store whose replies are listened to now. */
  async noteListeners(): Promise<void> {
    const { deps } = this;
    for (const account of deps.accounts.all) {
      if (!deps.deploy.isComplete) return;
      if (account instanceof Account && account.adapter.feeds?.replies) await listeningSince(deps, account);
    }
    if (deps.deploy.isComplete) await endUpgrade(deps);
  }
}
