import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { SmsError } from '../../common/errors';
import { newId } from '../../common/id';
import { CommitPending, type Database, type Work } from '../engine/database';
import { NewerSchema } from '../engine/migrations';
import { SCHEMA_VERSION } from '../features';
import { PostgresConnection } from './connection';
import { refuseTransactionPooling } from './pooler';
import { DEFAULT_SCHEMA } from './schema';
import { ConnectionLost, NOW, Session, sqlStateOf } from './session';

/** Longer than a frozen instance can hold a lock, so that only a dead link runs into it. */
const QUERY_TIMEOUT_MS = 25_000;
/** A frozen instance must not keep its row locks. */
const FROZEN_AFTER = "idle_in_transaction_session_timeout = '8s'";
/**
 * Group commits can lock the same messages in different orders. The server takes a second to see a deadlock, so a
 * first try gives way sooner. Later tries wait.
 */
const FIRST_LOCK_TIMEOUT_MS = 200;
const LOCK_CONFLICTS = ['40P01', '55P03'];
const TRIES = { conflict: 10, connection: 2 };
/** Between attempts to connect. */
const PAUSE_MS = 250;

/** A commit whose connection broke before the answer. */
interface Unanswered {
  token: string;
  committed?: boolean;
}

/** The shared engine: one connection for this instance's group commits, made anew when it breaks. */
export class PostgresDatabase implements Database {
  readonly shared = true;
  private closed = false;
  private failedAt = -Infinity;
  private connection?: PostgresConnection;
  private connecting?: Promise<PostgresConnection>;
  private unanswered?: Unanswered;

  constructor(
    private readonly url: string,
    private readonly instance: string,
    private readonly schema: string = DEFAULT_SCHEMA,
  ) {}

  /** Close the database if this fails. */
  async migrate(): Promise<void> {
    await refuseTransactionPooling(this.url);
    await (await this.connected()).migrate();
  }

  /** Every commit is synced. */
  async transaction<Result>(work: Work<Result>): Promise<Result> {
    const failures = { conflict: 0, connection: 0 };
    for (;;) {
      const connection = await this.connected();
      try {
        const now = await this.begin(connection.session, failures.conflict === 0 ? FIRST_LOCK_TIMEOUT_MS : 0);
        return await this.commit(connection.session, await work(connection, now));
      } catch (error) {
        await connection.session.query('ROLLBACK').catch(() => connection.session.end());
        if (!(error instanceof ConnectionLost) && !LOCK_CONFLICTS.includes(sqlStateOf(error) ?? '')) throw error;
        const kind = error instanceof ConnectionLost ? 'connection' : 'conflict';
        failures[kind]++;
        if (failures[kind] === TRIES[kind]) throw error;
      }
    }
  }

  /** Gives up on the present connection, since the link to the server seems dead. */
  interrupt(): void {
    this.connection?.session.end('the server stopped answering');
  }

  close(): void {
    this.closed = true;
    this.connection?.session.end();
  }

  /** Gives the server's time. A newer release may have migrated the schema since this one started. */
  private async begin(session: Session, lockTimeoutMs: number): Promise<number> {
    const [[now, version] = [0, '']] = await session.query<[number, string]>(
      `BEGIN; SET LOCAL lock_timeout = ${lockTimeoutMs}; SELECT ${NOW}, value FROM meta WHERE name = 'version'`,
    );
    if (Number(version) !== SCHEMA_VERSION) throw new NewerSchema(Number(version), SCHEMA_VERSION);
    return now;
  }

  /**
   * A transaction that writes leaves a token, by which its fate can be learnt if the answer is lost: guessing would
   * lose or repeat messages. The server's own transaction ids will not do, as a crash lets it use them again.
   */
  private async commit<Result>(session: Session, result: Result): Promise<Result> {
    const commit: Unanswered = { token: newId() };
    const asked = session.isOpen;
    try {
      await session.query(
        `INSERT INTO commits SELECT ${pg.escapeLiteral(this.instance)}, '${commit.token}', ${NOW}
         WHERE txid_current_if_assigned() IS NOT NULL
         ON CONFLICT (instance) DO UPDATE SET token = excluded.token, at = excluded.at; COMMIT`,
      );
      return result;
    } catch (error) {
      if (!asked || !(error instanceof ConnectionLost)) throw error;
      this.unanswered = commit;
      const outcome = (): Promise<Result> => (commit.committed ? Promise.resolve(result) : Promise.reject(error));
      return this.connected().then(outcome, () => Promise.reject(new CommitPending(this.reconnect().then(outcome))));
    }
  }

  private async reconnect(): Promise<void> {
    while (this.unanswered) {
      if (this.closed) {
        throw new SmsError(
          'store',
          'Node-RED stopped before PostgreSQL confirmed a commit, which may have been stored all the same. ' +
            'Look a message up before sending it again.',
        );
      }
      await this.connected().catch(() => undefined);
    }
  }

  private connected(): Promise<PostgresConnection> {
    if (this.connection?.session.isOpen) return Promise.resolve(this.connection);
    return (this.connecting ??= this.connect().finally(() => (this.connecting = undefined)));
  }

  /** Opening a session ends the one before it, so the token that is found then is final. */
  private async connect(): Promise<PostgresConnection> {
    const { url, schema, instance, unanswered } = this;
    const options = { url, schema, instance, role: 'commits', timeoutMs: QUERY_TIMEOUT_MS, settings: [FROZEN_AFTER] };
    await sleep(Math.max(0, this.failedAt + PAUSE_MS - performance.now()));
    let session: Session | undefined;
    try {
      session = await Session.open(options);
      if (unanswered) {
        const [[token] = []] = await session.query<[string]>('SELECT token FROM commits WHERE instance = $1', [
          instance,
        ]);
        unanswered.committed = token === unanswered.token;
        this.unanswered = undefined;
      }
      if (this.closed) throw new ConnectionLost('the store was closed');
    } catch (error) {
      this.failedAt = performance.now();
      session?.end();
      throw error;
    }
    this.connection = new PostgresConnection(session, schema, instance);
    return this.connection;
  }
}
