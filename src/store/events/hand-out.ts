import { foreignMembers, isOutsider } from '../engine/projects';
import type { Transaction } from '../engine/transaction';
import type { EventBatch } from './batch';
import { eventsOf } from './writer';

const BATCHES_PER_TAKE = 8;
const LARGE_ORIGIN = '(SELECT origin FROM origins WHERE origins.seq = events.shared_origin)';
const OURS = `coalesce(owner, '') NOT IN (${foreignMembers('$1')})`;

export async function takeEvents(tx: Transaction, except: number[]): Promise<EventBatch[]> {
  await eventsOf(tx).flush();
  const reading = tx.query<[number, string, string, string | null]>(
    `SELECT seq, channel, data, ${LARGE_ORIGIN} FROM events WHERE home = $1 AND NOT (seq IN LIST($2, bigint))
     ${tx.settings.shared ? `AND ${OURS}` : ''} ORDER BY seq LIMIT ${BATCHES_PER_TAKE}`,
    tx.settings.instance,
    JSON.stringify(except),
  );
  const [rows, isMember] = await Promise.all([reading, tx.isMember()]);
  if (!isMember) return [];
  return rows.map(([seq, channel, data, large]) => ({ seq, channel, data: large ? withOrigin(data, large) : data }));
}

/** Takes over this project's events from instances that are gone, and from those that are not part of it. */
export async function adoptEvents(tx: Transaction): Promise<void> {
  const adopted = await tx.query(
    `UPDATE events SET home = $1 WHERE seq IN (
       SELECT seq FROM events WHERE (home NOT IN (SELECT id FROM instances) OR ${isOutsider('home', '$1')})
         AND ${OURS} FOR UPDATE SKIP LOCKED) RETURNING 1`,
    tx.settings.instance,
  );
  if (adopted.length > 0) tx.news.eventsForUs = true;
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
