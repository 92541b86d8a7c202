import { quote, SmsError } from '../../message/errors';
import { readTime } from '../../message/options';
import { isBlank, parseSettings, type SettingsTable } from '../../message/settings';
import { STATUSES } from '../../message/status';
import type { QueryParams } from '../../providers/adapter';
import { objectOf } from '../../providers/common/values';
import type { Filter } from '../../store/filter';
import type { Accounts } from '../accounts/accounts';
import type { Deploy } from '../common/deploy';
import type { Backlog } from '../dispatch/backlog';
import type { Router } from '../dispatch/router';

const DAY_MS = 86_400_000;

const FILTER = {
  node: { type: 'text', default: '' },
  provider: { type: 'text', default: '' },
  search: { type: 'text', default: '' },
  status: { type: 'choice', default: '', choices: ['', ...STATUSES] },
} as const satisfies SettingsTable;

const FILTER_KEYS = [...Object.keys(FILTER), 'sentSince', 'sentUntil'];

export interface FilterDeps {
  accounts: Pick<Accounts, 'all'>;
  backlog: Pick<Backlog, 'refresh' | 'lanes'>;
  router: Pick<Router, 'firstChoice'>;
  deploy: Pick<Deploy, 'saved'>;
}

/** A string is a search. Anything else that is no object, such as an inject node's time stamp, holds no parameters. */
export function paramsOfPayload(payload: unknown): QueryParams {
  return typeof payload === 'string' ? { search: payload } : objectOf(payload);
}

export async function readFilter(deps: FilterDeps, params: QueryParams): Promise<Filter> {
  const { node, provider, search, status } = parseSettings(FILTER, { search: params.id ?? params.to, ...params });
  const filter = {
    search: search.slice(0, 200),
    status: status || undefined,
    node: node ? nodeIdOf(deps, node) : undefined,
    ...readPeriod(params),
  };
  if (!provider) return filter;
  const id = providerIdOf(deps, provider);
  const lanes = (await deps.backlog.refresh()).filter((lane) => deps.router.firstChoice(lane) === id);
  return { ...filter, provider: { id, lanes: lanes.map((lane) => lane.id) } };
}

/** For an action that changes messages: a key that is misspelt or empty would widen it to all of them. */
export function refuseLooseKeys(params: QueryParams, known: string[] = FILTER_KEYS, more: string[] = []): void {
  for (const [key, value] of Object.entries(params)) {
    if (![...known, ...more].includes(key)) {
      throw new SmsError(
        'invalid_option',
        `This action has no parameter ${quote(key)}. Use any of: ${[...known, ...more].join(', ')}.`,
      );
    }
    if (known.includes(key) && isBlank(value)) {
      throw new SmsError(
        'invalid_option',
        `The parameter "${key}" is empty. Give it a value, or leave it out to mean all.`,
      );
    }
  }
}

/** A date stands for its whole UTC day, so a period includes the day that it ends on. */
export function readPeriod({ sentSince, sentUntil }: QueryParams): Pick<Filter, 'sentSince' | 'sentUntil'> {
  const read = (name: string, value: unknown, dayOffsetMs: number): number | undefined => {
    if (isBlank(value)) return undefined;
    const isDate = typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value.trim());
    return isDate ? readTime(name, `${value.trim()}T00:00Z`) + dayOffsetMs : readTime(name, value);
  };
  return { sentSince: read('sentSince', sentSince, 0), sentUntil: read('sentUntil', sentUntil, DAY_MS) };
}

/** What names no saved node is taken for the id of a deleted one, whose messages may still be there. */
export function nodeIdOf({ deploy }: FilterDeps, given: string): string {
  return soleOf(deploy.saved.idsOf(given), given, 'node');
}

export function providerIdOf({ accounts }: Pick<FilterDeps, 'accounts'>, given: string): string {
  const { all } = accounts;
  const named = all.some(({ id }) => id === given) ? [] : all.filter(({ name }) => name === given);
  return soleOf(
    named.map(({ id }) => id),
    given,
    'provider',
  );
}

function soleOf(ids: string[], given: string, what: string): string {
  if (ids.length <= 1) return ids[0] ?? given;
  throw new SmsError(
    'invalid_option',
    `More than one ${what} is called ${quote(given)}. Use its id: ${ids.join(' or ')}.`,
  );
}
