import type Libsql from 'libsql';
import { messageOf, SmsError } from '../../common/errors';
import type { Parameter } from '../engine/database';

export interface Statement {
  /** Rows as arrays. */
  all(parameters: Parameter[]): unknown[];
  run(parameters: Parameter[]): void;
}

/** A connection through either SQLite driver. Its main database is empty, and in memory. */
export interface Driver {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  isInTransaction(): boolean;
}

/** The part of `node:sqlite` that is used here. The types of Node.js 20 lack it. */
interface NodeSqlite {
  DatabaseSync: new (path: string) => {
    readonly isTransaction: boolean;
    exec(sql: string): void;
    prepare(sql: string): {
      setReturnArrays(enabled: boolean): void;
      all(...parameters: Parameter[]): unknown[];
      run(...parameters: Parameter[]): void;
    };
  };
}

/** Connects through Node.js's own SQLite where that serves, and else through libsql. */
export async function connect(): Promise<Driver> {
  try {
    return connectBuiltIn();
  } catch {
    return connectLibsql();
  }
}

function connectBuiltIn(): Driver {
  const connection = new (loadBuiltIn().DatabaseSync)(':memory:');
  const driver: Driver = {
    exec: (sql) => connection.exec(sql),
    isInTransaction: () => connection.isTransaction,
    prepare(sql) {
      const statement = connection.prepare(sql);
      statement.setReturnArrays(true);
      return { all: (parameters) => statement.all(...parameters), run: (parameters) => statement.run(...parameters) };
    },
  };
  // This throws in early releases, which cannot give rows as arrays or bind numbered parameters.
  driver.prepare('SELECT ?1').all([1]);
  return driver;
}

/** Some releases call the module experimental as it loads, which is nothing that a user could act on. */
function loadBuiltIn(): NodeSqlite {
  const { emitWarning } = process;
  process.emitWarning = () => undefined;
  try {
    return process.getBuiltinModule('node:sqlite') as NodeSqlite;
  } finally {
    process.emitWarning = emitWarning;
  }
}

function connectLibsql(): Driver {
  const connection = new (loadLibsql())(':memory:');
  return {
    exec: (sql) => connection.exec(sql),
    isInTransaction: () => connection.inTransaction,
    prepare(sql) {
      const statement = connection.prepare(sql);
      return statement.reader ? statement.raw(true) : statement;
    },
  };
}

function loadLibsql(): typeof Libsql {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- An import would start the ES module loader too.
    return require('libsql') as typeof Libsql;
  } catch (error) {
    throw noDriver(error);
  }
}

function noDriver(cause: unknown): SmsError {
  const [detail] = messageOf(cause).split('\n');
  return new SmsError(
    'store',
    `The SMS store needs SQLite. Node.js ${process.versions.node} has none that it can use, and the optional package ` +
      `libsql did not load (${detail}). Upgrade to Node.js 24, or run "npm install --include=optional libsql" in ` +
      "Node-RED's user folder. Then restart Node-RED.",
  );
}
