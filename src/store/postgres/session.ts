import pg from 'pg';
import { messageOf, SmsError } from '../../common/errors';
import type { Parameter } from '../engine/database';
import { type Address, applicationOf } from './schema';

export const NOW = '(extract(epoch FROM clock_timestamp()) * 1000)::bigint';

/**
 * Ends those of one store's sessions that meet a condition on `instance` or `application_name`. That name is the
 * application, the instance and the session's role, with spaces between.
 */
export function endSessions(schema: string, condition: string): string {
  return `SELECT pg_terminate_backend(pid) FROM pg_stat_activity, split_part(application_name, ' ', 2) AS instance
    WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
      AND application_name LIKE '${applicationOf(schema)} %' AND ${condition}`;
}

const CONNECT_TIMEOUT_MS = 5000;
const TRANSACTION_FAILED = '25P02';

const SESSION_SETTINGS = [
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

export interface SessionOptions extends Address {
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
  private refusal?: unknown;

  private constructor(private readonly client: pg.Client) {
    client.on('error', (error) => this.end(error));
  }

  static async open(options: SessionOptions): Promise<Session> {
    const session = await Session.connect(options.url, options.timeoutMs);
    try {
      await session.prepare(options);
      return session;
    } catch (error) {
      session.end();
      throw error instanceof ConnectionLost ? error : new ConnectionLost(error);
    }
  }

  /** Gives a session on which nothing has been set. */
  static async connect(url: string, timeoutMs: number): Promise<Session> {
    if (/^[^/]*\/\/[^/?#]*[/?#].*@/s.test(url)) {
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
          connectionString: url,
          connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
          query_timeout: timeoutMs,
          keepAlive: true,
          pipeline: true,
          types,
        }),
      );
      await session.client.connect();
      return session;
    } catch (error) {
      session?.end();
      throw new ConnectionLost(error);
    }
  }

  get isOpen(): boolean {
    return !this.ended;
  }

  /** The server process that was named on connecting. A pooler makes one up. */
  get announcedProcess(): number | undefined {
    return (this.client as { processID?: number }).processID;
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

  async listen(channel: string, hear: (payload: string) => void): Promise<void> {
    // Behind a pooler, a server connection may bring what another client listened for.
    this.client.on('notification', (notice) => {
      if (notice.channel === channel) hear(notice.payload ?? '');
    });
    await this.query(`LISTEN "${channel}"`);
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
      // The statements that were sent behind a refused one only say that the transaction has failed.
      if (sqlStateOf(error) !== TRANSACTION_FAILED) this.refusal = error;
      throw this.ended ?? this.refusal;
    }
  }

  private async prepare({ schema, instance, role, settings = [] }: SessionOptions): Promise<void> {
    const name = pg.escapeLiteral(`${applicationOf(schema)} ${instance} ${role}`);
    const [[encoding, readOnly] = []] = await this.query<[string, string]>(
      [
        // A server that is set not to sync commits would break the promise.
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
        `SET search_path = "${schema}"`,
        ...[...SESSION_SETTINGS, ...settings, `application_name = ${name}`].map((setting) => `SET ${setting}`),
        // The server may not know that the session before this one is dead. It must lose its locks, and must not commit
        // later; the advisory lock is free once it is quite gone.
        endSessions(schema, `application_name = ${name}`),
        `SELECT pg_advisory_lock(hashtextextended(${name}, 0))`,
        "SELECT current_setting('server_encoding'), current_setting('transaction_read_only')",
      ].join(';'),
    );
    if (readOnly === 'on') throw new Error('the database is read-only');
    if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') throw new Error(`the database's encoding is ${encoding}`);
  }
}
