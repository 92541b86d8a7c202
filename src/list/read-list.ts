import { messageOf, quote } from '../common/errors';
import { readNumber, splitRecipients } from '../sms/phone';
import { decodeFile, type Decoding } from './decode';
import { findLayout, type Layout } from './layout';
import { type ColumnChoice, looksLikePhone } from './phone-column';
import { type CsvRecord, isEmpty, readRecords } from './records';

export type Row = Record<string, string>;

export interface UnusableRow {
  /** In the file, from 1. */
  line: number;
  cause: string;
  row: Row;
}

export interface List {
  /** Each has its cells under their headings, and `to`. */
  rows: Row[];
  unusable: UnusableRow[];
}

/** Reads a CSV file as people save it. Rejects with `ListError` if it cannot be read as a whole. */
export async function readList(file: unknown, options: Decoding & ColumnChoice): Promise<List> {
  const bytes = Buffer.from(decodeFile(file, options));
  const layout = findLayout(bytes, options);
  const list: List = { rows: [], unusable: [] };
  await readRecords(bytes, layout.separator, (record) => {
    if (record.line <= layout.headerLine || isEmpty(record)) return;
    const row = rowOf(record, layout);
    try {
      checkShape(record, layout);
      list.rows.push({ ...row, to: recipientsOf(record, layout, options.country) });
    } catch (error) {
      list.unusable.push({ line: record.line, cause: messageOf(error), row });
    }
  });
  return list;
}

function rowOf({ cells }: CsvRecord, { headings }: Layout): Row {
  const named = headings.flatMap((heading, index) => (heading ? [[heading, cells[index] ?? '']] : []));
  const others = cells.flatMap((cell, index) => (cell && !headings[index] ? [[`column ${index + 1}`, cell]] : []));
  return Object.fromEntries([...named, ...others]) as Row;
}

/** Cells that have slipped would put one person's data in another place of the text, or in another person's. */
function checkShape({ cells }: CsvRecord, { headings, separator }: Layout): void {
  if (cells.slice(headings.length).some(Boolean)) {
    throw new Error(
      `It has more cells than the header. Put quotation marks around a cell that holds ${quote(separator)}.`,
    );
  }
  const isRow = (line: string): boolean =>
    line.includes(separator) && line.split(separator).some((cell) => looksLikePhone(cell));
  if (cells.some((cell) => cell.includes('\n') && cell.split('\n').some(isRow))) {
    throw new Error('A quotation mark joins it with the rows below, so those are left out too. Close or remove it.');
  }
}

function recipientsOf({ cells }: CsvRecord, { headings, phoneColumn }: Layout, country: string): string {
  const typed = splitRecipients(cells[phoneColumn]);
  if (typed.length === 0) throw new Error(`Its ${quote(headings[phoneColumn])} is empty. Fill in a phone number.`);
  return typed.map((number) => recipientOf(number, country)).join(', ');
}

function recipientOf(typed: unknown, country: string): string {
  let number: string;
  try {
    number = readNumber(typed, country);
  } catch (error) {
    throw new Error(messageOf(error).replaceAll('the provider', 'the list node'), { cause: error });
  }
  // In a list of people, a few digits are an extension or a slip, and not a short code.
  if (number.startsWith('+')) return number;
  throw new Error(`The recipient ${quote(typed)} is too short for a phone number. Write it in full.`);
}
