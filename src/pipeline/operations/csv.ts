import { oneOf } from './params';

/** CSV that a spreadsheet reads as it was meant. */

export const SEPARATOR = oneOf([',', ';']);

/** Excel reads a file as UTF-8 only if it begins with this. */
const BYTE_ORDER_MARK = '\uFEFF';

/** A `localTime` is written so that a spreadsheet takes it for a date and a time. */
export type Cell = string | number | { localTime: number } | undefined;

/** Gives a piece for each page, and the heading with the first. */
export async function* csvOf<Row>(
  columns: Record<string, (row: Row) => Cell>,
  pages: AsyncIterable<Row[]>,
  separator: string,
): AsyncGenerator<string> {
  const readers = Object.values(columns);
  const lineOf = (row: Row): string => `${readers.map((read) => cellOf(read(row), separator)).join(separator)}\r\n`;
  let heading = BYTE_ORDER_MARK + Object.keys(columns).join(separator) + '\r\n';
  for await (const page of pages) {
    yield heading + page.map(lineOf).join('');
    heading = '';
  }
}

/**
 * A spreadsheet runs what looks like a formula, and rewrites what looks like a number, a date or a time, such as 004711,
 * 1E5 or 3/4. Only a short whole number comes out as it went in. An apostrophe in front keeps the others as text.
 */
function wouldChange(text: string): boolean {
  if (/^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text)) return true;
  const isNumeric = /\d/.test(text) && /^[\d\s.,:/()%$€£-]+(?:e[+-]?\d+|[ap]m)?$/i.test(text);
  return isNumeric && !/^(?:0|[1-9]\d{0,10})$/.test(text);
}

function cellOf(value: Cell, separator: string): string {
  if (value === undefined) return '';
  if (typeof value === 'object') return new Date(value.localTime).toISOString().slice(0, 19).replace('T', ' ');
  // Where a semicolon separates the cells, spreadsheets expect a decimal comma.
  if (typeof value === 'number') return separator === ';' ? String(value).replace('.', ',') : String(value);
  const text = wouldChange(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}
