import { HOUR_MS, isoTime } from '../../common/time';
import { dayOf, hourOf, partsCounter, type Tally, tallyCounter, TRAFFIC, trafficPrefix } from '../engine/counters';
import type { Transaction } from '../engine/transaction';

/** `measure` is `accepted`, `parts`, a final status, or `cost` and a currency, whose value is in millionths. */
export interface TrafficFigure {
  day?: number;
  provider: string;
  measure: string;
  value: number;
}

export interface Usage {
  instances: number;
  /** In the order asked for. */
  providers: {
    partsToday: number;
    hours: { start: string; accepted: number; delivered: number; failed: number }[];
  }[];
}

export async function usage(tx: Transaction, providers: string[]): Promise<Usage> {
  const counters = new Map(
    await tx.query<[string, number]>(`SELECT name, value FROM counters WHERE name < '${TRAFFIC}'`),
  );
  const [instances = 0] = await tx.column<number>('SELECT count(*) FROM instances');
  const hours = Array.from({ length: 24 }, (_, index) => hourOf(tx.now) - 23 + index);
  return {
    instances: Math.max(1, instances),
    providers: providers.map((provider) => ({
      partsToday: counters.get(partsCounter(provider, dayOf(tx.now))) ?? 0,
      hours: hours.map((hour) => {
        const count = (tally: Tally): number => counters.get(tallyCounter(provider, hour, tally)) ?? 0;
        return {
          start: isoTime(hour * HOUR_MS),
          accepted: count('accepted'),
          delivered: count('delivered'),
          failed: count('failed'),
        };
      }),
    })),
  };
}

export async function traffic(tx: Transaction, days?: [first: number, last: number]): Promise<TrafficFigure[]> {
  const [from, to] = days
    ? [trafficPrefix(days[0]), trafficPrefix(days[1] + 1)]
    : [trafficPrefix(), `${trafficPrefix()}~`];
  const rows = await tx.query<[string, number]>(
    'SELECT name, value FROM counters WHERE name >= $1 AND name < $2 ORDER BY name',
    from,
    to,
  );
  return rows.map(([name, value]) => {
    const [, day, measure = '', ...provider] = name.split(':');
    return { day: days && Number(day), provider: provider.join(':'), measure, value };
  });
}
