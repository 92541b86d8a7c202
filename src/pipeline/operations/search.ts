import { quote, SmsError } from '../../message/errors';
import { parseSettings, type SettingsTable } from '../../message/settings';
import { STATUSES } from '../../message/status';
import type { QueryParams } from '../../providers/adapter';
import { objectOf } from '../../providers/common/values';
import type { Found, Search, Store } from '../../store/store';
import type { MessagePage } from '../views';

const SEARCH = {
  search: { type: 'text', default: '' },
  status: { type: 'choice', default: '', choices: ['', ...STATUSES] },
  before: { type: 'text', default: '' },
  limit: { type: 'number', default: 50, min: 1, max: 1000, integer: true },
} as const satisfies SettingsTable;

export function readSearch(params: QueryParams): Search {
  const { search, status, before, limit } = parseSettings(SEARCH, { search: params.id ?? params.to, ...params });
  return { search: search.slice(0, 200), status: status || undefined, before, limit };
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
export async function messagePage(store: Pick<Store, 'search'>, query: Search): Promise<MessagePage> {
  const { messages, next } = await store.search(query);
  return { messages: messages.map(({ sms, timeline }) => ({ ...sms, timeline })), next };
}

/** Reads page after page, until the limit is reached or nothing is left. */
export async function listMessages(store: Pick<Store, 'search'>, payload: unknown): Promise<MessagePage['messages']> {
  const query = readSearch(typeof payload === 'string' ? { search: payload } : objectOf(payload));
  const records = [];
  do {
    const { messages, next } = await messagePage(store, { ...query, limit: query.limit - records.length });
    records.push(...messages);
    query.before = next;
  } while (query.before && records.length < query.limit);
  return records.slice(0, query.limit);
}
