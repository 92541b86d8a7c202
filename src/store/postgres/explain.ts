import { failure, messageOf, SmsError } from '../../common/errors';
import type { Explanation } from '../engine/committer';
import { DEFAULT_SCHEMA } from './schema';
import { ConnectionLost, sqlStateOf } from './session';

const UNVERIFIED = 'To encrypt without verifying the server, as psql does for sslmode=require, use sslmode=no-verify.';

/** Each sign is looked for in the SQLSTATE followed by the message. */
const remediesFor = (schema: string): [sign: RegExp, remedy: string][] => [
  [
    /no encryption|SSL off|SSL required/,
    'The server may take only encrypted connections: add sslmode=verify-full to the URL.',
  ],
  [/^(28|3D)|password|Invalid URL|URI malformed/i, 'Check the user, password and database in its URL.'],
  [/^42501/, `The user needs the right to create the schema ${schema}, or to own it.`],
  [/^53/, 'The server is short of disk, memory or connections.'],
  [/read-only/, 'Name the primary server in the URL; sending resumes once it can be written.'],
  [/encoding is/, "Create the database with ENCODING 'UTF8'."],
  [/PgBouncer is in/, 'The store needs sessions of its own: set pool_mode = session for it, or connect directly.'],
  [/altnames|does not match certificate/, `Name the host in the URL as its certificate does. ${UNVERIFIED}`],
  [
    /self.signed|unable to (verify|get)/,
    "The server's certificate is verified, also with sslmode=require. Put sslmode=verify-full&sslrootcert=<file> " +
      `in the URL, where the file holds that certificate or its authority's. ${UNVERIFIED}`,
  ],
  [/certificate|SSL|ENOENT.*open/, 'Check sslmode and sslrootcert in its URL.'],
];

export function explainPostgres(error: unknown, url: string, schema: string = DEFAULT_SCHEMA): Explanation {
  if (error instanceof SmsError) return { error: error.failure, general: false };
  const cause = messageOf(error);
  const sign = `${sqlStateOf(error) ?? ''} ${cause}`;
  const [, remedy = 'Check that the server is running and reachable; sending resumes by itself.'] =
    remediesFor(schema).find(([pattern]) => pattern.test(sign)) ?? [];
  // The URL holds a password, so only its host is named.
  const host = URL.canParse(url) ? new URL(url).host : '';
  return {
    error: failure('store', `The PostgreSQL store${host && ` at ${host}`} failed (${cause}). ${remedy}`),
    general: error instanceof ConnectionLost,
  };
}
