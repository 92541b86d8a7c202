import { SmsError } from '../../common/errors';
import type { Lane } from '../../outbox/lane';
import type { Connection, Parameter } from '../engine/database';
import type { RowCopy } from '../engine/feature';
import type { Transaction } from '../engine/transaction';
import { TABLES } from '../features';
import { filledLanes } from '../outbox/lanes';
import { LEASE_MS } from '../postgres/lease';

export interface Moved {
  /** By table. */
  rows: Record<string, number>;
  waiting: number;
  /** The secrets and cursors for which the database had another value, and kept it. */
  kept: string[];
}

/** Adds all that an embedded store holds to a database that may be in use. The source must have no marks. */
export async function copyStore(source: Connection, tx: Transaction, offset: number): Promise<Moved> {
  const lanes = await filledLanes(source);
  await refuseStranding(
    tx,
    lanes.map(({ lane }) => lane),
  );
  const rows: Moved['rows'] = {};
  const copied = TABLES.flatMap(({ name, move }) => (typeof move === 'object' ? [{ name, ...move }] : []));
  for (const table of [...copied.filter(({ last }) => !last), ...copied.filter(({ last }) => last)])
    rows[table.name] = await copyTable(table, source, tx.connection, offset);
  const kept: string[] = [];
  for (const { move } of TABLES) if (typeof move === 'function') kept.push(...((await move(source, tx)) ?? []));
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

/** The columns that hold numbers from `reserve`. */
const NUMBERED = ['seq', 'shared_origin'];

/** Copies a table, adding `offset` to its numbers. Gives how many rows it had. */
async function copyTable(
  table: RowCopy & { name: string },
  source: Connection,
  target: Connection,
  offset: number,
): Promise<number> {
  const columns = await target.query<[name: string, type: string]>(
    `SELECT attname::text, atttypid::regtype::text FROM pg_attribute
     WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    [table.name],
  );
  const names = columns.map(([name]) => name);
  const values = names.map((name) => (NUMBERED.includes(name) ? `${name} + ${offset}` : name));
  const insert = `INSERT INTO ${table.name} SELECT ${values.join(', ')}
    FROM ROWS($1, ${columns.map((column) => column.join(' ')).join(', ')}) AS r ${table.onConflict ?? ''}`;

  const key = table.key.split(', ').map((name) => names.indexOf(name));
  const afterLast = `WHERE (${table.key}) > (${key.map((_, index) => `$${index + 1}`).join(', ')})`;
  let count = 0;
  let rows: Parameter[][] = [];
  do {
    const last = rows.at(-1);
    rows = await source.query<Parameter[]>(
      `SELECT ${names.join(', ')} FROM ${table.name} ${last ? afterLast : ''}
       ORDER BY ${table.key} LIMIT ${table.rowsAtOnce}`,
      last && key.map((index) => last[index] ?? null),
    );
    // Waiting for its answer keeps one chunk in memory at a time.
    await target.query(insert, [JSON.stringify(rows)]);
    count += rows.length;
  } while (rows.length === table.rowsAtOnce);
  return count;
}
