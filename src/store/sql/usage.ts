import { isoTime } from '../message';
import type { TrafficFigure, Usage } from '../store';
import { dayOf, HOUR_MS, hourOf, partsCounter, type Tally, tallyCounter, TRAFFIC, trafficPrefix } from './counters';
import type { Transaction } from './transaction';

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
