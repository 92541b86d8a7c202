import { listOf, stringOf } from '../../common/values';
import { readTime } from '../../sms/options';
import { withoutPlus } from '../../sms/phone';
import { isBlank } from '../../sms/settings';
import type { QueryParams } from '../adapter';
import { oneOf, refuse, whole } from './rules';
import { type Dialect, writeTime } from './wire';

/** Turns the query node's parameters into Infobip's query strings. */

export const LARGEST_PAGE = 1000;
const DEFAULT_LIMIT = 50;
export const MOST_PAGED_LOGS = 10_000;
const LONGEST_LIST = 2048;

/** The name that a filter goes by on the wire, if another, and how its value is written. */
type Filter = [write: (value: unknown, name: string) => string, wireName?: string];

export interface Search {
  query: Record<string, string>;
  limit: number;
}

export function word(value: unknown, name: string): string {
  return stringOf(value) ?? refuse(name, 'must be given, as text');
}

const address: Filter[0] = (value, name) => withoutPlus(word(value, name));
const time: Filter[0] = (value, name) => writeTime(readTime(name, value));

const ids: Filter[0] = (value, name) => {
  const joined = listOf(value)
    .map((id) => word(id, name))
    .join(',');
  return joined && joined.length <= LONGEST_LIST ? joined : refuse(name, `must hold 1 to ${LONGEST_LIST} characters`);
};

const group: Filter[0] = (value, name) => {
  const upper = word(value, name).toUpperCase();
  oneOf('ACCEPTED', 'PENDING', 'UNDELIVERABLE', 'DELIVERED', 'EXPIRED', 'REJECTED')(upper, name);
  return upper;
};

const SHARED_LOG_FILTERS: Record<string, Filter> = {
  id: [ids, 'messageId'],
  messageId: [ids],
  bulkId: [ids],
  generalStatus: [group],
  sentSince: [time],
  sentUntil: [time],
  mcc: [word],
  mnc: [word],
};

const LOG_FILTERS: Record<Dialect['api'], Record<string, Filter>> = {
  v1: {
    from: [address],
    to: [address],
    sender: [address, 'from'],
    destination: [address, 'to'],
    ...SHARED_LOG_FILTERS,
  },
  v3: {
    from: [address, 'sender'],
    to: [address, 'destination'],
    sender: [address],
    destination: [address],
    ...SHARED_LOG_FILTERS,
    entityId: [word],
    applicationId: [word],
    campaignReferenceId: [word],
  },
};

const INBOX_FILTERS: Record<string, Filter> = {
  to: [address],
  keyword: [word],
  receivedSince: [time],
  receivedUntil: [time],
};

const REPORT_FILTERS: Record<string, Filter> = { id: [word, 'messageId'], messageId: [word], bulkId: [word] };

export function logSearch(api: Dialect['api'], params: QueryParams): Search {
  const search = searchOf(LOG_FILTERS[api], params, api === 'v3' ? MOST_PAGED_LOGS : LARGEST_PAGE);
  if (search.query.mnc && !search.query.mcc) refuse('mnc', 'needs "mcc" beside it');
  return search;
}

export function inboxSearch(params: QueryParams): Search {
  return searchOf(INBOX_FILTERS, params, LARGEST_PAGE);
}

export function reportSearch(params: QueryParams): Search {
  const search = searchOf(REPORT_FILTERS, params, LARGEST_PAGE);
  if (Object.keys(search.query).length === 0) refuse('messageId', 'or "bulkId" must be given');
  return search;
}

function searchOf(filters: Record<string, Filter>, { limit: wanted, ...params }: QueryParams, most: number): Search {
  const query: Search['query'] = {};
  for (const [name, value] of Object.entries(params)) {
    if (isBlank(value)) continue;
    const filter = Object.hasOwn(filters, name) ? filters[name] : undefined;
    if (!filter) refuse(name.slice(0, 40), `is not known. Use one of: ${Object.keys(filters).join(', ')}, limit`);
    const [write, wireName = name] = filter;
    query[wireName] = write(value, name);
  }
  const limit = isBlank(wanted) ? DEFAULT_LIMIT : Number(stringOf(wanted));
  whole(1, most)(limit, 'limit');
  return { query, limit };
}
