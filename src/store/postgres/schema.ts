import { createHash } from 'node:crypto';
import { quote, SmsError } from '../../common/errors';

/** The tables live in a schema of their own, so the database may be one that is used for other things. */
export const DEFAULT_SCHEMA = 'node_red_sms';

/** One store among those in a database. Its schema also names its notification channel and its advisory locks. */
export interface Address {
  url: string;
  schema: string;
}

/** Gives the schema's name, which is then safe inside quotes in SQL. `setting` says where it was given. */
export function checkSchema(name: unknown, setting: string): string {
  if (typeof name === 'string' && /^(?!pg_|information_schema$)[a-z_][a-z0-9_]{0,62}$/.test(name)) return name;
  throw new SmsError(
    'store',
    `${setting} must be a name such as "sms_billing": up to 63 small letters, digits and underscores, starting ` +
      `with neither a digit nor "pg_". It is ${quote(name)}.`,
  );
}

/** The first word of its sessions' `application_name`, which has no room for the schema's whole name. */
export function applicationOf(schema: string): string {
  if (schema === DEFAULT_SCHEMA) return 'node-red-sms';
  return `node-red-sms-${createHash('sha256').update(schema).digest('hex').slice(0, 8)}`;
}
