import { chownSync, copyFileSync, existsSync, linkSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { NewerSchema } from '../engine/migrations';
import type { Settings } from '../engine/queries';
import { Transaction } from '../engine/transaction';
import { FEATURES, SCHEMA_VERSION } from '../features';
import { checkAtOnce } from '../sqlite/check';
import { SqliteDatabase } from '../sqlite/database';
import { detailOf, isDamage } from '../sqlite/explain';
import { PAGE_BYTES, SqliteFile } from '../sqlite/file';
import { requireStore, storeFileIn, StoreFolder } from '../sqlite/folder';
import { copyRows } from './copy';
import { DamagedFile } from './damaged-file';
import { failLostMessages, findLostMessages, type LostMessage } from './lost-messages';
import { rebuild, REBUILT } from './rebuild';

/** The limits play no part in a salvage. */
const SETTINGS: Settings = { instance: '', shared: false, retentionDays: Infinity, maxQueued: Infinity };

export interface Salvaged {
  messages: number;
  waiting: number;
  lost: LostMessage[];
  /** The tables that may have lost rows, and cannot be rebuilt. */
  damagedTables: string[];
  /** Where the damaged file is kept. */
  keptAs: string;
}

/**
 * Builds a new store from what can be read of a damaged one, and puts it in its place. The damaged file is replaced
 * in one step at the very end. Gives nothing, and changes nothing, if the store is whole.
 */
export async function salvageStore(folder: string): Promise<Salvaged | undefined> {
  requireStore(folder);
  const damage = await findDamage(folder);
  if (damage === undefined) return undefined;
  // The note keeps Node-RED away from the file meanwhile.
  new StoreFolder(folder).noteDamage(damage);

  const workFolder = join(folder, 'salvaging');
  rmSync(workFolder, { recursive: true, force: true });
  mkdirSync(workFolder, { mode: 0o700 });
  try {
    const result = await buildStore(storeFileIn(folder), workFolder);
    return { ...result, keptAs: replaceFile(folder, storeFileIn(workFolder)) };
  } finally {
    rmSync(workFolder, { recursive: true, force: true });
  }
}

/** It throws if the file is in use. */
async function findDamage(folder: string): Promise<string | undefined> {
  const known = new StoreFolder(folder).finding()?.damage;
  if (known !== undefined) return known;
  let file: SqliteFile | undefined;
  try {
    file = await SqliteFile.open(storeFileIn(folder));
    checkAtOnce(file);
    return undefined;
  } catch (error) {
    if (isDamage(error)) return detailOf(error);
    throw error;
  } finally {
    file?.close();
  }
}

async function buildStore(damagedPath: string, workFolder: string): Promise<Omit<Salvaged, 'keptAs'>> {
  const source = new DamagedFile(damagedPath);
  let database: SqliteDatabase | undefined;
  try {
    const damaged = await copyInto(workFolder, source);
    database = await SqliteDatabase.open(workFolder);
    const result = await database.transaction(async (connection, now) => {
      const tx = new Transaction(connection, now, SETTINGS, FEATURES);
      const lost = await findLostMessages(tx, source);
      await rebuild(tx, !damaged.includes('marks'));
      failLostMessages(tx, lost);
      await tx.finish();
      const [messages = 0] = await tx.column<number>('SELECT count(*) FROM messages');
      const [waiting = 0] = await tx.column<number>('SELECT coalesce(sum(size), 0) FROM lanes');
      return { messages, waiting, lost, damagedTables: damaged.filter((name) => !REBUILT.includes(name)) };
    });
    // Only the file is taken over, so nothing may be left in its log.
    database.file.set('journal_mode = DELETE');
    return result;
  } finally {
    database?.close();
    source.close();
  }
}

/** An older store is copied in its own schema, so that opening the copy migrates its rows as usual. */
async function copyInto(workFolder: string, source: DamagedFile): Promise<string[]> {
  const version = versionOf(source) ?? SCHEMA_VERSION;
  if (version > SCHEMA_VERSION) throw new NewerSchema(version, SCHEMA_VERSION);
  const isOlder = version < SCHEMA_VERSION && source.isSchemaWhole;
  if (!isOlder) (await SqliteDatabase.open(workFolder)).close();
  const target = await SqliteFile.open(storeFileIn(workFolder));
  try {
    if (isOlder) target.set(`page_size = ${PAGE_BYTES.current}`);
    return await target.transaction(async () => {
      if (isOlder) for (const { sql } of source.schema) if (sql) target.statements.run(sql, []);
      return copyRows(source, target);
    });
  } finally {
    target.close();
  }
}

function versionOf(source: DamagedFile): number | undefined {
  let version: number | undefined;
  source.walk(source.rootOf('meta') ?? 0, ({ values: [name, value] }) => {
    if (name === 'version') version = Number(value);
  });
  return version;
}

/** A running Node-RED must never find the file missing, or it would begin an empty one. */
function replaceFile(folder: string, salvagedPath: string): string {
  const path = storeFileIn(folder);
  const keptAs = join(folder, `damaged-${new Date().toISOString().replace(/[:.]/g, '-')}.db`);
  try {
    linkSync(path, keptAs);
  } catch {
    // Some file systems have no links.
    copyFileSync(path, keptAs);
  }
  const { uid, gid } = statSync(path);
  if (process.getuid?.() === 0 && uid !== 0) chownSync(salvagedPath, uid, gid);
  if (existsSync(`${path}-wal`)) renameSync(`${path}-wal`, `${keptAs}-wal`);
  renameSync(salvagedPath, path);
  return keptAs;
}
