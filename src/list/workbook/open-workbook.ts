import { messageOf, quote } from '../../common/errors';
import { headingKey } from '../../sms/headings';
import { tryNumber } from '../../sms/phone';
import { findLayout } from '../layout';
import { ListError } from '../list-error';
import { type ColumnChoice, looksLikePhone, namesPhones } from '../phone-column';
import { type Layout, type ListRecord, SAMPLE_RECORDS, type Table } from '../table';
import { Archive } from './archive';
import { type Book, readBook, type Sheet } from './book';
import { SheetReader, type SheetRecord } from './sheet-reader';

const LONGEST_CAUSE = 100;

export interface SheetChoice extends ColumnChoice {
  /** The name that the user gave, if any. */
  sheet: string;
}

/** Opens the sheet of an .xlsx workbook that holds the list. Rejects with `ListError`. */
export async function openWorkbook(file: Buffer, choice: SheetChoice): Promise<Table> {
  try {
    const book = await readBook(await Archive.open(file), choice.country);
    const { sheet, records } = await (choice.sheet ? namedSheet(book, choice) : firstWithPhones(book, choice));
    const layout = layoutOf(sheet, records, choice);
    const read: Table['read'] = async (take) => {
      const judge = (record: SheetRecord): void => take({ ...record, fault: faultOf(record, layout) });
      // A short list was read whole, perhaps with a million rows that have only a format.
      if (records.length < SAMPLE_RECORDS) records.forEach(judge);
      else await book.archive.read(sheet.path, new SheetReader(book, judge)).catch(refuse);
    };
    return { ...layout, read };
  } catch (cause) {
    return refuse(cause);
  }
}

function refuse(cause: unknown): never {
  if (cause instanceof ListError) throw cause;
  throw new ListError(
    `The workbook is damaged or incomplete (${messageOf(cause).slice(0, LONGEST_CAUSE)}). Save or copy it again, and read it as a single Buffer.`,
  );
}

/** A sheet with its first rows. */
interface Sample {
  sheet: Sheet;
  records: SheetRecord[];
}

const namesOf = (sheets: Sheet[]): string => sheets.map(({ name }) => quote(name)).join(', ');

async function namedSheet(book: Book, choice: SheetChoice): Promise<Sample> {
  const sheet =
    book.sheets.find(({ name }) => name === choice.sheet) ??
    book.sheets.find(({ name }) => headingKey(name) === headingKey(choice.sheet));
  if (sheet) return { sheet, records: await sampleOf(book, sheet) };
  throw new ListError(
    `The workbook has no sheet ${quote(choice.sheet)}. Set "Sheet" to one of: ${namesOf(book.sheets)}.`,
  );
}

/** It never passes over a list that has a fault, since the next sheet may hold people who must not get the text. */
async function firstWithPhones(book: Book, choice: SheetChoice): Promise<Sample> {
  const shown = book.sheets.filter(({ isHidden }) => !isHidden);
  const filled: Sample[] = [];
  for (const sheet of shown) {
    const records = await sampleOf(book, sheet);
    if (holdsList(records, choice)) return { sheet, records };
    if (records.length > 0 && filled.length < 2) filled.push({ sheet, records });
  }
  const [only, another] = filled;
  if (only && !another) return only;
  if (!only && shown.length === book.sheets.length)
    throw new ListError('The workbook is empty. Fill in a header line and rows.');
  const lack = choice.column ? `a column ${quote(choice.column)} with phone numbers` : 'phone numbers';
  throw new ListError(`No sheet in view has ${lack}. Set "Sheet" to one of: ${namesOf(book.sheets)}.`);
}

/** A cover sheet may name a number to call, and a sheet of orders has long numbers of other kinds. */
function holdsList(records: ListRecord[], { column, country }: ColumnChoice): boolean {
  const headed = new Set<number>();
  let unheaded = 0;
  for (const { cells } of records) {
    for (const [index, cell] of cells.entries()) {
      if (looksLikePhone(cell)) {
        if (headed.has(index)) return true;
        if (/^[+0]/.test(cell) || tryNumber(cell, country)) unheaded++;
      } else if (column ? headingKey(cell) === headingKey(column) : namesPhones(cell)) headed.add(index);
    }
  }
  return !column && unheaded > 1;
}

async function sampleOf(book: Book, { path }: Sheet): Promise<SheetRecord[]> {
  const records: SheetRecord[] = [];
  await book.archive.read(path, new SheetReader(book, (record) => records.push(record), SAMPLE_RECORDS));
  return records;
}

function layoutOf({ name }: Sheet, records: ListRecord[], choice: ColumnChoice): Layout {
  try {
    return findLayout(records, choice);
  } catch (cause) {
    throw new ListError(`Sheet ${quote(name)}: ${messageOf(cause)}`);
  }
}

function faultOf({ isHidden, uncomputed }: SheetRecord, { phoneColumn }: Layout): string | undefined {
  if (isHidden) return 'It is hidden or filtered out in the sheet. Show it there, if it should get the text.';
  return uncomputed?.includes(phoneColumn)
    ? 'Its phone number is a formula whose result was not saved. Open the workbook in your spreadsheet program, and save it.'
    : undefined;
}
