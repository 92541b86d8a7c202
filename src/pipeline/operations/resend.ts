import { SmsError } from '../../common/errors';
import { stringOf } from '../../common/values';
import type { QueryParams } from '../../providers/adapter';
import { isFinal, type Status } from '../../sms/status';
import type { Listed } from '../../store/store';
import { readFilter, refuseLooseKeys } from './filter';
import type { Parts } from './parts';
import { describe, mustFind, pagesOf, whyNotResend } from './search';

const RESEND_AT_ONCE = 500;
/** A message that ended as `unknown` may have arrived, and one that was cancelled was not wanted. */
const FAILED: readonly Status[] = ['undelivered', 'expired', 'rejected'];

/** Sends the message `id` again, or else those of a filter. */
export async function resend(parts: Parts, params: QueryParams): Promise<{ resent: number; id?: string }> {
  const id = stringOf(params.id);
  return id ? { resent: 1, id: await resendOne(parts, id) } : { resent: await resendMatching(parts, params) };
}

/** Sends a finished message again as a new one, through the same send node. Gives the new id. */
export async function resendOne({ store }: Parts, id: string): Promise<string> {
  const { sms, body } = await mustFind(store, id);
  const obstacle = whyNotResend(sms, body.alarm !== undefined);
  if (obstacle) throw new SmsError('unsupported', obstacle);
  const [copy = ''] = await store.resend([id], false);
  return copy;
}

/** Sends the failed messages of a filter again, each only once, oldest first. Gives how many. */
export async function resendMatching(parts: Parts, params: QueryParams): Promise<number> {
  refuseLooseKeys(params);
  const filter = await readFilter(parts, params);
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
    describe(parts, listed).canResend;
  const ids: string[] = [];
  for await (const page of pagesOf(parts, filter)) ids.push(...page.filter(isWanted).map(({ sms }) => sms.id));
  let count = 0;
  while (ids.length > 0) count += (await parts.store.resend(ids.splice(-RESEND_AT_ONCE), true)).length;
  return count;
}
