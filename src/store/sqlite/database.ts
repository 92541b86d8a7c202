import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { type Connection, type Database, type Dialect, expandMacros, type Parameter } from '../sql/database';
import { migrate } from '../sql/migrations';
import { STORE_FILE } from './file';

const DIALECT: Dialect = {
  rows: (parameter, columns) =>
    `(SELECT ${columns.map(({ name }, index) => `value ->> ${index} AS ${name}`).join(', ')} FROM json_each(${parameter}))`,
  key: (value) => value,
  among: (_table, columns, rows) => `(${columns.join(', ')}) IN (SELECT * FROM ${rows})`,
  inList: (parameter) => `IN (SELECT value FROM json_each(${parameter}))`,
};

/** The exclusive lock refuses a second process, and dies with this one. FULL syncs every commit. */
const PRAGMAS = [
  'locking_mode = EXCLUSIVE',
  'journal_mode = WAL',
  'synchronous = FULL',
  'cache_size = -16000',
  'journal_size_limit = 16777216',
];

/** The embedded engine. It blocks, so it belongs in a worker thread; only that thread's end frees the file. */
export class SqliteDatabase implements Database, Connection {
  readonly shared = false;
  private readonly statements = new Map<string, Libsql.Statement>();
  private lastSeq = 0;

  private constructor(private readonly file: Libsql.Database) {}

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
    return this.prepare(sql, true).all(checked(parameters)) as Row[];
  }

  async run(sql: string, parameters: Parameter[] = []): Promise<void> {
    this.prepare(sql, false).run(checked(parameters));
  }

  async reserve(count: number): Promise<number[]> {
    return Array.from({ length: count }, () => ++this.lastSeq);
  }

  async notify(): Promise<void> {
    // There is nobody else to tell.
  }

  /** Folds the write-ahead log into the file, so that a copy of that one file is a whole backup. */
  checkpoint(): void {
    this.file.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  }

  private prepare(sql: string, reads: boolean): Libsql.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      const plain = expandMacros(sql, DIALECT)
        .replace(/FOR UPDATE( SKIP LOCKED)?/g, '')
        .replace(/\$(\d+)/g, '?$1');
      statement = this.file.prepare(plain);
      this.statements.set(sql, reads ? statement.raw(true) : statement);
    }
    return statement;
  }
}

/** libsql aborts the whole process when it is given any other type. */
function checked(parameters: Parameter[]): Parameter[] {
  for (const parameter of parameters) {
    if (parameter !== null && typeof parameter !== 'string' && typeof parameter !== 'number') {
      throw new TypeError(`A ${typeof parameter} cannot be stored`);
    }
  }
  return parameters;
}
