import { failure, quote, SmsError } from '../../common/errors';
import { objectOf, stringOf } from '../../common/values';
import { unworded, withoutEcho } from '../../outbox/sensitive';
import type { LinkControl, Query, QueryParams } from '../../providers/adapter';
import type { Found } from '../../store/store';
import type { Account } from '../accounts/account';
import { toSentMessage } from '../accounts/outbound';
import { cancel, cancelAtProvider } from './cancel';
import type { Caller, Parts } from './parts';

/** The actions whose answers are records of sent messages. */
const ABOUT_SENT = ['status', 'logs', 'reports'];

const WITHDRAWN = failure(
  'blocked',
  'The message was cancelled at the provider. Send it again if it is still wanted.',
  {
    permanent: false,
  },
);

/** Runs a query action that may concern a provider. `otherActions` are named in errors, beside the provider's own. */
export async function askProvider(
  parts: Parts,
  params: QueryParams,
  caller: Caller,
  otherActions: string[],
): Promise<unknown> {
  const { store, accounts } = parts;
  const { action, provider = '' } = caller;
  const id = stringOf(params.id);
  const found = id ? await store.find(id) : null;
  const deployed = accounts.get(found?.provider ?? '') ?? accounts.get(provider);
  if (action === 'cancel' && id && (found || !deployed)) {
    const sms = await cancel(parts, id, params);
    if (deployed && sms.status === 'cancelled' && found?.sms.status !== 'queued')
      await noteWithdrawn(parts, accounts.mustBeUsable(deployed.id), params);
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
    await noteWithdrawn(parts, account, params);
    return { ...params, status: 'cancelled' };
  }
  const query = queryOf(account, action, otherActions);
  // Only the provider knows its parameters, so those that it never looks at are the ones that it does not know.
  const unread = new Set(Object.keys(params).filter((name) => !idNamesOf(account).includes(name) && !found));
  const watched = new Proxy(params, {
    get(target, name: string) {
      unread.delete(name);
      return target[name];
    },
  });
  try {
    const answer = await query(watched, found ? toSentMessage(account, found) : undefined);
    for (const name of unread) caller.warn(`The provider "${account.name}" ignored ${quote(name)} in "${action}".`);
    return account.redact(ABOUT_SENT.includes(action) ? await withoutSensitive(parts, answer, found) : answer);
  } catch (error) {
    const fault = account.failureOf(error);
    throw SmsError.from(found?.body.sensitive && fault.code === 'provider_error' ? unworded(fault) : fault);
  }
}

/** Hides what a provider's records hold of sensitive texts. While the store cannot say which those are, it hides all. */
async function withoutSensitive({ store }: Parts, answer: unknown, found: Found | null): Promise<unknown> {
  const records = (Array.isArray(answer) ? answer : [answer]).map(objectOf);
  const keys = records.map(({ id, providerId, to }) => ({
    id: stringOf(id),
    providerId: stringOf(providerId),
    to: stringOf(to),
  }));
  const hidden = await store.areSensitive(keys).catch(() => keys.map(() => true));
  const shown = records.map((record, index) => (found?.body.sensitive || hidden[index] ? withoutEcho(record) : record));
  return Array.isArray(answer) ? shown : shown[0];
}

/** Providers do not report what they withdrew, so our records of it would stay open until they end as unknown. */
async function noteWithdrawn({ store, receiver, log }: Parts, account: Account, params: QueryParams): Promise<void> {
  // The cancellation stands even if the group's members cannot be listed.
  const unlisted = (error: unknown): string[] => {
    const { message } = account.failureOf(error);
    log.warn(
      `The provider "${account.name}" cancelled messages but could not list them, so some may end as unknown. ${message}`,
    );
    return [];
  };
  const group = (await account.adapter.groupOf?.(params).catch(unlisted)) ?? [];
  const named = idNamesOf(account).flatMap((name) => stringOf(params[name]) ?? []);
  const records = await Promise.all([...new Set([...named.slice(0, 1), ...group])].map((id) => store.find(id)));
  await receiver.receive(
    account,
    records.flatMap((found) =>
      found && !found.sms.final ? { type: 'report', id: found.sms.id, status: 'cancelled', error: WITHDRAWN } : [],
    ),
  );
}

export function idNamesOf(account: Account | undefined): string[] {
  return ['id', 'providerId', ...(account?.adapter.idNames ?? [])];
}

function queryOf({ adapter: { queries = {} }, name }: Account, action: string, otherActions: string[]): Query {
  const query = Object.hasOwn(queries, action) ? queries[action] : undefined;
  if (query) return query;
  const offered = [...Object.keys(queries), 'cancel', ...otherActions].join(', ');
  throw new SmsError('unsupported', `The provider "${name}" has no action ${quote(action)}. Use one of: ${offered}.`);
}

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
