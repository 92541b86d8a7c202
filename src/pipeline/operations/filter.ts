import { quote, SmsError } from '../../common/errors';
import { DAY_MS } from '../../common/time';
import type { Filter } from '../../outbox/filter';
import type { QueryParams } from '../../providers/adapter';
import { readTime } from '../../sms/options';
import { isBlank, parseSettings, type SettingsTable } from '../../sms/settings';
import { STATUSES } from '../../sms/status';
import { nodeIdOf, providerIdOf } from './names';
import type { Parts } from './parts';

const FILTER = {
  node: { type: 'text', default: '' },
  provider: { type: 'text', default: '' },
  search: { type: 'text', default: '' },
  status: { type: 'choice', default: '', choices: ['', ...STATUSES] },
} as const satisfies SettingsTable;

export const PERIOD_PARAMS = ['sentSince', 'sentUntil'];
export const FILTER_PARAMS = [...Object.keys(FILTER), ...PERIOD_PARAMS];

export async function readFilter(parts: Parts, params: QueryParams): Promise<Filter> {
  const { node, provider, search, status } = parseSettings(FILTER, { search: params.id ?? params.to, ...params });
  const filter = {
    search: search.slice(0, 200),
    status: status || undefined,
    node: node ? nodeIdOf(parts, node) : undefined,
    ...readPeriod(params),
  };
  if (!provider) return filter;
  const id = providerIdOf(parts, provider);
  const lanes = (await parts.backlog.refresh()).filter((lane) => parts.router.firstChoice(lane) === id);
  return { ...filter, provider: { id, lanes: lanes.map((lane) => lane.id) } };
}

/** For an action that changes messages: a key that is misspelt or empty would widen it to all of them. */
export function refuseLooseKeys(params: QueryParams, known: string[] = FILTER_PARAMS, more: string[] = []): void {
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
