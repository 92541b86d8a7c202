import { type EventBatch, INBOUND, type InboundEvent, type OutcomeEvent, type ReportEvent, REPORTS } from '../store';
import type { Transaction } from './transaction';

/** A batch is emitted in one turn of the event loop, and emitted again whole if a crash cuts that short. */
const BATCH_ENTRIES = 200;
const BATCH_BYTES = 512 * 1024;
const BATCHES_PER_TAKE = 8;
/** A larger origin, which holds a list of recipients as a rule, is referred to and not copied with every report. */
const LARGE_ORIGIN_BYTES = 2048;
const LARGE_ORIGIN = '(SELECT origin FROM origins WHERE origins.seq = events.shared_origin)';

interface Draft {
  channel: string;
  home: string | undefined;
  entries: string[];
  bytes: number;
  sharedOrigins: Set<number>;
}

/** Gathers events for the flows into a few rows, committed together with the changes that they tell of. */
export class EventWriter {
  forUs = false;
  forOthers = false;
  private drafts: Draft[] = [];

  constructor(private readonly tx: Transaction) {}

  /** `origin` is JSON or the handle of a shared one. `home` is the instance that should emit it, if not this one. */
  add(
    channel: string,
    event: OutcomeEvent | ReportEvent | InboundEvent,
    origin?: string | number,
    home?: string,
  ): void {
    let draft = this.drafts.findLast((other) => other.channel === channel && other.home === home);
    if (!draft || draft.entries.length >= BATCH_ENTRIES || draft.bytes >= BATCH_BYTES) {
      this.drafts.push((draft = { channel, home, entries: [], bytes: 0, sharedOrigins: new Set() }));
    }
    const entry = `[${JSON.stringify(event)},${origin ?? null}]`;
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
    const foreign = shared && drafts.some(({ home }) => home && home !== instance);
    const living = foreign ? await tx.column<string>('SELECT id FROM instances') : [];
    const seqs = await tx.connection.reserve(drafts.length);
    for (const [index, draft] of drafts.entries()) {
      const origins = await tx.queryBatch<[number, string]>(
        'SELECT seq, origin FROM origins WHERE seq IN LIST($1, bigint)',
        [...draft.sharedOrigins],
      );
      const [large = null] = origins.find(([, json]) => json.length > LARGE_ORIGIN_BYTES) ?? [];
      const copies = origins.filter(([seq]) => seq !== large).map(([seq, json]) => `"${seq}":${json}`);
      if (large !== null) copies.push(`"${large}":null`);
      const data = `{"entries":[${draft.entries.join()}],"origins":{${copies.join()}}}`;
      const home = living.find((id) => id === draft.home) ?? instance;
      await tx.run(
        'INSERT INTO events VALUES ($1, $2, $3, $4, $5)',
        seqs[index] ?? null,
        home,
        draft.channel,
        data,
        large,
      );
      if (home === instance) this.forUs = true;
      else this.forOthers = true;
    }
  }
}

export async function takeEvents(tx: Transaction, held: number[]): Promise<EventBatch[]> {
  if (!(await tx.isMember())) return [];
  await tx.events.flush();
  const rows = await tx.query<[number, string, string, string | null]>(
    `SELECT seq, channel, data, ${LARGE_ORIGIN} FROM events WHERE home = $1 AND NOT (seq IN LIST($2, bigint))
     ORDER BY seq LIMIT ${BATCHES_PER_TAKE}`,
    tx.settings.instance,
    JSON.stringify(held),
  );
  return rows.map(([seq, channel, data, large]) => ({ seq, channel, data: large ? withOrigin(data, large) : data }));
}

/** Copies shared origins that are about to be deleted into the events that still refer to them. */
export async function detachOrigins(tx: Transaction, origins: number[]): Promise<void> {
  const rows = await tx.queryBatch<[number, string, string]>(
    `SELECT seq, data, ${LARGE_ORIGIN} FROM events WHERE shared_origin IN LIST($1, bigint)`,
    origins,
  );
  for (const [seq, data, large] of rows) {
    await tx.run('UPDATE events SET data = $1, shared_origin = NULL WHERE seq = $2', withOrigin(data, large), seq);
  }
}

/** The place for it is left as the very last value. */
function withOrigin(data: string, large: string): string {
  return `${data.slice(0, -'null}}'.length)}${large}}}`;
}

export function ackEvents(tx: Transaction, seqs: number[]): Promise<void> {
  return tx.runBatch('DELETE FROM events WHERE seq IN LIST($1, bigint)', seqs);
}
