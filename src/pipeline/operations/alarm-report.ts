import type { ReportRow } from '../../alarm/report';
import { type Counted, Tally } from '../../alarm/tally';
import { nextTurn } from '../../common/async';
import { SmsError } from '../../common/errors';
import { fromLocal, toLocal } from '../../common/local-time';
import { DAY_MS, isoTime } from '../../common/time';
import { getOrMake } from '../../common/values';
import { type FigureSlice, type JournalQuery, unpackFigures } from '../../store/store';
import type { BoardReport } from '../views';
import { ALARM_PERIOD, ALARM_SCOPE, periodOf, scopeOf } from './alarm-search';
import { oneOf, type ParamsOf } from './params';
import type { Parts } from './parts';
import { PERIOD, spanOf } from './usage';

export const ALARM_REPORT = { period: PERIOD, ...ALARM_PERIOD, by: oneOf(['key', 'day', 'person']), ...ALARM_SCOPE };

const KEYS_SHOWN = 10;
/** The board's report has a row for every day. */
const MOST_DAYS = 3660;

type Grouping = 'key' | 'day' | 'person';
type Row<By extends Grouping> = Record<By, string> & ReportRow;

/** A tally for each name that `nameOf` gives. An alarm that it gives none for is left out. */
class Groups<By extends Grouping> {
  readonly tallies = new Map<string, Tally>();

  constructor(
    private readonly by: By,
    private readonly nameOf: (alarm: Counted) => string | undefined,
  ) {}

  add(alarm: Counted): void {
    const name = this.nameOf(alarm);
    if (name !== undefined) getOrMake(this.tallies, name, newTally).add(alarm);
  }

  /** Those that have any of this figure, and the most first. */
  ranked(figure: 'count' | 'unanswered', most?: number): Row<By>[] {
    return [...this.tallies]
      .filter(([, tally]) => tally[figure] > 0)
      .sort(([a, first], [b, second]) => second[figure] - first[figure] || (a < b ? -1 : 1))
      .slice(0, most)
      .map(([name]) => this.rowOf(name));
  }

  rowOf(name: string): Row<By> {
    return { [this.by]: name, ...(this.tallies.get(name) ?? newTally()).row() } as Row<By>;
  }
}

const newTally = (): Tally => new Tally();
const byKey = (): Groups<'key'> => new Groups('key', ({ key }) => key);
const byPerson = (): Groups<'person'> => new Groups('person', ({ taker }) => taker);
const dayNumberOf = (time: number, zone: string): number => Math.floor(toLocal(time, zone) / DAY_MS);
const dateOf = (dayNumber: number): string => isoTime(dayNumber * DAY_MS).slice(0, 10);

function byDay(zone: string): Groups<'day'> {
  // A zone is slow to ask, and alarms come in the order of their times.
  const startOf = new Map<number, number>();
  const start = (day: number): number => getOrMake(startOf, day, () => fromLocal(day * DAY_MS, zone));
  let [from, until, date] = [0, 0, ''];
  return new Groups('day', ({ raisedAt }) => {
    if (raisedAt < from || raisedAt >= until) {
      const day = dayNumberOf(raisedAt, zone);
      [from, until, date] = [start(day), start(day + 1), dateOf(day)];
    }
    return date;
  });
}

/** Memory holds only the latest alarms, and what was made of those would look complete. */
export function refuseInMemory({ store }: Parts): void {
  if (store.inMemory)
    throw new SmsError('store', 'The SMS store cannot be used, so the journal cannot be read until it works again.');
}

async function countInto(parts: Parts, query: JournalQuery, counters: Pick<Tally, 'add'>[]): Promise<void> {
  refuseInMemory(parts);
  const count = (alarm: Counted): void => {
    for (const counter of counters) counter.add(alarm);
  };
  let slice: FigureSlice | undefined = await parts.store.journalFigures(query);
  while (slice) {
    const { packed, next }: FigureSlice = slice;
    // The store's thread reads the next slice while this one is counted.
    const coming: Promise<FigureSlice> | undefined = next && parts.store.journalFigures({ ...query, before: next });
    [slice] = await Promise.all([coming, nextTurn().then(() => unpackFigures(packed, count))]);
  }
}

/** Days come oldest first, and keys and people with the most alarms first. */
export async function alarmReport(parts: Parts, params: ParamsOf<typeof ALARM_REPORT>): Promise<ReportRow[]> {
  const { period, by = 'key' } = params;
  const { scope, zone } = scopeOf(parts, params);
  let { since, until } = periodOf(params, zone);
  if (period) {
    const { sentSince, sentUntil } = spanOf(period, new Date(toLocal(parts.clock.now(), zone())));
    since = Math.max(since ?? -Infinity, fromLocal(sentSince, zone()));
    until = Math.min(until ?? Infinity, fromLocal(sentUntil, zone()));
  }
  const groups = { key: byKey, day: () => byDay(zone()), person: byPerson }[by]();
  await countInto(parts, { ...scope, since, until }, [groups]);
  return by === 'day' ? [...groups.tallies.keys()].sort().map((day) => groups.rowOf(day)) : groups.ranked('count');
}

/** All that the board shows of a period, from one pass through it. */
export async function wholeReport(
  parts: Parts,
  query: { team: string; since: number; until: number },
  zone: string,
): Promise<BoardReport> {
  const first = dayNumberOf(query.since, zone);
  const length = dayNumberOf(query.until - 1, zone) - first + 1;
  if (!(length <= MOST_DAYS))
    throw new SmsError('invalid_option', `A report covers up to ${MOST_DAYS} days. Choose a shorter period.`);
  const [total, keys, days, people] = [newTally(), byKey(), byDay(zone), byPerson()];
  await countInto(parts, query, [total, keys, days, people]);
  return {
    total: total.row(),
    frequent: keys.ranked('count', KEYS_SHOWN),
    unanswered: keys.ranked('unanswered', KEYS_SHOWN),
    days: Array.from({ length }, (_, index) => days.rowOf(dateOf(first + index))),
    people: people.ranked('count'),
  };
}
