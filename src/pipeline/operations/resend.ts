import { SmsError } from '../../message/errors';
import { isFinal, type Status } from '../../message/status';
import type { QueryParams } from '../../providers/adapter';
import type { Listed, Store } from '../../store/store';
import { readFilter, refuseLooseKeys } from './filter';
import { whyNotResend } from './resendable';
import { describe, mustFind, pagesOf, type SearchDeps } from './search';

const RESEND_AT_ONCE = 500;
/** A message that ended as `unknown` may have arrived, and one that was cancelled was not wanted. */
const FAILED: readonly Status[] = ['undelivered', 'expired', 'rejected'];

export interface ResendDeps extends SearchDeps {
  store: Pick<Store, 'search' | 'find' | 'resend'>;
}

/** Sends a finished message again as a new one, through the same send node. Gives the new id. */
export async function resendOne({ store }: ResendDeps, id: string): Promise<string> {
  const { sms, body } = await mustFind(store, id);
  const obstacle = whyNotResend(sms, body.alarm !== undefined);
  if (obstacle) throw new SmsError('unsupported', obstacle);
  const [copy = ''] = await store.resend([id], false);
  return copy;
}

/** Sends the failed messages of a filter again, each only once, oldest first. Gives how many. */
export async function resendMatching(deps: ResendDeps, params: QueryParams): Promise<number> {
  refuseLooseKeys(params);
  const filter = await readFilter(deps, params);
  if (filter.status && (filter.status === 'delivered' || !isFinal(filter.status))) {
    throw new SmsError(
      'invalid_option',
      `A message that is ${filter.status} has not failed. Choose another status, or none.`,
    );
  }
  // What the repeat guard refused was sent already, as another message.
  const isWanted = (listed: Listed): boolean =>
    (filter.status !== undefined || FAILED.includes(listed.sms.status)) &&
    !listed.resent &&
    listed.sms.error?.code !== 'duplicate' &&
    describe(deps, listed).canResend;
  const ids: string[] = [];
  for await (const page of pagesOf(deps, filter)) ids.push(...page.filter(isWanted).map(({ sms }) => sms.id));
  let count = 0;
  while (ids.length > 0) count += (await deps.store.resend(ids.splice(-RESEND_AT_ONCE), true)).length;
  return count;
}
