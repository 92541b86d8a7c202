import { quote, SmsError } from '../../common/errors';
import { numberingPlans } from '../../sms/numbering-plans';
import { isCountry, readNumber } from '../../sms/phone';
import { isBlank, parseSettings, type SettingsTable } from '../../sms/settings';
import type { QueryParams } from '../adapter';

const PARAMS = { countries: { type: 'list', default: '' } } as const satisfies SettingsTable;

/** The countries that a `prices` query asks about: those listed, else that of the number `to`, else the node's own. */
export function countriesOf(params: QueryParams, ownCountry: string): string[] {
  const { countries } = parseSettings(PARAMS, params);
  const stranger = countries.find((country) => !isCountry(country));
  if (stranger) {
    throw new SmsError('invalid_option', `"countries" takes two-letter codes such as ES, not ${quote(stranger)}.`);
  }
  if (countries.length > 0) return [...new Set(countries.map((country) => country.toUpperCase()))];
  const country = isBlank(params.to)
    ? ownCountry
    : numberingPlans().parsePhoneNumberFromString(readNumber(params.to, ownCountry))?.country;
  if (country) return [country];
  throw new SmsError('invalid_option', 'Prices are given by country. Add "countries", such as ES, to msg.payload.');
}
