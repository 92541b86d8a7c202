import type { Parameter } from '../sql/database';
import { Damage } from './explain';
import type { SqliteFile } from './file';
import { type Table, tablesOf } from './tables';

const ROWS_PER_STEP = 500;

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
  const garbled = `SELECT 1 FROM (SELECT * ${rows} LIMIT ${ROWS_PER_STEP}) WHERE ${isGarbled(table)} LIMIT 1`;
  if (file.query(garbled, after).length > 0) throw new Damage(`a row of ${table.name} is garbled`);
  return file.query<Parameter[]>(`SELECT ${key} ${rows} LIMIT 1 OFFSET ${ROWS_PER_STEP - 1}`, after)[0];
}

/** SQLite cannot tell when the end of a long value was wiped, but no stored text holds the bytes 00 or FF. */
function isGarbled({ columns }: Table): string {
  const tests = columns
    .filter(({ isText }) => isText)
    .flatMap(({ name }) => ['00', 'FF'].map((byte) => `instr(CAST(${name} AS BLOB), x'${byte}')`));
  return tests.join(' OR ') || 'false';
}
