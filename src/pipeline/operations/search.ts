import { quote, SmsError } from '../../message/errors';
import { parseSettings, type SettingsOf, type SettingsTable } from '../../message/settings';
import type { QueryParams } from '../../providers/adapter';
import type { Filter } from '../../store/filter';
import { isoTime } from '../../store/message';
import type { Found, Listed, Store } from '../../store/store';
import type { Accounts } from '../accounts/accounts';
import type { Holds } from '../dispatch/holds';
import type { Router } from '../dispatch/router';
import type { ListedMessage, MessagePage } from '../views';
import { type FilterDeps, readFilter } from './filter';
import { whyNotResend } from './resendable';

const PAGE = {
  before: { type: 'text', default: '' },
  limit: { type: 'number', default: 50, min: 1, max: 1000, integer: true },
} as const satisfies SettingsTable;

export interface SearchDeps extends FilterDeps {
  store: Pick<Store, 'search'>;
  accounts: Pick<Accounts, 'all' | 'usable'>;
  router: Pick<Router, 'firstChoice' | 'candidates'>;
  holds: Pick<Holds, 'opensAt'>;
}

export function readPage(params: QueryParams): SettingsOf<typeof PAGE> {
  return parseSettings(PAGE, params);
}

export async function mustFind(store: Pick<Store, 'find'>, id: string): Promise<Found> {
  const found = await store.find(id);
  if (found) return found;
  throw new SmsError(
    'invalid_option',
    `There is no message with the id ${quote(id)}. Use msg.sms.id; finished ones are deleted in time.`,
  );
}

/** One page of the sidebar's list. */
export async function messagePage(deps: SearchDeps, params: QueryParams): Promise<MessagePage> {
  const { messages, next } = await deps.store.search({ ...(await readFilter(deps, params)), ...readPage(params) });
  return { messages: messages.map((listed) => describe(deps, listed)), next };
}

/** Every message that matches, newest first, a page at a time. */
export async function* pagesOf(
  { store }: Pick<SearchDeps, 'store'>,
  filter: Filter,
  before?: string,
  limit: number = PAGE.limit.max,
): AsyncGenerator<Listed[]> {
  let next = before;
  do {
    const page = await store.search({ ...filter, before: next, limit });
    yield page.messages;
    next = page.next;
  } while (next);
}

/** Reads page after page, until the limit is reached or nothing is left. */
export async function listMessages(deps: SearchDeps, params: QueryParams): Promise<ListedMessage[]> {
  const { before, limit } = readPage(params);
  const found: Listed[] = [];
  // Larger pages get past messages that do not match sooner.
  for await (const page of pagesOf(deps, await readFilter(deps, params), before, Math.max(limit, 200))) {
    found.push(...page);
    if (found.length >= limit) break;
  }
  return found.slice(0, limit).map((listed) => describe(deps, listed));
}

export function describe({ accounts, router, holds }: SearchDeps, listed: Listed): ListedMessage {
  const { sms, timeline, lane, priority, isAwaited, provider = '', sendAt = 0 } = listed;
  const isQueued = sms.status === 'queued';
  const isHeldByProvider = !sms.final && !isQueued && sendAt > Date.now();
  const opensAt = isQueued && !priority ? holds.opensAt(lane.node) : undefined;
  const dueAt = isHeldByProvider ? sendAt : opensAt;
  return {
    ...sms,
    sendAt: sms.sendAt ?? (dueAt === undefined ? undefined : isoTime(dueAt)),
    timeline,
    node: lane.node,
    canCancel: isQueued || isAwaited || (isHeldByProvider && accounts.usable(provider)?.adapter.cancel !== undefined),
    canResend:
      whyNotResend(sms, listed.isAlarm) === undefined &&
      sms.error?.code !== 'opted_out' &&
      router.candidates(lane).length > 0,
  };
}
