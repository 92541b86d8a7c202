import { numberingPlans } from '../sms/numbering-plans';
import { headingKey } from '../sms/headings';
import { fold } from '../sms/words';
import { CONTACT_PHONE, namesMobiles, SEVERAL } from './phone-column';
import type { ContactPhone, Layout } from './table';

/** An address book has several numbers for a person, who must get one text. */

const TAKES_NO_TEXTS = /fax|pager/;

/** Reads the numbers in a row of a Google Contacts export. Undefined for any other list. */
export function contactPhonesIn(
  { headings, phoneColumn }: Layout,
  isChosen: boolean,
): ((cells: string[]) => ContactPhone[]) | undefined {
  const keys = headings.map(headingKey);
  if (!CONTACT_PHONE.test(keys[phoneColumn] ?? '')) return undefined;
  const columns = keys.flatMap((key, value) => {
    const name = CONTACT_PHONE.exec(key)?.[1];
    if (!name || (isChosen && value !== phoneColumn)) return [];
    return [{ value, label: keys.findIndex((other) => other === `${name}type` || other === `${name}label`) }];
  });
  return (cells) =>
    columns.flatMap(({ value, label }) => {
      const labels = (cells[label] ?? '').split(SEVERAL);
      const numbers = (cells[value] ?? '').split(SEVERAL);
      return numbers.map((typed, index) => ({ typed: typed.trim(), label: labels[index] ?? labels[0] ?? '' }));
    });
}

/** The number that is likeliest to be the person's mobile, as it was typed. Throws if there is none. */
export function mobileOf(phones: ContactPhone[], tryRead: (typed: string) => string | undefined): string {
  const ranked = phones
    .filter(({ typed, label }) => typed !== '' && !TAKES_NO_TEXTS.test(fold(label)))
    .map(({ typed, label }) => ({ typed, rank: rankOf(tryRead(typed), namesMobiles(label)) }));
  const best = ranked.reduce((first, other) => (other.rank > first.rank ? other : first), { typed: '', rank: 0 });
  if (best.rank === 0) throw new Error('It has no mobile number. Add one, or label its number as Mobile.');
  return best.typed;
}

/** A number that cannot be read is still chosen if there is no better, so that its fault is named. */
function rankOf(number: string | undefined, isLabelledMobile: boolean): number {
  if (!number?.startsWith('+')) return isLabelledMobile ? 3 : 1;
  // Labels are often left at their default, and some countries' plans do not tell mobiles from other phones.
  const type = numberingPlans().parsePhoneNumberFromString(number)?.getType();
  const mayBeMobile = type === undefined || type === 'MOBILE' || type === 'FIXED_LINE_OR_MOBILE';
  if (isLabelledMobile) return mayBeMobile ? 6 : 4;
  if (type === 'MOBILE') return 5;
  return mayBeMobile ? 2 : 0;
}
