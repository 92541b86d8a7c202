import pg from 'pg';
import { failure, messageOf, SmsError } from '../../message/errors';
import type { Explanation } from '../engine';

/** The tables live in a schema of their own, so the database may be one that is used for other things. */
export const SCHEMA = 'node_red_sms';
export const NOW = '(extract(epoch FROM clock_timestamp()) * 1000)::bigint';
export const APPLICATION = 'node-red-sms ';

const CONNECT_TIMEOUT_MS = 5000;
/** Longer than a frozen instance can hold a lock, so that only a dead link runs into it. */
const QUERY_TIMEOUT_MS = 25_000;

const SESSION_SETTINGS = [
  `search_path = ${SCHEMA}`,
  // A frozen instance must not keep its row locks.
  "idle_in_transaction_session_timeout = '8s'",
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

/** Opens a connection. `onLost` is called when it breaks. */
export async function connect(url: string, instance: string, onLost: () => void): Promise<pg.Client> {
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
    types,
  });
  client.on('error', onLost);
  try {
    await client.connect();
    const name = client.escapeLiteral(APPLICATION + instance);
    await client.query(
      [...SESSION_SETTINGS, `application_name = ${name}`].map((setting) => `SET ${setting}`).join(';'),
    );
    return client;
  } catch (error) {
    discard(client);
    throw error;
  }
}

/** Drops a connection without waiting for a server that may be gone. */
export function discard(client: pg.Client | undefined): void {
  client?.end().catch(() => undefined);
  client?.connection.stream.destroy();
}

export function sqlStateOf(error: unknown): string | undefined {
  return error instanceof pg.DatabaseError ? error.code : undefined;
}

/** Whether the connection is unusable after this error: anything but the server's refusal of one statement. */
export function isFatal(error: unknown): boolean {
  const state = sqlStateOf(error);
  return state === undefined ? !(error instanceof SmsError) : /^(08|57P|25P03|25006)/.test(state);
}

export function explainPostgres(error: unknown, url: string): Explanation {
  if (error instanceof SmsError) return { error: error.failure, general: false };
  const state = sqlStateOf(error) ?? '';
  const cause = messageOf(error) || String((error as NodeJS.ErrnoException).code);
  let remedy = 'Check that the server is running and reachable; sending resumes by itself.';
  if (/^(28|3D)/.test(state) || /password|Invalid URL/i.test(cause))
    remedy = 'Check the user, password and database in its URL.';
  else if (state === '42501') remedy = `The user needs the right to create the schema ${SCHEMA}, or to own it.`;
  else if (state.startsWith('53')) remedy = 'The server is short of disk, memory or connections.';
  // The URL holds a password, so only its host is named.
  const place = URL.canParse(url) ? ` at ${new URL(url).host}` : '';
  return {
    error: failure('store', `The PostgreSQL store${place} failed (${cause}). ${remedy}`),
    general: isFatal(error),
  };
}
