import { headingKey } from '../sms/headings';
import { ListError } from './list-error';
import { type ColumnChoice, findPhoneColumn, looksLikePhone, mayNamePhones } from './phone-column';
import type { Layout, ListRecord } from './table';

/** Works out the layout from the first records that are not empty. Throws `ListError`. */
export function findLayout(records: ListRecord[], choice: ColumnChoice): Layout {
  const [first] = records;
  if (!first) throw new ListError('The list is empty. Give a file with a header line and rows.');

  const header = findHeader(records, choice.column);
  if (!header) {
    if (records.every(({ cells }) => !cells.slice(1).some(Boolean)) && records.some(hasPhone)) {
      return { headerLine: first.line - 1, headings: ['to'], phoneColumn: 0 };
    }
    throw new ListError('The list has no header line. Add a first line that names its columns, such as name;phone.');
  }
  const headings = distinct(header.cells);
  const rows = records.filter(({ line }) => line > header.line).map(({ cells }) => cells);
  return {
    headerLine: header.line,
    headings,
    phoneColumn: findPhoneColumn(headings, rows, choice, header.isColumnHidden),
  };
}

export const hasPhone = ({ cells }: ListRecord): boolean => cells.some((cell) => looksLikePhone(cell));
const filled = ({ cells }: ListRecord): number => cells.filter(Boolean).length;

/** The first of those with the best merits, of which the earlier count first. */
export function bestOf<Choice extends { merits: number[] }>(choices: Choice[]): Choice | undefined {
  const isBetter = ({ merits }: Choice, other: Choice): boolean =>
    (merits.map((merit, index) => merit - (other.merits[index] ?? 0)).find(Boolean) ?? 0) > 0;
  return choices.reduce<Choice | undefined>(
    (best, other) => (!best || isBetter(other, best) ? other : best),
    undefined,
  );
}

/** A title or notes may stand above the header, and the first rows below it may lack their numbers. */
function findHeader(records: ListRecord[], column: string): ListRecord | undefined {
  const isWanted = (cell: string): boolean => (column ? headingKey(cell) === headingKey(column) : mayNamePhones(cell));
  const lastRow = records.findLast(hasPhone);
  const phoneCells = lastRow?.cells.flatMap((cell, index) => (looksLikePhone(cell) ? [index] : [])) ?? [];
  const firstRow = records.find(hasPhone)?.line ?? Infinity;
  const overPhones = ({ cells }: ListRecord): string[] => (lastRow ? phoneCells.map((at) => cells[at] ?? '') : cells);
  const worded = new Set(
    records.filter((record) => !hasPhone(record) && overPhones(record).some((cell) => /\p{L}{2}/u.test(cell))),
  );
  // A title such as "SMS list for May" speaks of phones too, but a fuller line follows it.
  const isTitle = (record: ListRecord): boolean =>
    (filled(record) === 1 || overPhones(record).every((cell) => !isWanted(cell) || cell.includes(' '))) &&
    [...worded].some((other) => other.line > record.line && other.line < firstRow && filled(other) > filled(record));

  const candidates = records.flatMap((record, index) => {
    if (!worded.has(record)) return [];
    const { line } = record;
    const isNamed = overPhones(record).some(isWanted) && (Boolean(column) || !isTitle(record));
    if (line >= firstRow && !(isNamed && line < (lastRow?.line ?? 0))) return [];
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
  return bestOf(candidates)?.record;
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
