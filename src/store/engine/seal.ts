import { SmsError } from '../../common/errors';
import type { Connection } from './database';

/** Left in an embedded store before its contents are copied to PostgreSQL, so that they are never sent from both. */
export interface Seal {
  /** Names this move; the database keeps it once the copy has committed. */
  move: string;
  /** The database's own id, and its host and name for people. */
  database: string;
  place: string;
}

export async function readSeal(connection: Connection): Promise<Seal | undefined> {
  const [[json] = []] = await connection.query<[string]>("SELECT value FROM meta WHERE name = 'seal'");
  return json === undefined ? undefined : (JSON.parse(json) as Seal);
}

export async function writeSeal(connection: Connection, seal: Seal | undefined): Promise<void> {
  await connection.run("DELETE FROM meta WHERE name = 'seal'");
  if (seal) await connection.run("INSERT INTO meta VALUES ('seal', $1)", [JSON.stringify(seal)]);
}

export async function refuseIfSealed(connection: Connection): Promise<void> {
  const seal = await readSeal(connection);
  if (!seal) return;
  throw new SmsError(
    'store',
    `The embedded SMS store was handed over to PostgreSQL at ${seal.place}. Set SMS_STORE_URL to that database ` +
      '(run node-red-sms-move again if it was cut short), or move the folder away to start with an empty store.',
  );
}
