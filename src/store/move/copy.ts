import { SmsError } from '../../message/errors';
import { parseWithAccount } from '../account';
import type { Lane } from '../lane';
import { LEASE_MS } from '../postgres/lease';
import type { Connection } from '../sql/database';
import { type Group, receivePart } from '../sql/reassembly';
import type { Transaction } from '../sql/transaction';
import { COPIED, copyTable } from './tables';

export interface Moved {
  /** By table. */
  rows: Record<string, number>;
  waiting: number;
  /** The secrets and cursors for which the database had another value, and kept it. */
  kept: string[];
}

/** Adds all that an embedded store holds to a database that may be in use. The source must have no marks. */
export async function copyStore(source: Connection, tx: Transaction, offset: number): Promise<Moved> {
  const lanes = (await source.query<[string, number]>('SELECT lane, size FROM lanes WHERE size > 0')).map(
    ([lane, size]) => ({ lane: JSON.parse(lane) as Lane, size }),
  );
  await refuseStranding(
    tx,
    lanes.map(({ lane }) => lane),
  );
  const rows: Moved['rows'] = {};
  for (const table of COPIED) rows[table.name] = await copyTable(table, source, tx.connection, offset);

  // The other parts of an inbound message may be in the database already.
  for (const [json] of await source.query<[string]>('SELECT parts FROM fragments')) {
    const group = parseWithAccount<Group>(json);
    for (const part of group.parts) await receivePart(tx, group.account, part);
  }
  const counters = "SELECT name, value FROM counters WHERE name NOT LIKE 'pace:%'";
  for (const [name, value] of await source.query<[string, number]>(counters)) tx.counters.add(name, value);
  for (const { lane, size } of lanes) {
    tx.lanes.add(lane, size);
    tx.readyLanes.add(lane);
  }
  const kept = await copyValues(source, tx);
  await tx.finish();
  return { rows, waiting: lanes.reduce((sum, { size }) => sum + size, 0), kept };
}

/** Running instances would at once fail whatever waits for a provider that none of them has. */
async function refuseStranding(tx: Transaction, lanes: Lane[]): Promise<void> {
  const lists = await tx.column<string>('SELECT providers FROM instances WHERE seen_at > $1', tx.now - LEASE_MS);
  const deployed = lists.flatMap((list) => JSON.parse(list) as string[]);
  const stranded = lanes.find(({ route }) => !route.some((provider) => deployed.includes(provider)));
  if (lists.length === 0 || !stranded) return;
  throw new SmsError(
    'store',
    `Messages wait for the provider node ${stranded.route.join(' or ')}, which no instance on that database has. ` +
      `Deploy this store's flows there first, or stop those instances and wait ${LEASE_MS / 1000} seconds.`,
  );
}

/** The values with a colon in their name belong to a node or an account. The others are the store's own. */
async function copyValues(source: Connection, tx: Transaction): Promise<string[]> {
  const kept: string[] = [];
  const named = "SELECT name, value FROM meta WHERE name LIKE '%:%'";
  for (const [name, value] of await source.query<[string, string]>(named)) {
    await tx.run('INSERT INTO meta VALUES ($1, $2) ON CONFLICT DO NOTHING', name, value);
    const [stored] = await tx.column<string>('SELECT value FROM meta WHERE name = $1', name);
    if (stored !== value) kept.push(name);
  }
  return kept;
}
