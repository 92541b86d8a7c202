import pg from 'pg';
import { messageOf, SmsError } from '../../message/errors';
import type { Parameter } from '../sql/database';

/** The tables live in a schema of their own, so the database may be one that is used for other things. */
export const SCHEMA = 'node_red_sms';
export const CHANNEL = 'node_red_sms';
export const NOW = '(extract(epoch FROM clock_timestamp()) * 1000)::bigint';

/** A session's `application_name` is this, its instance and its role, with spaces between. */
const APPLICATION = 'node-red-sms';
/** Ends our own sessions only. It goes on with a condition on `instance` or `application_name`. */
export const END_SESSIONS = `SELECT pg_terminate_backend(pid)
  FROM pg_stat_activity, split_part(application_name, ' ', 2) AS instance
  WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
    AND application_name LIKE '${APPLICATION} %' AND`;

const CONNECT_TIMEOUT_MS = 5000;

const SESSION_SETTINGS = [
  `search_path = ${SCHEMA}`,
  "default_transaction_isolation = 'read committed'",
  // Every statement is a lookup by key, but these tables swing from empty to huge faster than statistics follow.
  'enable_seqscan = off',
  'enable_bitmapscan = off',
  'enable_hashjoin = off',
  'enable_mergejoin = off',
  'jit = off',
  'client_min_messages = warning',
];

const types: pg.CustomTypesConfig = {
  getTypeParser: (oid, format) => (oid === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(oid, format)),
};

/** The server could not be reached or has ended the session, as against refusing one statement. */
export class ConnectionLost extends Error {
  readonly state: string | undefined;

  constructor(cause: unknown) {
    super(messageOf(cause) || String((cause as NodeJS.ErrnoException).code));
    this.state = sqlStateOf(cause);
  }
}

export function sqlStateOf(error: unknown): string | undefined {
  if (error instanceof ConnectionLost) return error.state;
  return error instanceof pg.DatabaseError ? error.code : undefined;
}

export interface SessionOptions {
  url: string;
  instance: string;
  /** An instance has one session in each role. */
  role: string;
  /** A statement that takes longer ends the session. 0: never. */
  timeoutMs: number;
  /** Further settings, as `name = value`. */
  settings?: string[];
}

/** One connection. After it has broken every statement fails with ConnectionLost. */
export class Session {
  private ended?: ConnectionLost;
  private written?: Promise<unknown>;

  private constructor(private readonly client: pg.Client) {
    client.on('error', (error) => this.end(error));
  }

  static async open(options: SessionOptions): Promise<Session> {
    if (/^[^/]*\/\/[^/?#]*[/?#].*@/s.test(options.url)) {
      // Part of the password would be taken for the host, and be looked up and logged as such.
      throw new SmsError(
        'store',
        'The PostgreSQL URL has "/", "?" or "#" before its "@". Write them as %2F, %3F and %23 in a user or password.',
      );
    }
    let session: Session | undefined;
    try {
      session = new Session(
        new pg.Client({
          connectionString: options.url,
          connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
          query_timeout: options.timeoutMs,
          keepAlive: true,
          pipeline: true,
          types,
        }),
      );
      await session.client.connect();
      await session.prepare(options);
      return session;
    } catch (error) {
      session?.end();
      throw error instanceof ConnectionLost ? error : new ConnectionLost(error);
    }
  }

  get isOpen(): boolean {
    return !this.ended;
  }

  /** With a `name`, the server keeps the statement prepared. It fails too if a `write` before it did. */
  async query<Row extends unknown[]>(text: string, values?: Parameter[], name?: string): Promise<Row[]> {
    const { written } = this;
    this.written = undefined;
    const rows = this.ask<Row>({ text, values, name, rowMode: 'array' });
    rows.catch(() => undefined);
    await written;
    return rows;
  }

  /** Sends a statement without waiting for its answer, which saves a round trip. */
  write(text: string, values?: Parameter[], name?: string): void {
    this.written = this.query(text, values, name);
    this.written.catch(() => undefined);
  }

  async listen(hear: (payload: string) => void): Promise<void> {
    this.client.on('notification', ({ payload }) => hear(payload ?? ''));
    await this.query(`LISTEN ${CHANNEL}`);
  }

  /** Does not wait for a server that may be gone. A statement that is under way fails with `cause`. */
  end(cause: unknown = 'the connection was closed'): void {
    if (this.ended) return;
    this.ended = new ConnectionLost(cause);
    this.client.end().catch(() => undefined);
    this.client.connection.stream.destroy();
  }

  private async ask<Row extends unknown[]>(statement: pg.QueryArrayConfig): Promise<Row[]> {
    if (this.ended) throw this.ended;
    // Statements that follow one another at once share a packet.
    const { stream } = this.client.connection;
    stream.cork();
    process.nextTick(() => stream.uncork());
    try {
      const results = await this.client.query<Row>(statement);
      // Of several statements, the last one's.
      return ([results].flat().at(-1)?.rows ?? []) as Row[];
    } catch (error) {
      // 25006: the server has become a read-only standby, and a new connection may find its successor.
      if (/^(08|57P|25P03|25006)/.test(sqlStateOf(error) ?? '08')) this.end(error);
      throw this.ended ?? error;
    }
  }

  private async prepare({ instance, role, settings = [] }: SessionOptions): Promise<void> {
    const name = pg.escapeLiteral(`${APPLICATION} ${instance} ${role}`);
    const [[encoding, readOnly] = []] = await this.query<[string, string]>(
      [
        // A server that is set not to sync commits would break the promise.
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
        ...[...SESSION_SETTINGS, ...settings, `application_name = ${name}`].map((setting) => `SET ${setting}`),
        // The server may not know that this session's forerunner is dead. It must lose its locks, and must not commit
        // later; the advisory lock is free once it is quite gone.
        `${END_SESSIONS} application_name = ${name}`,
        `SELECT pg_advisory_lock(hashtextextended(${name}, 0))`,
        "SELECT current_setting('server_encoding'), current_setting('transaction_read_only')",
      ].join(';'),
    );
    if (readOnly === 'on') throw new Error('the database is read-only');
    if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') throw new Error(`the database's encoding is ${encoding}`);
  }
}
