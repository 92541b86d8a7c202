import { isUtf8 } from 'node:buffer';
import type { Parameter } from '../engine/database';
import { Damage } from './explain';
import type { SqliteFile } from './file';
import { type Table, tablesOf } from './tables';

const ROWS_PER_STEP = 250;

/** Reads the whole file at once, and throws if it is damaged. */
export function checkAtOnce(file: SqliteFile): void {
  const [[verdict] = ['']] = file.query<[string]>('PRAGMA store.quick_check(1)');
  if (verdict !== 'ok') throw new Damage(verdict.split('\n').at(-1));
  Array.from(checkInSteps(file));
}

/** Reads every row, a few at each step, and throws at one that is damaged. The file may change between steps. */
export function* checkInSteps(file: SqliteFile): Generator<void> {
  for (const table of tablesOf(file)) {
    let last: Parameter[] | undefined = [];
    while (last) {
      last = checkRows(file, table, last);
      yield;
    }
  }
}

/** Checks the rows that follow the key `after`. Gives the last one's key, unless the table has ended. */
function checkRows(file: SqliteFile, table: Table, after: Parameter[]): Parameter[] | undefined {
  const key = table.withoutRowid ? table.key.join() : 'rowid';
  const condition = after.length > 0 ? `WHERE (${key}) > (${after.map(() => '?').join()})` : '';
  const rows = `FROM ${table.name} ${condition} ORDER BY ${key}`;
  const [[bytes] = [null]] = file.query<[ArrayBuffer | null]>(
    `SELECT CAST(group_concat(texts) AS BLOB) FROM (SELECT ${textsOf(table)} AS texts ${rows} LIMIT ${ROWS_PER_STEP})`,
    after,
  );
  if (bytes && isGarbled(Buffer.from(bytes))) throw new Damage(`a row of ${table.name} is garbled`);
  return file.query<Parameter[]>(`SELECT ${key} ${rows} LIMIT 1 OFFSET ${ROWS_PER_STEP - 1}`, after)[0];
}

/** All the texts of a row as one. They are read as bytes, because libsql aborts the process on text that is no UTF-8. */
function textsOf({ columns }: Table): string {
  return ["''", ...columns.filter(({ isText }) => isText).map(({ name }) => `coalesce(${name}, '')`)].join(' || ');
}

/** SQLite cannot tell when part of a text was overwritten, but every stored text is UTF-8 without NUL. */
export function isGarbled(text: Buffer): boolean {
  return text.includes(0) || !isUtf8(text);
}
