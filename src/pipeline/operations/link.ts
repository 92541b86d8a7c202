import { SmsError } from '../../message/errors';
import type { LinkControl } from '../../providers/adapter';
import type { Account } from '../accounts/account';

/** The bind node's handle on an account's connection. What it gives holds no secrets. */
export function linkOf(account: Account): LinkControl {
  const { link } = account.adapter;
  if (!link) {
    throw new SmsError('unsupported', `The provider "${account.name}" has no SMPP link. Choose an SMPP provider.`);
  }
  const refuse = (error: unknown): Promise<never> => Promise.reject(SmsError.from(account.failureOf(error)));
  return {
    bind: () => link.bind(),
    unbind: () => link.unbind().catch(refuse),
    state: () => account.redact({ ...link.state() }),
    onState: (listener) => link.onState((state) => listener(account.redact({ ...state }))),
    onPdu: (listener) => link.onPdu(listener),
    submit: (fields) => link.submit(fields).catch(refuse),
  };
}
