import { type Failure, failure } from '../../common/errors';
import type { NewMessage } from '../../store/store';
import { Account } from '../accounts/account';
import type { Accounts, DeployedAccount } from '../accounts/accounts';
import { toOutbound, whyUnsendable } from '../accounts/outbound';
import { notServed } from '../accounts/recipient-routing';

type Body = NewMessage['body'];

export const isUsable = (account: DeployedAccount): account is Account => account instanceof Account;

const passesOver = (account: DeployedAccount, to: string): boolean => isUsable(account) && !account.serves(to);

/** The first serving provider's reason, if none of them could ever carry the message. Their health then hears of it. */
export function whyNobodyCarries(route: DeployedAccount[], body: Body, now: number): Failure | undefined {
  const obstacles: [DeployedAccount, Failure][] = [];
  for (const account of route) {
    if (passesOver(account, body.to)) continue;
    const obstacle = isUsable(account) ? whyUnsendable(account, toOutbound(account, body, now)) : account.status.error;
    if (!obstacle) return undefined;
    obstacles.push([account, obstacle]);
  }
  for (const [account, obstacle] of obstacles) if (isUsable(account)) account.noteObstacle(obstacle, body);
  if (obstacles[0]) return obstacles[0][1];
  if (route.length === 0) return failure('no_route', 'The send node has no provider. Choose one in its form.');
  return notServed(body.to);
}

/** A wait for what can never come would only time out. Another node on the same account may bring it, though. */
export function whyWaitIsFutile(
  route: DeployedAccount[],
  { wait, to }: Body,
  accounts: Pick<Accounts, 'sharingLogin'>,
): Failure | undefined {
  if (!wait) return undefined;
  const account = route.find((other) => !passesOver(other, to));
  if (!account || !isUsable(account)) return undefined;
  const what = wait.until === 'reply' ? 'replies' : 'reports';
  const sharing = [account, ...accounts.sharingLogin(account)];
  if (sharing.some(({ channels }) => channels[what] !== 'none')) return undefined;
  const remedy = account.settings.publicUrl === undefined ? 'Use a bind that receives' : 'Give it a public URL';
  return failure(
    'unsupported',
    `The provider "${account.name}" brings no ${what} with its present settings. ${remedy}, or wait for "accepted".`,
  );
}
