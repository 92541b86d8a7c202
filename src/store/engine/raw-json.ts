import type { Arrival } from '../../outbox/account';

/**
 * A trick for speed. The provider's own data, `raw`, is most of a report or an outcome, and the store never looks inside
 * it. So it crosses to the store's thread as JSON text, and that text is copied into the message's state and its event.
 */

/** JSON has no line breaks of its own, so one can part the pieces. */
const LINE = '\n';

interface WithRaw {
  raw?: unknown;
}

class RawJson {
  constructor(readonly text: string) {}

  /** Any code that does not know of this class still writes the data itself. */
  toJSON(): unknown {
    return JSON.parse(this.text);
  }
}

/** Copies a call's arguments, with `change` applied to each of its settlements or of its providers' events. */
function mapItems(name: string, args: unknown[], change: (item: WithRaw) => WithRaw): unknown[] {
  if (name === 'settle') return [args[0], (args[1] as WithRaw[]).map(change)];
  if (name !== 'receive') return args;
  return [(args[0] as Arrival[]).map((arrival) => ({ ...arrival, events: arrival.events.map(change) }))];
}

/** The first line is the arguments as JSON, without any `raw`. Each item then has a line, which is empty if it had none. */
export function packArguments(name: string, args: unknown[]): string {
  const raws: string[] = [];
  const rest = mapItems(name, args, (item) => {
    const text = item.raw ? JSON.stringify(item.raw) : undefined;
    raws.push(text ?? '');
    return text ? { ...item, raw: undefined } : item;
  });
  return [JSON.stringify(rest), ...raws].join(LINE);
}

export function unpackArguments(name: string, packed: string): unknown[] {
  const lines = packed.split(LINE).values();
  return mapItems(name, JSON.parse(lines.next().value as string) as unknown[], (item) => {
    const text = lines.next().value as string;
    if (text) item.raw = new RawJson(text);
    return item;
  });
}

/** As `JSON.stringify`, but a `raw` that is text already is copied. */
export function stringifyWithRaw(fields: WithRaw): string {
  const { raw } = fields;
  if (!(raw instanceof RawJson)) return JSON.stringify(fields);
  return withLastField({ ...fields, raw: undefined }, 'raw', raw.text);
}

/** The JSON of `fields` with one more field, whose value is given as JSON. */
export function withLastField(fields: object, name: string, json: string): string {
  const opening = JSON.stringify(fields).slice(0, -1);
  return `${opening}${opening === '{' ? '' : ','}"${name}":${json}}`;
}
