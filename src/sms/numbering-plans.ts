import type * as Core from 'libphonenumber-js/core';
import type * as Library from 'libphonenumber-js/max';

export type { CountryCode } from 'libphonenumber-js/max';

let library: typeof Library | undefined;

/** The plans take 10 MB in each thread, and numbers that are written in full never need them. */
export function numberingPlans(): typeof Library {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- The callers cannot wait for an import.
  return (library ??= require('libphonenumber-js/max') as typeof Library);
}

export const CLEAN_INTERNATIONAL = /^\+[1-9]\d{6,14}$/;

export function isCountry(code: string): boolean {
  return numberingPlans().isSupportedCountry(code.toUpperCase());
}

export function callingCodeOf(country: string): string {
  return numberingPlans().getCountryCallingCode(country as Library.CountryCode);
}

/** The valid number that these digits reach when they are dialled in the country. With a +, they need no country. */
export function dialled(digits: string, country?: string): Library.PhoneNumber | undefined {
  const parsed = numberingPlans().parsePhoneNumberFromString(digits, country as Library.CountryCode | undefined);
  return parsed?.isValid() && CLEAN_INTERNATIONAL.test(parsed.number) ? parsed : undefined;
}

export function mayBeMobile(number: Library.PhoneNumber): boolean {
  return number.getType()?.includes('MOBILE') ?? false;
}

type LineType = 'MOBILE' | 'FIXED_LINE';

/** What the library's plans have beyond its typings. */
interface Plan {
  nationalPrefix(): string | 0 | undefined;
  type(name: LineType): { pattern(): string } | undefined;
}

function planOf(country: string): Plan {
  /* eslint-disable @typescript-eslint/no-require-imports -- As above. Only the core exports the class to `require`. */
  const { Metadata } = require('libphonenumber-js/core') as typeof Core;
  const metadata = new Metadata(require('libphonenumber-js/max/metadata') as Core.MetadataJson);
  /* eslint-enable @typescript-eslint/no-require-imports */
  metadata.selectNumberingPlan(country as Library.CountryCode);
  return metadata.numberingPlan as unknown as Plan;
}

const spellings = new Map<string, RegExp>();

/** Matches a country's numbers of one type, as they are dialled there. It is far quicker than parsing. */
function spellingOf(country: string, type: LineType): RegExp {
  let spelling = spellings.get(country + type);
  if (!spelling) {
    const plan = planOf(country);
    // A plan that does not tell mobiles from fixed lines has one pattern for both.
    const pattern = plan.type(type)?.pattern() || plan.type('FIXED_LINE')?.pattern();
    spelling = new RegExp(`^(?:${callingCodeOf(country)})?(?:${plan.nationalPrefix() || ''})?(?:${pattern})$`);
    spellings.set(country + type, spelling);
  }
  return spelling;
}

/** Whether the digits would be such a number of the country with one digit more or one fewer. */
export function isOneDigitFrom(digits: string, country: string, type: LineType): boolean {
  const spelling = spellingOf(country, type);
  for (let at = 0; at <= digits.length; at++) {
    const [before, after] = [digits.slice(0, at), digits.slice(at)];
    if (after && spelling.test(before + after.slice(1))) return true;
    for (let digit = 0; digit <= 9; digit++) if (spelling.test(before + digit + after)) return true;
  }
  return false;
}
