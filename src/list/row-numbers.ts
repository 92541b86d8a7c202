import { messageOf, quote } from '../common/errors';
import { dialled } from '../sms/numbering-plans';
import { isSlip, NumberError, type NumberRules, readNumber, splitRecipients, tryNumber } from '../sms/phone';
import { contactPhonesIn, mobileOf } from './contacts';
import { type ColumnChoice, SEVERAL } from './phone-column';
import { completerFor } from './row-country';
import type { Layout, ListRecord } from './table';

/** The numbers that each row's text goes to, as they were typed or as the row completes them. The reader throws for a row that has none. */
export function typedNumbersIn(layout: Layout, { column, country }: ColumnChoice): (record: ListRecord) => string[] {
  const { headings, phoneColumn } = layout;
  const phonesIn = contactPhonesIn(layout, column !== '');
  const complete = completerFor(headings, country);
  return ({ cells, phones = phonesIn?.(cells) }) => {
    const cell = cells[phoneColumn] ?? '';
    const ofContact = phones ?? (cell.includes(SEVERAL) && cell.split(SEVERAL).map((typed) => ({ typed, label: '' })));
    if (ofContact)
      return [
        complete(
          mobileOf(ofContact, (typed) => tryNumber(typed, country)),
          cells,
        ),
      ];
    const typed = splitRecipients(cell).map(String);
    if (typed.length > 0) return typed.map((each) => complete(each, cells));
    throw new Error(`Its ${quote(headings[phoneColumn])} is empty. Fill in a phone number.`);
  };
}

/** A row's `to`. */
export function recipientsOf(typed: string[], rules: NumberRules): string {
  const numbers = typed.map((each) => {
    const number = readNumber(each, rules);
    if (rules.foreignNumbers === 'never') checkLength(each, number, rules.country);
    // In a list of people, a few digits are an extension or a slip, and not a short code.
    if (number.startsWith('+')) return number;
    throw new Error(`The recipient ${quote(each)} is too short for a phone number. Write it in full.`);
  });
  return numbers.join(', ');
}

/** A + before a national number makes its first digits a country code. */
function checkLength(typed: string, number: string, country: string | undefined): void {
  if (!number.startsWith('+') || dialled(number)) return;
  const national = country ? dialled(number.slice(1), country.toUpperCase()) : undefined;
  if (!national && !isSlip(number)) return;
  const remedy = national ? `Write ${national.number} if you mean that.` : 'Check its digits.';
  throw new Error(`The recipient ${quote(typed)} is not a possible number with that country code. ${remedy}`);
}

export const lacksCountry = (error: unknown): boolean => error instanceof NumberError && error.problem === 'noCountry';

/** The advice is about the list node's own Country. */
export const forListNode = (problem: unknown): string => messageOf(problem).replaceAll('the provider', 'the list node');
