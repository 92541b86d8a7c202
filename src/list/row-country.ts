import { quote } from '../common/errors';
import { headingKey } from '../sms/headings';
import { dialled, mayBeMobile, numberingPlans } from '../sms/numbering-plans';
import { typedDigits } from '../sms/phone';

/** A list may keep the start of each number, or its country, in a column of its own. */

const PREFIX =
  /^(tel|telefon|phone|mobile|handy|landes|lander)?(prefix|prefixo|prefijo|prefisso|vorwahl|indicatif|indicativo|(country|area|dial|dialling|dialing|calling|countrycalling)code|landercode|cod(igo)?(de)?(pais|area)|ddi|ddd|lada)(de|del)?(pais|pays|telefonico|internacional|tel)?$/;
const COUNTRY = /^(country|countryregion|countryiso|land|pais|pays|paese)$/;
const LANGUAGES = ['en', 'es', 'de', 'fr', 'it', 'pt', 'nl'];
const OTHER_NAMES = { uk: 'GB', gbr: 'GB', usa: 'US', eeuu: 'US', d: 'DE', deu: 'DE', esp: 'ES', fra: 'FR' };

let countries: Map<string, string> | undefined;

function countryNamed(name: string): string | undefined {
  if (!countries) {
    countries = new Map(Object.entries(OTHER_NAMES));
    const names = LANGUAGES.map((language) => new Intl.DisplayNames(language, { type: 'region' }));
    for (const code of numberingPlans().getCountries())
      for (const each of [code, ...names.map((inLanguage) => inLanguage.of(code) ?? code)])
        countries.set(headingKey(each), code);
  }
  return countries.get(headingKey(name));
}

/** Completes a number by its row's prefix or country. The reader throws where they leave it in doubt. */
export function completerFor(headings: string[], country: string): (typed: string, cells: string[]) => string {
  const columns = headings.flatMap((heading, index) => {
    const key = headingKey(heading);
    return PREFIX.test(key) || COUNTRY.test(key) ? [{ heading, index, isTitle: key === 'prefix' }] : [];
  });
  if (columns.length === 0) return (typed) => typed;
  const home = country.toUpperCase();

  return (typed, cells) => {
    const digits = typedDigits(typed);
    if (!digits || /^(\+|00)/.test(digits)) return typed;
    const filled = columns
      .map((column) => ({ ...column, cell: cells[column.index] ?? '' }))
      // "Prefix" also heads Dr and Ms.
      .filter(({ cell, isTitle }) => (isTitle ? /\d/ : /[\p{L}\d]/u).test(cell));
    const prefixes = filled.filter(({ cell }) => /\d/.test(cell));
    const place = filled.find((column) => !prefixes.includes(column));
    const source = prefixes[0] ?? place;
    if (!source) return typed;

    const own = place ? countryNamed(place.cell) : home;
    if (prefixes.length === 0 && own === home) return typed;
    const prefix = prefixes.map(({ cell }) => cell.replace(/[^+\d]/g, '')).join('');
    const readings = prefix ? afterPrefix(prefix, digits, own) : inCountry(digits, own, home);
    const [number, rival] = new Set(readings.filter((each) => each !== undefined));
    if (number && !rival) return number;
    const doubt = rival ? `may be ${number} or ${rival}` : 'is not a valid number';
    throw new Error(
      `The recipient ${quote(typed)} with ${quote(source.cell)} under ${quote(source.heading)} ${doubt}. Write it with + and its country code, or correct that cell.`,
    );
  };
}

type Readings = (string | undefined)[];

function mobileIn(digits: string, country: string | undefined): string | undefined {
  const number = country ? dialled(digits, country) : undefined;
  return number && mayBeMobile(number) ? number.number : undefined;
}

/** Somebody who lives abroad may have kept a mobile from home. */
function inCountry(digits: string, own: string | undefined, home: string): Readings {
  const number = own && dialled(digits, own)?.number;
  return number ? [number, mobileIn(digits, home)] : [];
}

function afterPrefix(prefix: string, digits: string, country: string | undefined): Readings {
  const code = prefix.replace(/^(\+|00)/, '');
  const abroad = ((digits.startsWith(code) && dialled(`+${digits}`)) || dialled(`+${code}${digits}`))?.number;
  if (code !== prefix || !country) return [abroad];
  // A spreadsheet drops both the + of a country code and the zero of an area code.
  if (!prefix.startsWith('0') && abroad) return [abroad, mobileIn(prefix + digits, country)];
  // An area code may belong to a fixed line in another column.
  const whole = digits.startsWith('0') ? dialled(digits, country)?.number : undefined;
  return whole
    ? [whole]
    : [dialled(prefix + digits, country)?.number].flatMap((each) => (each ? [each, mobileIn(digits, country)] : []));
}
