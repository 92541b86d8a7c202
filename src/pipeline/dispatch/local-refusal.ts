import { type Failure, failure } from '../../message/errors';
import type { Refused } from '../../message/outcome';
import { optedOut } from '../../store/rules/guard-errors';
import type { Claimed } from '../../store/store';
import type { Account } from '../accounts/account';

/** A refusal of our own, before anything is written. */
export function localRefusal(error: Failure, failover: boolean): Refused {
  return {
    kind: 'refused',
    error,
    scope: error.code === 'daily_limit' ? 'account' : 'message',
    retry: false,
    failover,
    unwritten: true,
  };
}

/** The refusal of a message that one of the store's guards has barred. */
export function barredBy({ barred, body }: Claimed, { name, settings }: Account): Refused {
  if (barred === 'opted_out') return localRefusal(optedOut(body.to), false);
  const message =
    `The provider "${name}" has reached its daily limit of ${settings.dailyLimit} parts, and refuses messages until ` +
    'midnight UTC. Check the flow for a loop, or raise dailyLimit.';
  return localRefusal(failure('daily_limit', message), true);
}
