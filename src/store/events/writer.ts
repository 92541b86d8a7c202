import { stringifyWithRaw, withLastField } from '../engine/raw-json';
import { perTransaction, type Transaction } from '../engine/transaction';
import { differenceOf, INBOUND, REPORTS } from './batch';

/** A batch is emitted in one turn of the event loop, and emitted again whole if a crash cuts that short. */
const BATCH_ENTRIES = 200;
const BATCH_BYTES = 512 * 1024;
/** A larger origin, which holds a list of recipients as a rule, is referred to and not copied with every report. */
const LARGE_ORIGIN_BYTES = 2048;

export interface EventContext {
  /** The node that the event is about. Only that node's project may emit it. */
  owner: string;
  /** The flow message as JSON, or the handle of a shared one. */
  origin?: string | number;
  /** The instance that should emit it, if not this one. */
  home?: string;
}

interface Draft {
  channel: string;
  home: string | undefined;
  owner: string | null;
  entries: string[];
  bytes: number;
  sharedOrigins: Set<number>;
  /** The record of the latest entry. */
  previous?: object;
}

/** Gathers events for the flows into a few rows, committed together with the changes that they tell of. */
export class EventWriter {
  private drafts: Draft[] = [];

  constructor(private readonly tx: Transaction) {}

  add(channel: string, event: object, context: EventContext): void {
    const { origin, home } = context;
    const owner = this.tx.settings.shared ? context.owner : null;
    let draft = this.drafts.findLast(
      (other) => other.channel === channel && other.home === home && other.owner === owner,
    );
    if (!draft || draft.entries.length >= BATCH_ENTRIES || draft.bytes >= BATCH_BYTES) {
      draft = { channel, home, owner, entries: [], bytes: 0, sharedOrigins: new Set(), previous: undefined };
      this.drafts.push(draft);
    }
    const record = (event as { sms?: object }).sms;
    const difference = record && draft.previous && differenceOf(record, draft.previous);
    const json = difference
      ? withLastField({ ...event, sms: undefined }, 'sms', stringifyWithRaw(difference))
      : JSON.stringify(event);
    const entry = `[${json},${origin ?? null}${difference ? ',1' : ''}]`;
    draft.previous = record;
    draft.entries.push(entry);
    draft.bytes += entry.length;
    if (typeof origin === 'number') draft.sharedOrigins.add(origin);
  }

  async flush(): Promise<void> {
    const { tx, drafts } = this;
    if (drafts.length === 0) return;
    this.drafts = [];
    // A flow hears that a message was accepted before it hears the report or the reply.
    const isLater = ({ channel }: Draft): number => Number(channel === REPORTS || channel === INBOUND);
    drafts.sort((a, b) => isLater(a) - isLater(b));
    const { instance, shared } = tx.settings;
    const isForeign = drafts.some(({ home }) => home && home !== instance);
    const [living, seqs, originRows] = await Promise.all([
      isForeign ? tx.livingInstances() : [],
      shared ? [] : tx.connection.reserve(drafts.length),
      tx.queryBatch<[number, string]>('SELECT seq, origin FROM origins WHERE seq IN LIST($1, bigint)', [
        ...new Set(drafts.flatMap(({ sharedOrigins }) => [...sharedOrigins])),
      ]),
    ]);
    // PostgreSQL numbers the rows itself, which saves a round trip.
    const seqValue = shared ? "coalesce($1, nextval('seq'))" : '$1';
    for (const [index, draft] of drafts.entries()) {
      const origins = originRows.filter(([seq]) => draft.sharedOrigins.has(seq));
      const [large = null] = origins.find(([, json]) => json.length > LARGE_ORIGIN_BYTES) ?? [];
      const copies = origins.filter(([seq]) => seq !== large).map(([seq, json]) => `"${seq}":${json}`);
      if (large !== null) copies.push(`"${large}":null`);
      const data = `{"entries":[${draft.entries.join()}],"origins":{${copies.join()}}}`;
      const home = living.find((id) => id === draft.home) ?? instance;
      await tx.run(
        `INSERT INTO events VALUES (${seqValue}, $2, $3, $4, $5, $6)`,
        seqs[index] ?? null,
        home,
        draft.channel,
        data,
        large,
        draft.owner,
      );
      if (home === instance) tx.news.eventsForUs = true;
      else tx.news.eventsForOthers = true;
    }
  }
}

export const eventsOf = perTransaction((tx) => new EventWriter(tx));
