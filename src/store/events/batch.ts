/** What the store keeps for the flows until they have heard it. It is stored as JSON. */

export const REPORTS = ':reports';
export const INBOUND = ':inbound';

export interface EventBatch {
  seq: number;
  /** REPORTS, INBOUND, another feature's channel, or the id of the send node whose outcomes these are. */
  channel: string;
  /** JSON: an `EventList`. */
  data: string;
}

/** An origin stands beside its event, or once in `origins` under its handle. */
export interface EventList<Event> {
  /** With `1`, the stored event's record has only what differs from the one before it. */
  entries: [event: Event, origin: Record<string, unknown> | number | null, isShort?: 1][];
  origins: Record<number, Record<string, unknown>>;
}

type Fields = Record<string, unknown>;

/**
 * What `record` has beyond `previous`, or nothing if it lacks one of its fields. The records of a batch are much alike,
 * and would otherwise be the largest part of a commit. Objects are never left out, so that no two records share one.
 */
export function differenceOf(record: object, previous: object): Fields | undefined {
  const [fields, before] = [record as Fields, previous as Fields];
  for (const name in before) if (before[name] !== undefined && fields[name] === undefined) return undefined;
  const difference: Fields = {};
  for (const name in fields) {
    const value = fields[name];
    if (value !== undefined && (typeof value === 'object' || value !== before[name])) difference[name] = value;
  }
  return difference;
}

/** Reads a batch's `data`, and makes each record whole. */
export function readEvents<Event>(data: string): EventList<Event> {
  const list = JSON.parse(data) as EventList<{ sms?: object }>;
  let previous: object | undefined;
  for (const [event, , isShort] of list.entries) {
    if (isShort) event.sms = Object.assign({ ...previous }, event.sms);
    previous = event.sms;
  }
  return list as EventList<Event>;
}
