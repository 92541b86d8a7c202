import type { SqliteFile } from './file';

export interface Column {
  name: string;
  isText: boolean;
  isRequired: boolean;
}

export interface Table {
  name: string;
  columns: Column[];
  /** The names of its primary key's columns, in order. */
  key: string[];
  withoutRowid: boolean;
  rootPage: number;
}

/** The file's own account of its tables, so that code which serves them all needs no list of them. */
export function tablesOf(file: SqliteFile): Table[] {
  const tables = file.query<[string, number, string]>(
    "SELECT name, rootpage, sql FROM store.sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'",
  );
  return tables.map(([name, rootPage, sql]) => {
    const columns = file.query<[name: string, type: string, required: number, keyPosition: number]>(
      `SELECT name, type, "notnull", pk FROM pragma_table_info($1, 'store')`,
      [name],
    );
    return {
      name,
      columns: columns.map(([name, type, required]) => ({
        name,
        isText: /text/i.test(type),
        isRequired: required > 0,
      })),
      key: columns
        .filter((column) => column[3] > 0)
        .sort((a, b) => a[3] - b[3])
        .map(([name]) => name),
      withoutRowid: /WITHOUT ROWID\s*$/i.test(sql),
      rootPage,
    };
  });
}
