import { failure, quote, SmsError } from '../message/errors';
import { isId } from '../message/id';
import { isPlainObject } from '../message/options';
import { readNumber, splitRecipients, tryNumber } from '../message/phone';
import { parseSettings, type SettingsTable } from '../message/settings';
import { STATUSES } from '../message/status';
import type { QueryParams } from '../providers/adapter';
import { stringOf } from '../providers/common/values';
import type { Search } from '../store/store';
import { cancel, cancelAtProvider, sentMessageOf } from './actions';
import type { Gateway } from './gateway';
import { overviewOf } from './overview';
import type { Pipeline } from './pipeline';
import type { Station } from './station';

export interface QueryRequest {
  action: string;
  payload: unknown;
  /** `msg.sms`, whose id stands in for a missing one. */
  sms: unknown;
  station?: Station;
}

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

/** Actions about one message, for which a string payload or `msg.sms` gives the id. */
const BY_ID = ['status', 'cancel', 'conversion'];

const WITHDRAWN = failure(
  'blocked',
  'The message was cancelled at the provider. Send it again if it is still wanted.',
  {
    permanent: false,
  },
);

const FROM_STORE: Record<string, (pipeline: Pipeline, request: QueryRequest) => Promise<unknown>> = {
  messages: listMessages,
  stats: overviewOf,
  optOuts: ({ store }) => store.optOuts(),
  optOut: (pipeline, request) => setOptOut(pipeline, request, true),
  optIn: (pipeline, request) => setOptOut(pipeline, request, false),
};

export async function runQuery(pipeline: Pipeline, request: QueryRequest): Promise<unknown> {
  const { action } = request;
  if (Object.hasOwn(FROM_STORE, action)) return FROM_STORE[action]?.(pipeline, request);

  const params = paramsOf(request);
  const id = stringOf(params.id);
  const found = id ? await pipeline.store.find(id) : null;
  const station = pipeline.stations.get(found?.provider ?? '') ?? request.station;
  if (action === 'cancel' && id && (found || !station)) {
    const sms = await cancel(pipeline, id, params);
    if (station && found?.sms.status !== 'queued') await noteWithdrawn(pipeline, station, params);
    return sms;
  }
  if (!station) {
    const own = Object.keys(FROM_STORE).join(', ');
    throw new SmsError(
      'invalid_option',
      `The action ${quote(action)} needs a provider. Choose one, or use one of: ${own}.`,
    );
  }
  const { gateway } = station.working;
  if (action === 'cancel') {
    await cancelAtProvider(gateway, { id }, params);
    await noteWithdrawn(pipeline, station, params);
    return { ...params, status: 'cancelled' };
  }
  try {
    return gateway.redact(await queryOf(gateway, action)(params, found ? sentMessageOf(found, gateway) : undefined));
  } catch (error) {
    throw SmsError.from(gateway.failureOf(error));
  }
}

/** Providers do not report what they withdrew, so our records of it would stay open until they end as unknown. */
async function noteWithdrawn({ store }: Pipeline, station: Station, params: QueryParams): Promise<void> {
  const { gateway, receiver } = station.working;
  // The cancellation stands even if the group's members cannot be listed.
  const group = (await gateway.adapter.groupOf?.(params).catch(() => [])) ?? [];
  const named = idNamesOf(station).flatMap((name) => stringOf(params[name]) ?? []);
  const records = await Promise.all([...new Set([...named.slice(0, 1), ...group])].map((id) => store.find(id)));
  await receiver.receive(
    records.flatMap((found) =>
      found && !found.sms.final ? { type: 'report', id: found.sms.id, status: 'cancelled', error: WITHDRAWN } : [],
    ),
  );
}

function idNamesOf(station: Station | undefined): string[] {
  return ['id', 'providerId', ...(station?.parts?.gateway.adapter.idNames ?? [])];
}

function queryOf({ adapter: { queries = {} }, name }: Gateway, action: string): NonNullable<(typeof queries)[string]> {
  const query = Object.hasOwn(queries, action) ? queries[action] : undefined;
  if (query) return query;
  const offered = [...Object.keys(queries), 'cancel', ...Object.keys(FROM_STORE)].join(', ');
  throw new SmsError('unsupported', `The provider "${name}" has no action ${quote(action)}. Use one of: ${offered}.`);
}

/** A payload that is no object, such as an inject node's time stamp, holds no parameters. */
function paramsOf({ action, payload, sms, station }: QueryRequest): QueryParams {
  const params = isPlainObject(payload) ? payload : {};
  if (!BY_ID.includes(action) || idNamesOf(station).some((name) => params[name] !== undefined)) return params;
  const id = isPlainObject(sms) ? sms.id : undefined;
  const named = typeof payload === 'string' && (id === undefined || isId(payload.trim())) ? payload : id;
  return named === undefined ? params : { ...params, id: named };
}

async function listMessages({ store }: Pipeline, { payload }: QueryRequest): Promise<unknown> {
  const query = readSearch(isPlainObject(payload) ? payload : typeof payload === 'string' ? { search: payload } : {});
  const records = [];
  do {
    const { messages, next } = await store.search({ ...query, limit: query.limit - records.length });
    records.push(...messages.map(({ sms, timeline }) => ({ ...sms, timeline })));
    query.before = next;
  } while (query.before && records.length < query.limit);
  return records.slice(0, query.limit);
}

async function setOptOut(
  { store }: Pipeline,
  { payload, station }: QueryRequest,
  optedOut: boolean,
): Promise<string[]> {
  const given = splitRecipients(isPlainObject(payload) ? (payload.number ?? payload.numbers ?? payload.to) : payload);
  if (given.length === 0) throw new SmsError('invalid_recipient', 'Put the phone numbers in msg.payload.');
  const country = station?.parts?.gateway.settings.country;
  const numbers = [...new Set(given.flatMap((value) => tryNumber(value, country) ?? []))];
  await store.setOptOut(numbers, optedOut);
  // One bad entry is an error, but does not cost the others their wish.
  for (const value of given) readNumber(value, country);
  return numbers;
}
