import { type Dialect, expandMacros, type Parameter } from '../sql/database';
import type { Driver, Statement } from './driver';

const FROM_JSON: Dialect = {
  rows: (parameter, columns) =>
    `(SELECT ${columns.map(({ name }, index) => `value ->> ${index} AS ${name}`).join(', ')} FROM json_each(${parameter}))`,
  key: (value) => value,
  among: (_table, columns, rows) => `(${columns.join(', ')}) IN (SELECT * FROM ${rows})`,
  inList: (parameter) => `IN (SELECT value FROM json_each(${parameter}))`,
};

/** Rows that are bound value by value cost a third of those read from JSON, but need a statement per count. */
const CHUNK_SIZES = [128, 32, 8, 1];

function bound(count: number): Dialect {
  const rows: Dialect['rows'] = (_parameter, columns) => {
    const values = Array<string>(count).fill(`(${columns.map(() => '?').join()})`);
    return `(SELECT ${columns.map(({ name }, index) => `column${index + 1} AS ${name}`).join(', ')} FROM (VALUES ${values.join()}))`;
  };
  return { ...FROM_JSON, rows };
}

/**
 * What is created goes into the attached file, where other statements find it by themselves. Any error rolls the
 * whole transaction back, so OR FAIL only spares SQLite a journal for each statement.
 */
function translate(sql: string, dialect: Dialect): string {
  return expandMacros(sql, dialect)
    .replace(/^\s*CREATE (UNIQUE )?\w+ (IF NOT EXISTS )?/, '$&store.')
    .replace(/^(INSERT|UPDATE) (?!OR )/, '$1 OR FAIL ')
    .replace(/FOR UPDATE( SKIP LOCKED)?/g, '')
    .replace(/\$(\d+)/g, '?$1');
}

/** Prepares the shared SQL for SQLite, once each, and is the one place where values are bound. */
export class Statements {
  private readonly plain = new Map<string, Statement>();
  private readonly chunked = new Map<string, Statement[]>();

  constructor(private readonly driver: Driver) {}

  query(sql: string, parameters: Parameter[]): unknown[] {
    return this.prepared(sql).all(checked(parameters));
  }

  run(sql: string, parameters: Parameter[]): void {
    this.prepared(sql).run(checked(parameters));
  }

  runBatch(sql: string, batch: readonly unknown[], parameters: Parameter[]): void {
    if (parameters.length > 0 || !Array.isArray(batch[0])) return this.run(sql, [JSON.stringify(batch), ...parameters]);
    let statements = this.chunked.get(sql);
    if (!statements) this.chunked.set(sql, (statements = []));
    let done = 0;
    for (const [index, count] of CHUNK_SIZES.entries()) {
      for (; batch.length - done >= count; done += count) {
        const values = ([] as Parameter[]).concat(...(batch.slice(done, done + count) as Parameter[][]));
        (statements[index] ??= this.driver.prepare(translate(sql, bound(count)))).run(checked(values));
      }
    }
  }

  clear(): void {
    for (const cache of [this.plain, this.chunked]) cache.clear();
  }

  private prepared(sql: string): Statement {
    let statement = this.plain.get(sql);
    if (!statement) this.plain.set(sql, (statement = this.driver.prepare(translate(sql, FROM_JSON))));
    return statement;
  }
}

/** libsql aborts the whole process when it is given any other type. */
function checked(parameters: Parameter[]): Parameter[] {
  for (let index = 0; index < parameters.length; index++) {
    const parameter = parameters[index];
    if (parameter !== null && typeof parameter !== 'string' && typeof parameter !== 'number') {
      throw new TypeError(`A ${typeof parameter} cannot be stored`);
    }
  }
  return parameters;
}
