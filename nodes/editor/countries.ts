import { numberingPlans } from '../../src/sms/numbering-plans';

/** What people write that is neither a country's code nor its name. */
const ALIASES: Record<string, string> = { uk: 'GB', england: 'GB', el: 'GR', usa: 'US', eeuu: 'US', uae: 'AE' };

/** The code of the country that somebody who typed `UK`, `Spain` or `+34` probably meant. */
export function countryMeant(typed: string): string | undefined {
  const text = typed.replace(/\./g, '').trim().toLowerCase();
  if (Object.hasOwn(ALIASES, text)) return ALIASES[text];
  const plans = numberingPlans();
  const names = [RED.i18n.lang(), 'en'].map((language) => new Intl.DisplayNames(language, { type: 'region' }));
  const { compare } = new Intl.Collator('en', { sensitivity: 'base' });
  const [country, another] = plans
    .getCountries()
    .filter(
      (code) =>
        plans.getCountryCallingCode(code) === text.replace(/^(\+|00)/, '') ||
        names.some((name) => compare(name.of(code) ?? '', text) === 0),
    );
  return another ? undefined : country;
}
