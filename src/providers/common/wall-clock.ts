import { DAY_MS } from '../../common/time';

/** Times that providers write without a zone, as the fourteen digits `yyyyMMddHHmmss` of some zone's clock. */

const DIGITS = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/;

export class WallClock {
  private readonly formatter: Intl.DateTimeFormat;

  constructor(timeZone: string) {
    const two = '2-digit';
    const fields = { year: 'numeric', month: two, day: two, hour: two, minute: two, second: two } as const;
    this.formatter = new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...fields });
  }

  digitsAt(time: number): string {
    const parts = new Map(this.formatter.formatToParts(time).map(({ type, value }) => [type, value]));
    return (['year', 'month', 'day', 'hour', 'minute', 'second'] as const).map((type) => parts.get(type)).join('');
  }

  /** When the clock shows these digits, earliest first: twice as it is put back, never as it is put forward. */
  timesOf(digits: string): number[] {
    const asUtc = utcTimeOf(digits);
    if (asUtc === undefined) return [];
    const offsets = [asUtc - DAY_MS, asUtc + DAY_MS].map((time) => (utcTimeOf(this.digitsAt(time)) ?? time) - time);
    return [...new Set(offsets)].map((offset) => asUtc - offset).filter((time) => this.digitsAt(time) === digits);
  }

  isoOf(digits: string | undefined): string | undefined {
    const [time] = this.timesOf(digits ?? '');
    return time === undefined ? undefined : new Date(time).toISOString();
  }
}

/** Undefined unless the digits are a real date and time. */
export function utcTimeOf(digits: string): number | undefined {
  if (!DIGITS.test(digits)) return undefined;
  const iso = digits.replace(DIGITS, '$1-$2-$3T$4:$5:$6.000Z');
  const time = Date.parse(iso);
  return Number.isNaN(time) || new Date(time).toISOString() !== iso ? undefined : time;
}
