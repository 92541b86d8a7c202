import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import type { Connection, Database, Parameter } from '../sql/database';
import { migrate } from '../sql/migrations';
import { STORE_FILE } from './explain';
import { Statements } from './statements';

/** The exclusive lock refuses a second process, and dies with this one. FULL syncs every commit. */
const PRAGMAS = [
  'locking_mode = EXCLUSIVE',
  'journal_mode = WAL',
  'synchronous = FULL',
  'cache_size = -16000',
  // A longer log lets a page that changes often be copied to the file once, not many times.
  'wal_autocheckpoint = 4000',
  'journal_size_limit = 33554432',
];

/** The embedded engine. It blocks, so it belongs in a worker thread; only that thread's end frees the file. */
export class SqliteDatabase implements Database, Connection {
  readonly shared = false;
  private readonly statements: Statements;
  private lastSeq = 0;

  private constructor(private readonly file: Libsql.Database) {
    this.statements = new Statements(file);
  }

  static async open(folder: string): Promise<SqliteDatabase> {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const database = new SqliteDatabase(new Libsql(join(folder, STORE_FILE)));
    for (const pragma of PRAGMAS) database.file.exec(`PRAGMA ${pragma}`);
    await database.transaction(() =>
      migrate(database, { key: 'INTEGER PRIMARY KEY', clustered: 'WITHOUT ROWID', name: 'text' }),
    );
    for (const table of ['messages', 'origins', 'events', 'parked', 'inbox']) {
      const [[highest] = [0]] = await database.query<[number]>(`SELECT coalesce(max(seq), 0) FROM ${table}`);
      database.lastSeq = Math.max(database.lastSeq, highest);
    }
    return database;
  }

  async transaction<Result>(work: (connection: Connection, now: number) => Promise<Result>): Promise<Result> {
    this.file.exec('BEGIN IMMEDIATE');
    try {
      const result = await work(this, Date.now());
      this.file.exec('COMMIT');
      return result;
    } catch (error) {
      // A statement that failed is left unusable, and some errors roll back by themselves.
      this.statements.clear();
      if (this.file.inTransaction) this.file.exec('ROLLBACK');
      throw error;
    }
  }

  async query<Row extends unknown[]>(sql: string, parameters: Parameter[] = []): Promise<Row[]> {
    return this.statements.query(sql, parameters) as Row[];
  }

  async run(sql: string, parameters: Parameter[] = []): Promise<void> {
    this.statements.run(sql, parameters);
  }

  async runBatch(sql: string, batch: readonly unknown[], parameters: Parameter[]): Promise<void> {
    this.statements.runBatch(sql, batch, parameters);
  }

  async reserve(count: number): Promise<number[]> {
    const seqs: number[] = [];
    while (seqs.length < count) seqs.push(++this.lastSeq);
    return seqs;
  }

  async notify(): Promise<void> {
    // There is nobody else to tell.
  }

  /** Folds the write-ahead log into the file, so that a copy of that one file is a whole backup. */
  checkpoint(): void {
    this.file.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  }
}
