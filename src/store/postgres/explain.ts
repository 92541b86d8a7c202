import { failure, messageOf, SmsError } from '../../message/errors';
import type { Explanation } from '../committer';
import { ConnectionLost, SCHEMA, sqlStateOf } from './session';

/** Each sign is looked for in the SQLSTATE followed by the message. */
const REMEDIES: [sign: RegExp, remedy: string][] = [
  [/^(28|3D)|password|Invalid URL|URI malformed/i, 'Check the user, password and database in its URL.'],
  [/^42501/, `The user needs the right to create the schema ${SCHEMA}, or to own it.`],
  [/^53/, 'The server is short of disk, memory or connections.'],
  [/read-only/, 'Name the primary server in the URL; sending resumes once it can be written.'],
  [/encoding is/, "Create the database with ENCODING 'UTF8'."],
  [/certificate|SSL/, 'Check sslmode and sslrootcert in its URL.'],
];

export function explainPostgres(error: unknown, url: string): Explanation {
  if (error instanceof SmsError) return { error: error.failure, general: false };
  const cause = messageOf(error);
  const sign = `${sqlStateOf(error) ?? ''} ${cause}`;
  const [, remedy = 'Check that the server is running and reachable; sending resumes by itself.'] =
    REMEDIES.find(([pattern]) => pattern.test(sign)) ?? [];
  // The URL holds a password, so only its host is named.
  const host = URL.canParse(url) ? new URL(url).host : '';
  return {
    error: failure('store', `The PostgreSQL store${host && ` at ${host}`} failed (${cause}). ${remedy}`),
    general: error instanceof ConnectionLost,
  };
}
