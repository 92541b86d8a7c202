import { type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { nextTurn } from '../common/async';
import { quote } from '../common/errors';
import { bestOf, findLayout, hasPhone } from './layout';
import { ListError } from './list-error';
import { type ColumnChoice, looksLikePhone } from './phone-column';
import { isEmpty, type Layout, type ListRecord, SAMPLE_RECORDS, type Table } from './table';

const BYTES_PER_TURN = 16 * 1024;
const SEPARATORS = [',', ';', '\t', '|'];
/** Excel's own way to name the separator. */
const DECLARED = /^"?sep=(.)/i;
/** Those of Portugal, Japan, Brazil, the USA and Israel have as many digits as a phone number. */
const POSTCODE = /^\s*(\d{3,5}-\d{3,4}|\d{7})\s*$/;

/** Throws `ListError`. */
export function openCsv(text: string, choice: ColumnChoice): Table {
  const bytes = Buffer.from(text);
  const declared = DECLARED.exec(text)?.[1];
  const readings = (declared ? [declared] : SEPARATORS).map((each) => readingWith(bytes, each, declared ? 1 : 0));
  const { separator = ',', records = [] } = bestOf(readings) ?? {};
  const layout = findLayout(records, choice);
  return {
    ...layout,
    read: (take) =>
      readRecords(bytes, separator, (record) => take({ ...record, fault: slipIn(record, layout, separator) })),
  };
}

/** The right separator splits the header, sets the phone numbers apart, and splits the most lines. */
function readingWith(
  bytes: Buffer,
  separator: string,
  skipped: number,
): { separator: string; records: ListRecord[]; merits: number[] } {
  const records = parseAtOnce(bytes, { ...optionsFor(separator), to: SAMPLE_RECORDS, skip_records_with_error: true })
    .map(new Lines().record)
    .slice(skipped)
    .filter((record) => !isEmpty(record));
  const split = records.filter(({ cells }) => cells.length > 1);
  const mostlySplit = split.length * 2 > records.length;
  const header = records[records.findIndex(hasPhone) - 1];
  const splitsHeader = mostlySplit && header !== undefined && header.cells.length > 1;
  // In a list of one column, a comma belongs to its cell.
  return {
    separator,
    records,
    merits: [Number(splitsHeader), records.filter(hasPhone).length, mostlySplit ? split.length : -split.length],
  };
}

function optionsFor(delimiter: string): Options {
  return { delimiter, record_delimiter: '\n', relax_quotes: true, relax_column_count: true, ltrim: delimiter !== '\t' };
}

/** Numbers the records as they come. */
class Lines {
  next = 1;

  record = (cells: string[]): ListRecord => {
    const line = this.next;
    this.next += cells.join('').split('\n').length;
    return { line, cells: cells.map((cell) => cell.trim()) };
  };
}

async function readRecords(bytes: Buffer, separator: string, take: (record: ListRecord) => void): Promise<void> {
  const lines = new Lines();
  const parser = parse({ ...optionsFor(separator), on_record: (cells) => void take(lines.record(cells)) });
  const failed = new Promise((resolve) => parser.on('error', resolve).on('end', resolve).resume());
  for (let start = 0; start < bytes.length && !parser.destroyed; start += BYTES_PER_TURN) {
    parser.write(bytes.subarray(start, start + BYTES_PER_TURN));
    await nextTurn();
  }
  parser.end();
  if (await failed)
    throw new ListError(`Line ${lines.next} has a quotation mark that is not closed. Close or remove it.`);
}

/** Cells that have slipped would put one person's data in another place of the text, or in another person's. */
function slipIn({ cells }: ListRecord, layout: Layout, separator: string): string | undefined {
  if (cells.slice(layout.headings.length).some(Boolean)) {
    return `It has more cells than the header. Put quotation marks around a cell that holds ${quote(separator)}.`;
  }
  return cells.some((cell) => cell.includes('\n')) && joinsRows(cells, layout, separator)
    ? 'A quotation mark joins it with the rows below, so those are left out too. Close or remove it.'
    : undefined;
}

/** Whether its lines would be rows of their own without the quotation marks, as those of an address would not. */
function joinsRows(cells: string[], { headings, phoneColumn }: Layout, separator: string): boolean {
  const rows = cells
    .map((cell) => (cell.includes('\n') ? cell : cell.replaceAll(separator, ' ')))
    .join(separator)
    .split('\n')
    .map((line) => line.split(separator))
    .filter(({ [phoneColumn]: cell = '' }) => looksLikePhone(cell) && !POSTCODE.test(cell));
  // A note may name somebody's number, but hardly in a line as wide as the header.
  return rows.length > 1 && rows.slice(1).some(({ length }) => length >= Math.min(cells.length, headings.length));
}
