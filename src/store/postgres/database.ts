import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import {
  CommitPending,
  type Connection,
  type Database,
  type Dialect,
  expandMacros,
  type Parameter,
} from '../sql/database';
import { migrate } from '../sql/migrations';
import type { Signal } from '../store';
import { connect, discard, isFatal, NOW, SCHEMA, sqlStateOf } from './client';

export const CHANNEL = 'node_red_sms';

const DEADLOCK_TRIES = 8;
const ASK_AGAIN_MS = 500;
/** A notification holds under 8,000 bytes. What does not fit is found by the next periodic look. */
const MAX_NOTIFICATION = 7000;

const DIALECT: Dialect = {
  rows: (parameter, columns) => {
    const fields = columns.map(({ name, type }, index) => `(value ->> ${index})::${type} AS ${name}`);
    return `(SELECT ${fields.join(', ')} FROM jsonb_array_elements(${parameter}::jsonb))`;
  },
  inList: (parameter, type) => `= ANY (ARRAY(SELECT value::${type} FROM json_array_elements_text(${parameter}::json)))`,
};

/** The shared engine: one connection for this instance's group commits, made anew when it breaks. */
export class PostgresDatabase implements Database, Connection {
  readonly shared = true;
  private readonly statements = new Map<string, { name: string; text: string }>();
  private readonly closing = new AbortController();
  private client?: pg.Client;

  constructor(
    private readonly url: string,
    private readonly instance: string,
    private readonly clockOffset: () => number = () => 0,
  ) {}

  /** The advisory lock makes instances that start together migrate one after the other. */
  async migrate(): Promise<void> {
    await this.transaction(async () => {
      await this.run(`SELECT pg_advisory_xact_lock(hashtext('${SCHEMA} migration'))`);
      // Creating needs a right that the owner of a ready-made schema may lack, even with IF NOT EXISTS.
      const existing = await this.query('SELECT 1 FROM pg_namespace WHERE nspname = $1', [SCHEMA]);
      if (existing.length === 0) await this.run(`CREATE SCHEMA ${SCHEMA}`);
      await this.run(`CREATE SEQUENCE IF NOT EXISTS ${SCHEMA}.seq`);
      await migrate(this, { key: 'bigint PRIMARY KEY', clustered: '', name: 'text COLLATE "C"' });
    });
  }

  async transaction<Result>(work: (connection: Connection, now: number) => Promise<Result>): Promise<Result> {
    for (let tries = 1; ; tries++) {
      const reused = this.client !== undefined;
      const client = await this.connected();
      let id: number;
      let result: Result;
      try {
        const [, begun] = (await client.query(`BEGIN; SELECT ${NOW} AS now, txid_current() AS id`)) as unknown as [
          unknown,
          { rows: [{ now: number; id: number }] },
        ];
        id = begun.rows[0].id;
        result = await work(this, begun.rows[0].now + this.clockOffset());
      } catch (error) {
        if (isFatal(error)) this.drop(client);
        else await client.query('ROLLBACK').catch(() => this.drop(client));
        // Nothing was committed, so a deadlock or a connection that had gone stale is simply tried again.
        if (tries < DEADLOCK_TRIES && (sqlStateOf(error) === '40P01' || (reused && isFatal(error)))) continue;
        throw error;
      }
      try {
        await client.query('COMMIT');
        return result;
      } catch (error) {
        if (!isFatal(error)) throw error;
        this.drop(client);
        throw new CommitPending(this.didCommit(id).then((did) => (did ? result : Promise.reject(error))));
      }
    }
  }

  async query<Row extends unknown[]>(sql: string, values: Parameter[] = []): Promise<Row[]> {
    if (!this.client) throw new Error('the connection was lost');
    let statement = this.statements.get(sql);
    if (!statement)
      this.statements.set(sql, (statement = { name: `s${this.statements.size}`, text: expandMacros(sql, DIALECT) }));
    return (await this.client.query<Row>({ ...statement, values, rowMode: 'array' })).rows as unknown as Row[];
  }

  async run(sql: string, values?: Parameter[]): Promise<void> {
    await this.query(sql, values);
  }

  async reserve(count: number): Promise<number[]> {
    return (await this.query<[number]>("SELECT nextval('seq') FROM generate_series(1, $1::int)", [count])).flat();
  }

  async notify(signal: Signal): Promise<void> {
    let payload = JSON.stringify({ ...signal, from: this.instance });
    if (Buffer.byteLength(payload) > MAX_NOTIFICATION)
      payload = JSON.stringify({ lanes: [], checks: [], events: true });
    await this.run(`SELECT pg_notify('${CHANNEL}', $1)`, [payload]);
  }

  close(): void {
    this.closing.abort();
    discard(this.client);
    this.client = undefined;
  }

  private async connected(): Promise<pg.Client> {
    if (this.client) return this.client;
    let client: pg.Client | undefined = undefined;
    client = await connect(this.url, this.instance, () => this.drop(client));
    return (this.client = client);
  }

  private drop(client: pg.Client | undefined): void {
    if (this.client === client) this.client = undefined;
    discard(client);
  }

  /** Asks the server what became of a transaction, for as long as it takes. Guessing would lose or repeat messages. */
  private async didCommit(id: number): Promise<boolean> {
    for (;;) {
      let client: pg.Client | undefined;
      try {
        client = await connect(this.url, this.instance, () => undefined);
        const { rows } = await client.query<{ status: string }>('SELECT txid_status($1) AS status', [id]);
        if (rows[0]?.status !== 'in progress') return rows[0]?.status === 'committed';
        await client.query(
          'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_xid::text::bigint = $1::bigint % 4294967296',
          [id],
        );
      } catch (error) {
        // After a crash the server may never have heard of it.
        if (sqlStateOf(error) === '22023') return false;
      } finally {
        discard(client);
      }
      await sleep(ASK_AGAIN_MS, undefined, { signal: this.closing.signal });
    }
  }
}
