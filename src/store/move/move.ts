import { systemClock } from '../../common/clock';
import { SmsError } from '../../common/errors';
import { newId } from '../../common/id';
import { CommitPending, type Connection } from '../engine/database';
import { Housekeeping } from '../engine/housekeeping';
import { Queries, type Settings } from '../engine/queries';
import { readSeal, type Seal, writeSeal } from '../engine/seal';
import { Transaction } from '../engine/transaction';
import { value } from '../engine/values';
import { FEATURES } from '../features';
import { PostgresDatabase } from '../postgres/database';
import { explainPostgres } from '../postgres/explain';
import type { Address } from '../postgres/schema';
import { sqlStateOf } from '../postgres/session';
import { checkAtOnce } from '../sqlite/check';
import { SqliteDatabase } from '../sqlite/database';
import { explainSqlite, isSqliteError } from '../sqlite/explain';
import { requireStore } from '../sqlite/folder';
import { copyStore, type Moved } from './copy';

/** No instance has this name, so those that run adopt the events. The limits play no part in a move. */
const SETTINGS: Settings = { instance: '', shared: false, retentionDays: Infinity, maxQueued: Infinity };
const UNIQUE_VIOLATION = '23505';

/**
 * Moves an embedded store into PostgreSQL: seals it, then copies it in one transaction. Gives nothing if an earlier
 * run had done so.
 */
export async function moveStore(folder: string, address: Address): Promise<Moved | undefined> {
  const { url, schema } = address;
  const source = await openSource(folder);
  const target = new PostgresDatabase(url, newId(), schema);
  try {
    await target.migrate();
    return await copyOnce(source, target, await seal(source, target, address));
  } catch (error) {
    throw SmsError.from(
      (isSqliteError(error) ? explainSqlite(error, folder) : explainPostgres(error, url, schema)).error,
    );
  } finally {
    target.close();
    source.close();
  }
}

async function openSource(folder: string): Promise<SqliteDatabase> {
  requireStore(folder);
  return SqliteDatabase.open(folder, systemClock, checkAtOnce).catch((error) =>
    Promise.reject(SmsError.from(explainSqlite(error, folder).error)),
  );
}

async function seal(source: SqliteDatabase, target: PostgresDatabase, { url, schema }: Address): Promise<Seal> {
  const database = await target.transaction((connection, now) =>
    value(new Queries(connection, now, SETTINGS), 'database', newId()),
  );
  const { host = '', pathname = '' } = URL.canParse(url) ? new URL(url) : {};
  const sealed = await source.transaction(async (connection, now) => {
    const earlier = await readSeal(connection);
    if (earlier) return earlier;
    // As at a start, what a crash left marked is put in doubt.
    const tx = new Transaction(connection, now, SETTINGS, FEATURES);
    await new Housekeeping(FEATURES).recover(tx);
    await tx.finish();
    const fresh = { move: newId(), database: database ?? '', place: `${host}${pathname} (schema ${schema})` };
    await writeSeal(connection, fresh);
    return fresh;
  });
  source.file.checkpoint();
  if (sealed.database === database) return sealed;
  throw new SmsError(
    'store',
    `This store was handed over to another database or schema, at ${sealed.place}. Moving it here too could send its messages twice.`,
  );
}

async function copyOnce(source: SqliteDatabase, target: PostgresDatabase, { move }: Seal): Promise<Moved | undefined> {
  const highest = (await source.reserve(1))[0] ?? 0;
  const offset = await target.transaction((connection) => reserveRange(connection, highest));
  let surelyAbsent = false;
  try {
    return await target.transaction(async (connection, now) => {
      await connection.run('SET LOCAL lock_timeout = 0');
      const noted = await connection.query("INSERT INTO meta VALUES ($1, '') ON CONFLICT DO NOTHING RETURNING 1", [
        `moved:${move}`,
      ]);
      surelyAbsent = noted.length > 0;
      if (surelyAbsent)
        return copyStore(source, new Transaction(connection, now, { ...SETTINGS, shared: true }, FEATURES), offset);
      return undefined;
    });
  } catch (error) {
    if (error instanceof CommitPending) {
      throw new SmsError('store', 'The connection broke during the commit. Run this again to finish the move.');
    }
    if (surelyAbsent) await source.transaction((connection) => writeSeal(connection, undefined));
    if (sqlStateOf(error) !== UNIQUE_VIOLATION) throw error;
    throw new SmsError(
      'store',
      'The database has some of these messages already, so a copy of this store was moved before.',
    );
  }
}

/** Gives a number after which `count` are ours. Altering the sequence keeps other instances from drawing meanwhile. */
async function reserveRange(connection: Connection, count: number): Promise<number> {
  await connection.run('ALTER SEQUENCE seq INCREMENT BY 1');
  const [[last] = [count]] = await connection.query<[number]>("SELECT setval('seq', nextval('seq') + $1)", [count]);
  return last - count;
}
