import { Account } from '../accounts/account';
import type { DeployedAccount } from '../accounts/accounts';
import { ConnectionTest } from './connection-test';
import { type Check, type Fault, type Finding, Lasting, spanOf } from './finding';
import type { WatchParts } from './parts';

type Trouble = Pick<Fault, 'needsMessage'> & { cause: string };

/** Whether a provider works. */
export class DownCheck implements Check {
  private readonly lasting: Lasting;
  private readonly test?: ConnectionTest;
  /** It has been seen to fail since it was deployed, so its health knows more than an older alarm does. */
  private hasFailed = false;

  constructor(
    private readonly account: DeployedAccount,
    private readonly name: string,
    private readonly parts: WatchParts,
  ) {
    this.lasting = new Lasting(parts.spec.downSeconds * 1000);
    if (account instanceof Account && !account.adapter.start) this.test = new ConnectionTest(account, parts);
  }

  judge(open: Fault | undefined): Finding {
    const { account, test } = this;
    const now = this.parts.clock.elapsed();
    test?.runIfDue(open !== undefined);
    const trouble = this.trouble();
    if (trouble) {
      const { cause, needsMessage } = trouble;
      if (needsMessage) this.hasFailed = true;
      // Every start begins with connecting, which says nothing for or against an alarm from before it.
      const isStarting = account.status.state === 'connecting';
      return this.lasting.bad(now, isStarting ? undefined : open, (seconds) => ({
        text: `The SMS provider "${this.name}" has not worked for ${spanOf(seconds)}. ${cause}`,
        value: seconds,
        severity: 'critical',
        needsMessage: needsMessage ?? (this.awaitsMessage(open) || undefined),
      }));
    }
    if (open && this.awaitsMessage(open)) return open;
    return test?.isUnderWay ? undefined : this.lasting.fine(now, open);
  }

  private awaitsMessage(open: Fault | undefined): boolean {
    const { account } = this;
    return !!open?.needsMessage && !this.hasFailed && !(account instanceof Account && account.health.hasAccepted);
  }

  private trouble(): Trouble | undefined {
    const { account, test } = this;
    if (!(account instanceof Account)) return { cause: account.status.error.message };
    const { state, outage, senderFault } = account.status;
    if (test?.fault) return { cause: test.fault.message };
    if (outage && !test?.showsMended) {
      const { error, refused } = outage;
      // A link, and a login that a poll found refused, show by themselves when they are mended.
      const isLogin = error.code === 'auth' && !refused && error !== account.health.error;
      if (state === 'down' || isLogin) return { cause: error.message };
      return { cause: error.message, needsMessage: true };
    }
    if (state === 'connecting') {
      const remedy = test ? 'It waits for the SMS store.' : 'Check its address or its device, and the network.';
      return { cause: `It has not finished connecting. ${remedy}` };
    }
    // Other messages may bring a sender of their own, but an alarm's text never does.
    return senderFault && this.carriesAlarms ? { cause: senderFault.message } : undefined;
  }

  private get carriesAlarms(): boolean {
    return [...this.parts.laneOwners.values()].some(({ isAlarm, route }) => isAlarm && route.includes(this.account.id));
  }
}
