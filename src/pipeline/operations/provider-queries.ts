import { failure, quote, SmsError } from '../../message/errors';
import { isId } from '../../message/id';
import { isPlainObject } from '../../message/options';
import type { Query, QueryParams } from '../../providers/adapter';
import { stringOf } from '../../providers/common/values';
import type { Account } from '../accounts/account';
import type { Accounts } from '../accounts/accounts';
import { toSentMessage } from '../accounts/outbound';
import type { QueryRequest } from '../api';
import { cancel, cancelAtProvider, type CancelDeps } from './cancel';

/** Actions about one message, for which a string payload or `msg.sms` gives the id. */
const BY_ID = ['status', 'cancel', 'conversion'];

const WITHDRAWN = failure(
  'blocked',
  'The message was cancelled at the provider. Send it again if it is still wanted.',
  {
    permanent: false,
  },
);

export interface ProviderQueryDeps extends CancelDeps {
  accounts: Pick<Accounts, 'get' | 'usable' | 'mustBeUsable'>;
}

/** Runs a query action that may concern a provider. `otherActions` are named in errors, beside the provider's own. */
export async function askProvider(
  deps: ProviderQueryDeps,
  request: QueryRequest,
  otherActions: string[],
): Promise<unknown> {
  const { store, accounts } = deps;
  const { action, provider = '' } = request;
  const params = paramsOf(request, accounts.usable(provider));
  const id = stringOf(params.id);
  const found = id ? await store.find(id) : null;
  const deployed = accounts.get(found?.provider ?? '') ?? accounts.get(provider);
  if (action === 'cancel' && id && (found || !deployed)) {
    const sms = await cancel(deps, id, params);
    if (deployed && sms.status === 'cancelled' && found?.sms.status !== 'queued')
      await noteWithdrawn(deps, accounts.mustBeUsable(deployed.id), params);
    return sms;
  }
  if (!deployed) {
    throw new SmsError(
      'invalid_option',
      `The action ${quote(action)} needs a provider. Choose one, or use one of: ${otherActions.join(', ')}.`,
    );
  }
  const account = accounts.mustBeUsable(deployed.id);
  if (action === 'cancel') {
    await cancelAtProvider(account, { id }, params);
    await noteWithdrawn(deps, account, params);
    return { ...params, status: 'cancelled' };
  }
  const query = queryOf(account, action, otherActions);
  try {
    return account.redact(await query(params, found ? toSentMessage(account, found) : undefined));
  } catch (error) {
    throw SmsError.from(account.failureOf(error));
  }
}

/** Providers do not report what they withdrew, so our records of it would stay open until they end as unknown. */
async function noteWithdrawn({ store, receiver }: CancelDeps, account: Account, params: QueryParams): Promise<void> {
  // The cancellation stands even if the group's members cannot be listed.
  const group = (await account.adapter.groupOf?.(params).catch(() => [])) ?? [];
  const named = idNamesOf(account).flatMap((name) => stringOf(params[name]) ?? []);
  const records = await Promise.all([...new Set([...named.slice(0, 1), ...group])].map((id) => store.find(id)));
  await receiver.receive(
    account,
    records.flatMap((found) =>
      found && !found.sms.final ? { type: 'report', id: found.sms.id, status: 'cancelled', error: WITHDRAWN } : [],
    ),
  );
}

function idNamesOf(account: Account | undefined): string[] {
  return ['id', 'providerId', ...(account?.adapter.idNames ?? [])];
}

function queryOf({ adapter: { queries = {} }, name }: Account, action: string, otherActions: string[]): Query {
  const query = Object.hasOwn(queries, action) ? queries[action] : undefined;
  if (query) return query;
  const offered = [...Object.keys(queries), 'cancel', ...otherActions].join(', ');
  throw new SmsError('unsupported', `The provider "${name}" has no action ${quote(action)}. Use one of: ${offered}.`);
}

/** A payload that is no object, such as an inject node's time stamp, holds no parameters. */
function paramsOf({ action, payload, sms }: QueryRequest, account: Account | undefined): QueryParams {
  const params = isPlainObject(payload) ? payload : {};
  if (!BY_ID.includes(action) || idNamesOf(account).some((name) => params[name] !== undefined)) return params;
  const id = isPlainObject(sms) ? sms.id : undefined;
  const named = typeof payload === 'string' && (id === undefined || isId(payload.trim())) ? payload : id;
  return named === undefined ? params : { ...params, id: named };
}
