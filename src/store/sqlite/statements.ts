import { getOrMake } from '../../common/values';
import { type Dialect, expandMacros, type Parameter } from '../engine/database';
import type { Driver, Statement } from './driver';

const FROM_JSON: Dialect = {
  rows: (parameter, columns) =>
    `(SELECT ${columns.map(({ name }, index) => `value ->> ${index} AS ${name}`).join(', ')} FROM json_each(${parameter}))`,
  key: (value) => value,
  among: (_table, columns, rows) => `(${columns.join(', ')}) IN (SELECT * FROM ${rows})`,
  inList: (parameter) => `IN (SELECT value FROM json_each(${parameter}))`,
};

/** Rows that are bound value by value cost a third of those read from JSON, but need a statement per count. */
const CHUNK_SIZES = [128, 64, 32, 16, 8, 4, 2, 1];

/** From this many rows on, a value that all of them have is bound only once. */
const LEAST_ROWS_TO_SHARE = 32;

/** `shared` are the columns whose one value comes before the rows. */
function bound(count: number, shared: number[]): Dialect {
  const rows: Dialect['rows'] = (_parameter, columns) => {
    const own = columns.filter((_, index) => !shared.includes(index));
    const values = Array<string>(count).fill(`(${own.map(() => '?').join()})`);
    const sourceOf = (index: number): string => (index < 0 ? '?' : `column${index + 1}`);
    const selected = columns.map((column) => `${sourceOf(own.indexOf(column))} AS ${column.name}`);
    return `(SELECT ${selected.join(', ')} FROM (VALUES ${values.join()}))`;
  };
  return { ...FROM_JSON, rows };
}

function sharedColumns(rows: Parameter[][]): number[] {
  const [first = []] = rows;
  if (rows.length < LEAST_ROWS_TO_SHARE) return [];
  const same = [...first.keys()].filter((column) => rows.every((row) => row[column] === first[column]));
  return same.length < first.length ? same : [];
}

function valuesOf(rows: Parameter[][], shared: number[]): Parameter[] {
  const [first = []] = rows;
  const own = [...first.keys()].filter((column) => !shared.includes(column));
  // An array that began with numbers alone would change its kind, and V8 would compile this again each time.
  const values = Array<Parameter>(shared.length + rows.length * own.length).fill(null);
  let next = 0;
  for (const column of shared) values[next++] = first[column] as Parameter;
  for (const row of rows) for (const column of own) values[next++] = row[column] as Parameter;
  return values;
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
  private readonly chunked = new Map<string, Map<string, Statement>>();

  constructor(private readonly driver: Driver) {}

  query(sql: string, parameters: Parameter[]): unknown[] {
    return this.prepared(sql).all(checked(parameters));
  }

  run(sql: string, parameters: Parameter[]): void {
    this.prepared(sql).run(checked(parameters));
  }

  runBatch(sql: string, batch: readonly unknown[], parameters: Parameter[]): void {
    if (parameters.length > 0 || !Array.isArray(batch[0])) return this.run(sql, [JSON.stringify(batch), ...parameters]);
    const rows = batch as Parameter[][];
    const shared = sharedColumns(rows);
    let done = 0;
    for (const count of CHUNK_SIZES) {
      for (; rows.length - done >= count; done += count) {
        this.preparedFor(sql, count, shared).run(checked(valuesOf(rows.slice(done, done + count), shared)));
      }
    }
  }

  clear(): void {
    for (const cache of [this.plain, this.chunked]) cache.clear();
  }

  private preparedFor(sql: string, count: number, shared: number[]): Statement {
    const shapes = getOrMake(this.chunked, sql, () => new Map<string, Statement>());
    const prepare = (): Statement => this.driver.prepare(translate(sql, bound(count, shared)));
    return getOrMake(shapes, `${count} ${shared.join()}`, prepare);
  }

  private prepared(sql: string): Statement {
    return getOrMake(this.plain, sql, () => this.driver.prepare(translate(sql, FROM_JSON)));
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
