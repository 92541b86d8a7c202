import type { ProviderEvent } from '../message/events';
import type { Arrival } from './account';

/**
 * A trick for speed. The provider's own data, `raw`, is most of a report, and the store never looks inside it. So it
 * crosses to the store's thread as JSON text, and that text is copied into the message's state and into its event.
 */

/** JSON has no line breaks of its own, so one can part the pieces. */
const LINE = '\n';

class RawJson {
  constructor(readonly text: string) {}

  /** Any code that does not know of this class still writes the data itself. */
  toJSON(): unknown {
    return JSON.parse(this.text);
  }
}

/** Gives the arrivals without their reports' `raw`, and then a line for each event, which is empty if it has kept its own. */
export function packArrivals(arrivals: Arrival[]): string {
  const raws: string[] = [];
  const withoutRaw = (event: ProviderEvent): ProviderEvent => {
    const text = event.type === 'report' && event.raw ? JSON.stringify(event.raw) : undefined;
    raws.push(text ?? '');
    return text ? { ...event, raw: undefined } : event;
  };
  const rest = arrivals.map((arrival) => ({ ...arrival, events: arrival.events.map(withoutRaw) }));
  return [JSON.stringify(rest), ...raws].join(LINE);
}

export function unpackArrivals(packed: string): Arrival[] {
  const [rest = '', ...raws] = packed.split(LINE);
  const arrivals = JSON.parse(rest) as Arrival[];
  arrivals
    .flatMap(({ events }) => events)
    .forEach((event, index) => {
      const text = raws[index];
      if (text) event.raw = new RawJson(text);
    });
  return arrivals;
}

/** As `JSON.stringify`, but a `raw` that is text already is copied. */
export function stringifyWithRaw(fields: { raw?: unknown }): string {
  const { raw } = fields;
  if (!(raw instanceof RawJson)) return JSON.stringify(fields);
  return withLastField({ ...fields, raw: undefined }, 'raw', raw.text);
}

/** The JSON of `fields` with one more field, whose value is given as JSON. */
export function withLastField(fields: object, name: string, json: string): string {
  const opening = JSON.stringify(fields).slice(0, -1);
  return `${opening}${opening === '{' ? '' : ','}"${name}":${json}}`;
}
