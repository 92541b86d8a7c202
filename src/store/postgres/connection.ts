import { getOrMake } from '../../common/values';
import { type Connection, type Dialect, expandMacros, type Parameter, type Signal } from '../engine/database';
import { migrate } from '../engine/migrations';
import { FEATURES } from '../features';
import type { Session } from './session';

/** A notification holds under 8,000 bytes. What does not fit is found by the next periodic look. */
const MAX_NOTIFICATION = 7000;

/**
 * A planner that last saw a table empty would walk all of it for each row of a batch, and keep that plan while the
 * table fills. `key` and `among` are spelt so that looking up each row is the only plan there is.
 */
const DIALECT: Dialect = {
  rows: (parameter, columns) => {
    const fields = columns.map(({ name, type }, index) => `(value ->> ${index})::${type} AS ${name}`);
    return `(SELECT ${fields.join(', ')} FROM jsonb_array_elements(${parameter}::jsonb))`;
  },
  key: (value) => `ANY (ARRAY[${value}])`,
  among: (table, columns, rows) => {
    const same = columns.map((name) => `${name} = r.${name}`).join(' AND ');
    return `ctid = ANY (ARRAY(SELECT (SELECT ctid FROM ${table} WHERE ${same}) FROM ${rows} AS r))`;
  },
  inList: (parameter, type) => `= ANY (ARRAY(SELECT value::${type} FROM json_array_elements_text(${parameter}::json)))`,
};

interface Statement {
  name: string;
  text: string;
}

/** Runs the shared SQL on one session. */
export class PostgresConnection implements Connection {
  private readonly statements = new Map<string, Statement>();

  constructor(
    readonly session: Session,
    private readonly schema: string,
    private readonly instance: string,
  ) {}

  query<Row extends unknown[]>(sql: string, values: Parameter[] = []): Promise<Row[]> {
    const { text, name } = this.statementOf(sql);
    return this.session.query<Row>(text, values, name);
  }

  /** It does not wait for the answer. The last writes then travel with the COMMIT, which keeps their locks short. */
  async run(sql: string, values: Parameter[] = []): Promise<void> {
    const { text, name } = this.statementOf(sql);
    this.session.write(text, values, name);
  }

  runBatch(sql: string, batch: readonly unknown[], values: Parameter[]): Promise<void> {
    return this.run(sql, [JSON.stringify(batch), ...values]);
  }

  async reserve(count: number): Promise<number[]> {
    return (await this.query<[number]>("SELECT nextval('seq') FROM generate_series(1, $1::int)", [count])).flat();
  }

  async notify(signal: Signal): Promise<void> {
    let payload = JSON.stringify({ ...signal, from: this.instance });
    if (Buffer.byteLength(payload) > MAX_NOTIFICATION)
      payload = JSON.stringify({ lanes: [], checks: [], events: true });
    await this.run(`SELECT pg_notify('${this.schema}', $1)`, [payload]);
  }

  /** The advisory lock makes instances that start together migrate one after the other. */
  async migrate(): Promise<void> {
    const { session, schema } = this;
    const existing = await session.query(
      `BEGIN; SELECT pg_advisory_xact_lock(hashtextextended('${schema} migration', 0));
       SELECT 1 FROM pg_namespace WHERE nspname = '${schema}'`,
    );
    // Creating needs a right that the owner of a ready-made schema may lack, even with IF NOT EXISTS.
    if (existing.length === 0) await session.query(`CREATE SCHEMA "${schema}"`);
    await session.query(`CREATE SEQUENCE IF NOT EXISTS "${schema}".seq`);
    await migrate(this, { key: 'bigint PRIMARY KEY', clustered: '', name: 'text COLLATE "C"', shared: true }, FEATURES);
    await session.query('COMMIT');
  }

  private statementOf(sql: string): Statement {
    const { statements } = this;
    return getOrMake(statements, sql, () => ({ name: `s${statements.size}`, text: expandMacros(sql, DIALECT) }));
  }
}
