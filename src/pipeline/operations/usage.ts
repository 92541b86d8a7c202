import { DAY_MS, isoTime } from '../../common/time';
import type { QueryParams } from '../../providers/adapter';
import { parseSettings, type SettingsOf, type SettingsTable } from '../../sms/settings';
import type { TrafficFigure } from '../../store/store';
import type { UsageRow } from '../views';
import { PERIOD_PARAMS, readPeriod } from './filter';
import { providerIdOf } from './names';
import type { Parts } from './parts';

const USAGE = {
  period: { type: 'choice', default: '', choices: ['', 'today', 'yesterday', 'thisMonth', 'lastMonth'] },
  per: { type: 'choice', default: 'day', choices: ['day', 'month'] },
  provider: { type: 'text', default: '' },
} as const satisfies SettingsTable;

export const USAGE_PARAMS = [...Object.keys(USAGE), ...PERIOD_PARAMS];

/** The traffic of each provider in each UTC day or month of a period, oldest first. */
export async function usageOf(parts: Parts, params: QueryParams): Promise<UsageRow[]> {
  const { period, per, provider } = parseSettings(USAGE, params);
  const now = parts.clock.now();
  const { sentSince = 0, sentUntil = now + DAY_MS } = period ? spanOf(period, new Date(now)) : readPeriod(params);
  const wanted = provider && providerIdOf(parts, provider);
  const figures = await parts.store.traffic([Math.floor(sentSince / DAY_MS), Math.ceil(sentUntil / DAY_MS) - 1]);
  const rows = new Map<string, UsageRow>();
  for (const figure of figures.filter((other) => !wanted || other.provider === wanted)) {
    const day = isoTime((figure.day ?? 0) * DAY_MS).slice(0, per === 'day' ? 10 : 7);
    const row = rows.get(`${day} ${figure.provider}`) ?? emptyRow(parts, day, figure.provider);
    rows.set(`${day} ${figure.provider}`, addFigure(row, figure));
  }
  return [...rows.values()].sort((a, b) => a.day.localeCompare(b.day) || a.provider.localeCompare(b.provider));
}

/** Each provider's traffic since the store was made. */
export async function totalsOf(parts: Parts): Promise<UsageRow[]> {
  const rows = new Map(parts.accounts.all.map(({ id }) => [id, emptyRow(parts, '', id)]));
  for (const figure of await parts.store.traffic()) {
    rows.set(figure.provider, addFigure(rows.get(figure.provider) ?? emptyRow(parts, '', figure.provider), figure));
  }
  return [...rows.values()];
}

function spanOf(
  period: Exclude<SettingsOf<typeof USAGE>['period'], ''>,
  now: Date,
): { sentSince: number; sentUntil: number } {
  const day = (offset: number): number => Date.UTC(now.getUTCFullYear(), now.getUTCMonth(), now.getUTCDate() + offset);
  const month = (offset: number): number => Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + offset);
  const start = period === 'today' || period === 'yesterday' ? day : month;
  const offset = period === 'yesterday' || period === 'lastMonth' ? -1 : 0;
  return { sentSince: start(offset), sentUntil: start(offset + 1) };
}

/** A provider node that has been deleted goes by its id. */
function emptyRow({ accounts }: Parts, day: string, id: string): UsageRow {
  const verdicts = { delivered: 0, undelivered: 0, expired: 0, rejected: 0, cancelled: 0, unknown: 0 };
  return { day, provider: accounts.get(id)?.name ?? id, id, accepted: 0, parts: 0, ...verdicts, failed: 0, cost: [] };
}

function addFigure(row: UsageRow, { measure, value }: TrafficFigure): UsageRow {
  // A verdict that was given before these figures were kept, and corrected since, leaves a negative one.
  if (value <= 0) return row;
  if (measure.startsWith('cost ')) {
    const currency = measure.slice('cost '.length);
    const earlier = row.cost.find((price) => price.currency === currency)?.amount ?? 0;
    const amount = (Math.round(earlier * 1e6) + value) / 1e6;
    return { ...row, cost: [...row.cost.filter((price) => price.currency !== currency), { amount, currency }] };
  }
  const name = measure as Exclude<keyof UsageRow, 'day' | 'provider' | 'id' | 'cost'>;
  const isFailure = !['accepted', 'parts', 'delivered'].includes(name);
  return { ...row, [name]: row[name] + value, failed: row.failed + (isFailure ? value : 0) };
}
