import { quote } from '../common/errors';
import { numberingPlans } from '../sms/numbering-plans';
import { headingKey } from '../sms/headings';
import { fold } from '../sms/words';
import { CONTACT_PHONE, namesMobiles, SEVERAL } from './phone-column';
import type { ContactPhone, Layout } from './table';
import { isPlain } from './whose-number';

/** An address book has several numbers for a person, who must get one text. */

const TAKES_NO_TEXTS = /fax|pager/;
const PREFERRED = /\bpref\b|^\s*\*/i;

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
  const usable = phones.filter(({ typed, label }) => typed !== '' && !TAKES_NO_TEXTS.test(fold(label)));
  const [best] = usable
    .filter(({ label }) => isPlain(label))
    .map(({ typed, label }) => ({
      typed,
      rank: rankOf(tryRead(typed), namesMobiles(label)),
      preference: Number(PREFERRED.test(label)),
    }))
    .sort((a, b) => b.rank - a.rank || b.preference - a.preference);
  if (best?.rank) return best.typed;
  const other = usable.find(({ label }) => !isPlain(label));
  throw new Error(
    other
      ? `The label of ${quote(other.typed)} may mean that it is somebody else's, or out of use. Label the person's own number as Mobile.`
      : 'It has no mobile number. Add one, or label its number as Mobile.',
  );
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
