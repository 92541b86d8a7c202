import type { Connection, Parameter } from '../sql/database';

interface Table {
  name: string;
  /** Its primary key, by which it is read in chunks. */
  key: string;
  /** Few where a row may be large. */
  rowsAtOnce: number;
  onConflict?: string;
}

/** The tables that are copied row by row. `seen` comes last, as instances that are running may wait for its rows. */
export const COPIED: Table[] = [
  { name: 'messages', key: 'seq', rowsAtOnce: 500 },
  { name: 'origins', key: 'seq', rowsAtOnce: 500 },
  { name: 'queue', key: 'lane, rank, seq', rowsAtOnce: 5000 },
  { name: 'refs', key: 'ref, seq', rowsAtOnce: 5000 },
  { name: 'checks', key: 'seq', rowsAtOnce: 5000 },
  { name: 'waits', key: 'seq', rowsAtOnce: 5000 },
  { name: 'parked', key: 'seq', rowsAtOnce: 500 },
  { name: 'inbox', key: 'seq', rowsAtOnce: 500 },
  { name: 'events', key: 'seq', rowsAtOnce: 20 },
  { name: 'opt_outs', key: 'peer, number', rowsAtOnce: 5000, onConflict: 'ON CONFLICT DO NOTHING' },
  { name: 'simulated_opt_outs', key: 'peer, number', rowsAtOnce: 5000, onConflict: 'ON CONFLICT DO NOTHING' },
  { name: 'alarm_plans', key: 'node', rowsAtOnce: 100, onConflict: 'ON CONFLICT DO NOTHING' },
  { name: 'alarms', key: 'id', rowsAtOnce: 500 },
  { name: 'alerts', key: 'alarm, number, step', rowsAtOnce: 5000 },
  { name: 'alarm_groups', key: 'node, number, kind', rowsAtOnce: 5000, onConflict: 'ON CONFLICT DO NOTHING' },
  {
    name: 'seen',
    key: 'name',
    rowsAtOnce: 5000,
    onConflict: 'ON CONFLICT (name) DO UPDATE SET until = greatest(seen.until, excluded.until)',
  },
];

/** The columns that hold numbers from `reserve`. */
const NUMBERED = ['seq', 'shared_origin'];

/** Copies a table, adding `offset` to its numbers. Gives how many rows it had. */
export async function copyTable(table: Table, source: Connection, target: Connection, offset: number): Promise<number> {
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
