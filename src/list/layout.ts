import { headingKey } from '../sms/headings';
import { ListError } from './list-error';
import { type ColumnChoice, findPhoneColumn, looksLikePhone, namesPhones } from './phone-column';
import { type CsvRecord, isEmpty, sampleRecords } from './records';

const SEPARATORS = [',', ';', '\t', '|'];
/** Excel's own way to name the separator. */
const DECLARED = /^"?sep=(.)/i;

/** Where a file keeps what. */
export interface Layout {
  separator: string;
  /** The rows start after this line. */
  headerLine: number;
  /** Empty for a column that has none. */
  headings: string[];
  phoneColumn: number;
}

/** Works out the layout from the first records. Throws `ListError`. */
export function findLayout(bytes: Buffer, choice: ColumnChoice): Layout {
  const declared = DECLARED.exec(bytes.toString('utf8', 0, 16))?.[1];
  const { separator, records } = (declared ? [declared] : SEPARATORS)
    .map((candidate) => readingWith(bytes, candidate, declared ? 1 : 0))
    .reduce((best, other) => (isBetter(other.merits, best.merits) ? other : best));
  if (records.length === 0) throw new ListError('The list is empty. Give a CSV file with a header line and rows.');

  const header = findHeader(records, choice.column);
  if (!header) {
    if (records.every(({ cells }) => !cells.slice(1).some(Boolean)) && records.some(hasPhone)) {
      return { separator, headerLine: declared ? 1 : 0, headings: ['to'], phoneColumn: 0 };
    }
    throw new ListError('The list has no header line. Add a first line that names its columns, such as name;phone.');
  }
  const headings = distinct(header.cells);
  const rows = records.filter(({ line }) => line > header.line).map(({ cells }) => cells);
  return { separator, headerLine: header.line, headings, phoneColumn: findPhoneColumn(headings, rows, choice) };
}

const hasPhone = ({ cells }: CsvRecord): boolean => cells.some((cell) => looksLikePhone(cell));
const filled = ({ cells }: CsvRecord): number => cells.filter(Boolean).length;

/** Compares two lists of merits, of which the earlier count first. */
function isBetter(merits: number[], others: number[]): boolean {
  return (merits.map((merit, index) => merit - (others[index] ?? 0)).find(Boolean) ?? 0) > 0;
}

/** The right separator sets the phone numbers apart, and splits the most lines. */
function readingWith(
  bytes: Buffer,
  separator: string,
  skipped: number,
): { separator: string; records: CsvRecord[]; merits: number[] } {
  const records = sampleRecords(bytes, separator)
    .slice(skipped)
    .filter((record) => !isEmpty(record));
  const split = records.filter(({ cells }) => cells.length > 1);
  const mostlySplit = split.length * 2 > records.length;
  // In a list of one column, a comma belongs to its cell.
  return { separator, records, merits: [records.filter(hasPhone).length, mostlySplit ? split.length : -split.length] };
}

/** A title or notes may stand above the header, and the first rows below it may lack their numbers. */
function findHeader(records: CsvRecord[], column: string): CsvRecord | undefined {
  const isWanted = (cell: string): boolean => (column ? headingKey(cell) === headingKey(column) : namesPhones(cell));
  const lastRow = records.findLast(hasPhone);
  const phoneCells = lastRow?.cells.flatMap((cell, index) => (looksLikePhone(cell) ? [index] : [])) ?? [];
  const firstRow = records.find(hasPhone)?.line ?? Infinity;
  const candidates = records.flatMap((record, index) => {
    const { line, cells } = record;
    const overPhones = lastRow ? phoneCells.map((at) => cells[at] ?? '') : cells;
    const isNamed = overPhones.some(isWanted);
    const mayBeHeader = line < firstRow || (isNamed && line < (lastRow?.line ?? 0));
    if (!mayBeHeader || hasPhone(record) || !overPhones.some((cell) => /\p{L}{2}/u.test(cell))) return [];
    const followsGap = (records[index - 1]?.line ?? line) < line - 1;
    // Of two that name the numbers, the upper is a title. Of two that do not, the lower is a row without its number.
    const place = isNamed && line < firstRow ? line : -line;
    return [
      {
        record,
        merits: [Number(isNamed), Number(line < firstRow), filled(record), Number(followsGap && !isNamed), place],
      },
    ];
  });
  return candidates.reduce<(typeof candidates)[number] | undefined>(
    (best, other) => (!best || isBetter(other.merits, best.merits) ? other : best),
    undefined,
  )?.record;
}

/** A second column with the same heading must not overwrite the first. */
function distinct(headings: string[]): string[] {
  const counts = new Map<string, number>();
  return headings.map((heading) => {
    const count = (counts.get(heading) ?? 0) + 1;
    counts.set(heading, count);
    return heading && count > 1 ? `${heading} ${count}` : heading;
  });
}
