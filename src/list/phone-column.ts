import { quote } from '../common/errors';
import { headingKey } from '../sms/headings';
import { splitRecipients, tryNumber } from '../sms/phone';
import { fold } from '../sms/words';
import { ListError } from './list-error';
import { isPlain, isSomebodyElses, namesIdentifiers } from './whose-number';

/** Words in a heading, without their accents. The first kind goes before the second. */
const MOBILE = /\b(mobil\w*|movil\w*|cell\w*|celular\w*|cel|telemovel|handy\w*|portable|gsm|msisdn|sms)\b/;
const PHONE = /phone|\b(telef\w*|tel|telf|tlf|tfno|tlfno|rufnummer|recipient|destinatario)\b/;
/** These head other numbers too, so they help to find the header but do not settle the column. */
const NUMBER = /^(nummer|numbers?|numeros?|numer|contacto?|kontakt|whatsapp)$/;
/** The key of a heading in an export of Google Contacts, which puts `SEVERAL` between the values in a cell. */
export const CONTACT_PHONE = /^(phone\d+)value$/;
export const SEVERAL = ':::';
const DIGITS_AND_MARKS = /^(tel:)?[\p{Nd}\p{Pd}\p{Cf}\s+＋()./'"=]+$/iu;
const SCIENTIFIC = /^\d[.,]\d+e\+?\d+$/i;
const ZERO_DECIMALS = /,0+$/;
const DATE = /^(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})$/;
const FEWEST_DIGITS = 7;
/** A longer cell is a note. Passing over it keeps the search for the layout quick. */
const LONGEST_CELL = 500;

/** Whether a cell is meant as one or more phone numbers, valid or not. */
export function looksLikePhone(cell: string = ''): boolean {
  if (cell.length < FEWEST_DIGITS || cell.length > LONGEST_CELL) return false;
  const isNumber = (part: string): boolean =>
    SCIENTIFIC.test(part) ||
    (DIGITS_AND_MARKS.test(part) && !DATE.test(part) && part.replace(/\P{Nd}/gu, '').length >= FEWEST_DIGITS);
  const parts = splitRecipients(cell.split(SEVERAL)).map((part) => String(part).replace(ZERO_DECIMALS, ''));
  return parts.length > 0 && parts.every(isNumber);
}

const isTo = (heading: string): boolean => headingKey(heading) === 'to';
export const namesMobiles = (words: string): boolean => MOBILE.test(fold(words));

export function namesPhones(heading: string): boolean {
  if (heading.length > LONGEST_CELL || !/\p{L}/u.test(heading)) return false;
  return isTo(heading) || namesMobiles(heading) || PHONE.test(fold(heading));
}

export const mayNamePhones = (heading: string): boolean => namesPhones(heading) || NUMBER.test(fold(heading));

export interface ColumnChoice {
  /** The heading that the user gave, if any. */
  column: string;
  country: string;
}

/** The index of the column of phone numbers. It never guesses between two. Throws `ListError`. */
export function findPhoneColumn(
  headings: string[],
  rows: string[][],
  { column, country }: ColumnChoice,
  isHidden?: (column: number) => boolean,
): number {
  const listed = (names: string[]): string => names.map((name) => quote(name)).join(', ');
  if (column) {
    const exact = headings.indexOf(column);
    const index = exact >= 0 ? exact : headings.findIndex((heading) => headingKey(heading) === headingKey(column));
    if (index >= 0) return index;
    throw new ListError(`The list has no column ${quote(column)}. Set "Column" to one of: ${listed(headings)}.`);
  }

  const columns = headings
    .map((heading, index) => ({
      heading,
      index,
      cells: rows.flatMap((row) => row[index] || []),
    }))
    .filter(({ index }) => !isHidden?.(index));
  const withNumbers = columns.filter(({ cells }) => cells.some((cell) => looksLikePhone(cell)));
  const isValid = (cell: string): boolean => looksLikePhone(cell) && tryNumber(cell, country) !== undefined;
  const plain = withNumbers.filter(({ heading }) => isPlain(heading));
  const mayBeMeant = withNumbers.filter(
    ({ heading, cells }) =>
      namesPhones(heading) ||
      ((mayNamePhones(heading) || !namesIdentifiers(heading)) && cells.filter(isValid).length * 2 >= cells.length),
  );
  const likeliestFirst = [
    withNumbers.filter(({ heading }) => isTo(heading)),
    // The first stands for all of a contact's numbers.
    columns.filter(({ heading }) => CONTACT_PHONE.test(headingKey(heading))).slice(0, 1),
    plain.filter(({ heading }) => namesMobiles(heading)),
    plain.filter(({ heading }) => namesPhones(heading)),
    // No other column may stand in for one of phone numbers that is empty or spoilt.
    columns.filter(({ heading }) => namesPhones(heading) && isPlain(heading)),
    mayBeMeant.some(({ heading }) => namesPhones(heading)) ? mayBeMeant : [],
    columns.filter(({ heading }) => namesPhones(heading)),
    mayBeMeant,
  ];
  const found = likeliestFirst.find(({ length }) => length > 0) ?? [];
  const only = found.length === 1 ? found[0] : undefined;
  if (only && !isSomebodyElses(only.heading)) return only.index;
  const doubtful = only ?? withNumbers.find(({ cells }) => found.length === 0 && cells.some(isValid));
  if (doubtful) {
    throw new ListError(
      `The column ${quote(doubtful.heading)} may not hold these people's own phone numbers. Set "Column" to one of: ${listed(headings)}.`,
    );
  }
  throw new ListError(
    found.length > 1
      ? `Several columns may hold the phone numbers: ${listed(found.map(({ heading }) => heading))}. Set "Column" to one of them.`
      : `No column holds phone numbers that are in view and can be read. Set "Country" if they are national, or set "Column" to one of: ${listed(headings)}.`,
  );
}
