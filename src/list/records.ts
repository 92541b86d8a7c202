import { type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { nextTurn } from '../common/async';
import { ListError } from './list-error';

const BYTES_PER_TURN = 16 * 1024;
const SAMPLE_RECORDS = 300;

/** A line of the file, or several if a cell has line breaks. */
export interface CsvRecord {
  /** Where it starts, from 1. */
  line: number;
  cells: string[];
}

export const isEmpty = ({ cells }: CsvRecord): boolean => cells.every((cell) => cell === '');

function optionsFor(delimiter: string): Options {
  return { delimiter, record_delimiter: '\n', relax_quotes: true, relax_column_count: true, ltrim: delimiter !== '\t' };
}

/** Numbers the records as they come. */
class Lines {
  next = 1;

  record = (cells: string[]): CsvRecord => {
    const line = this.next;
    this.next += cells.join('').split('\n').length;
    return { line, cells: cells.map((cell) => cell.trim()) };
  };
}

/** The first records, as far as they can be read with this separator. */
export function sampleRecords(bytes: Buffer, separator: string): CsvRecord[] {
  const options = { ...optionsFor(separator), to: SAMPLE_RECORDS, skip_records_with_error: true };
  return parseAtOnce(bytes, options).map(new Lines().record);
}

/** Gives every record to `take`, and lets other flows run meanwhile. */
export async function readRecords(bytes: Buffer, separator: string, take: (record: CsvRecord) => void): Promise<void> {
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
