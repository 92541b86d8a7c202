import { failure, SmsError } from '../../message/errors';
import type { SmsRecord } from '../../message/record';
import type { QueryParams, SentMessage } from '../../providers/adapter';
import type { Store } from '../../store/store';
import type { Account } from '../accounts/account';
import type { Accounts } from '../accounts/accounts';
import { toSentMessage } from '../accounts/outbound';
import type { Receiver } from '../inbound/receiver';
import { mustFind } from './search';

export interface CancelDeps {
  store: Pick<Store, 'find' | 'withdraw' | 'lanes'>;
  accounts: Pick<Accounts, 'get' | 'mustBeUsable'>;
  receiver: Pick<Receiver, 'receive'>;
}

const CANCELLED = failure(
  'blocked',
  'The message was cancelled before it was sent. Send it again if it is still wanted.',
  {
    permanent: false,
  },
);

export async function cancelAtProvider(
  account: Account,
  message: Partial<SentMessage>,
  params: QueryParams,
): Promise<void> {
  if (!account.adapter.cancel) {
    throw new SmsError(
      'unsupported',
      `The provider "${account.name}" cannot take a message back. Schedule with scheduleBy "outbox" to keep it cancellable.`,
    );
  }
  await account.adapter
    .cancel(message, params)
    .catch((error) => Promise.reject(SmsError.from(account.failureOf(error))));
}

/** Withdraws a message from the outbox, or else from the provider that holds it for later. */
export async function cancel(deps: CancelDeps, id: string, params: QueryParams = {}): Promise<SmsRecord> {
  const { store, accounts, receiver } = deps;
  if ((await store.withdraw({ id }, 'cancelled', CANCELLED)) > 0) return (await mustFind(store, id)).sms;
  const found = await mustFind(store, id);
  const { status, final } = found.sms;
  if (final) throw new SmsError('unsupported', `The message is ${status} already, so it is too late to cancel it.`);
  if (status === 'queued')
    throw new SmsError('unsupported', 'The message is being submitted right now. Try again in a moment.');
  const provider = found.provider ?? '';
  if (!accounts.get(provider)) {
    throw new SmsError('no_route', 'The provider node that took this message is no longer deployed.');
  }
  const account = accounts.mustBeUsable(provider);
  await cancelAtProvider(account, toSentMessage(account, found), params);
  await receiver.receive(account, [{ type: 'report', id, status: 'cancelled', error: CANCELLED }]);
  return (await mustFind(store, id)).sms;
}

/** Cancels everything in the outbox that is not being submitted. Gives how many. */
export async function clearBacklog({ store }: CancelDeps): Promise<number> {
  let cancelled = 0;
  for (const { lane, size } of await store.lanes()) {
    // The size at the start is the bound, since a flow may keep adding.
    for (let left = size; left > 0;) {
      const count = await store.withdraw({ lane: lane.id }, 'cancelled', CANCELLED);
      if (count === 0) break;
      cancelled += count;
      left -= count;
    }
  }
  return cancelled;
}
