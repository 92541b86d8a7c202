import type { Parameter } from '../engine/database';
import type { SqliteFile } from '../sqlite/file';
import { type Column, type Table, tablesOf } from '../sqlite/tables';
import type { Entry } from './cells';
import type { DamagedFile } from './damaged-file';

type Row = [column: Column, value: Parameter][];

/** The salvage itself parses these. Elsewhere, JSON is told by how it starts. */
const PARSED = ['messages.body', 'messages.state', 'marks.entries', 'lanes.lane'];

/** Copies every readable row into the same table of a new file. Gives the tables that may have lost some. */
export function copyRows(source: DamagedFile, target: SqliteFile): string[] {
  const damaged: Table[] = [];
  for (const table of tablesOf(target)) {
    // Where the schema is lost, the table most likely starts on the page that it has in any new store.
    const rootPage = source.rootOf(table.name) ?? (source.isSchemaWhole ? undefined : table.rootPage);
    if (rootPage === undefined) continue;
    let allFit = true;
    const isWhole = source.walk(rootPage, (entry) => {
      if (!insert(target, table, entry)) allFit = false;
    });
    if (!isWhole || !allFit) damaged.push(table);
  }
  if (damaged.length === 0) return [];

  // A page does not say whose it is, so it is taken only if its rows fit just one of the damaged tables.
  for (const entries of source.orphans()) {
    const [owner, rival] = damaged.filter((table) =>
      entries.every((entry) => rowOf(table, entry)?.length === table.columns.length),
    );
    if (owner && !rival) for (const entry of entries) insert(target, owner, entry);
  }
  return damaged.map(({ name }) => name);
}

function insert(target: SqliteFile, table: Table, entry: Entry): boolean {
  const row = rowOf(table, entry);
  if (!row) return false;
  target.statements.run(
    `INSERT OR IGNORE INTO ${table.name} (${row.map(([{ name }]) => name).join()}) VALUES (${row.map(() => '?').join()})`,
    row.map(([, value]) => value),
  );
  return true;
}

/** Gives nothing if the entry is no row of this table. A row lacks the columns that were added after it was written. */
function rowOf({ name, columns, key, withoutRowid }: Table, { rowid, values }: Entry): Row | undefined {
  if (withoutRowid !== (rowid === undefined) || values.length === 0 || values.length > columns.length) return undefined;
  const isKey = (column: Column): boolean => key.includes(column.name);
  const stored = withoutRowid
    ? [
        ...key.flatMap((part) => columns.filter((column) => column.name === part)),
        ...columns.filter((column) => !isKey(column)),
      ]
    : columns;
  // A key that is one number is stored as the row id, with a null in its place.
  const row: Row = stored
    .slice(0, values.length)
    .map((column, index) => [column, values[index] ?? (isKey(column) ? (rowid ?? null) : null)]);
  return row.every(([column, value]) => fits(name, column, value, isKey(column))) ? row : undefined;
}

function fits(table: string, { name, isText, isRequired }: Column, value: Parameter, isKey: boolean): boolean {
  if (value === null) return !isRequired;
  if (typeof value === 'number') return !isText;
  const mustBeJson = PARSED.includes(`${table}.${name}`) || (!isKey && value.startsWith('{"'));
  return isText && (!mustBeJson || isJson(value));
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
