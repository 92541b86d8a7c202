import type { Signal } from '../store';

export type Parameter = string | number | null;

/**
 * The SQL in this folder is PostgreSQL's, kept to what SQLite reads too, plus two macros that pass a whole batch as
 * one JSON parameter. A driver expands them, and SQLite's drops the row locks.
 *
 *   ROWS($1, seq bigint, id text)   a table from an array of arrays
 *   IN LIST($1, bigint)             membership in an array
 */
export interface Connection {
  /** Rows as arrays. */
  query<Row extends unknown[]>(sql: string, parameters?: Parameter[]): Promise<Row[]>;
  run(sql: string, parameters?: Parameter[]): Promise<void>;
  /** Numbers that no row of any table has. They rise. */
  reserve(count: number): Promise<number[]>;
  /** Tells the other instances, if the transaction commits. */
  notify(signal: Signal): Promise<void>;
}

export interface Database {
  /** Other instances use it too. */
  readonly shared: boolean;
  /** Runs `work` in one synced transaction, with the database's own clock. It may run more than once. */
  transaction<Result>(work: (connection: Connection, now: number) => Promise<Result>): Promise<Result>;
}

/** The connection broke during COMMIT. `result` settles once the database can say what happened. */
export class CommitPending extends Error {
  constructor(readonly result: Promise<unknown>) {
    super('The outcome of a commit is not known yet');
  }
}

export interface Dialect {
  rows(parameter: string, columns: { name: string; type: string }[]): string;
  inList(parameter: string, type: string): string;
}

export function expandMacros(sql: string, dialect: Dialect): string {
  const columnsOf = (list: string): { name: string; type: string }[] =>
    list.split(',').map((column) => {
      const [name = '', type = ''] = column.trim().split(' ');
      return { name, type };
    });
  return sql
    .replace(/ROWS\((\$\d+),([^)]+)\)/g, (_, parameter: string, list: string) =>
      dialect.rows(parameter, columnsOf(list)),
    )
    .replace(/IN LIST\((\$\d+), (\w+)\)/g, (_, parameter: string, type: string) => dialect.inList(parameter, type));
}
