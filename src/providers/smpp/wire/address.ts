import { type CountryCode, numberingPlans } from '../../../sms/numbering-plans';
import { fromNetwork, fromProvider, tryNumber } from '../../../sms/phone';

export interface Address {
  ton: number;
  npi: number;
  address: string;
}

const TON = { unknown: 0, international: 1, national: 2, network: 3, alphanumeric: 5 } as const;
const NPI = { unknown: 0, e164: 1 } as const;
const LONGEST_SHORT_CODE = 6;

export function isPrintableAscii(text: string): boolean {
  return !/[^\x20-\x7e]/.test(text);
}

/** The wire form of a number, short code or name, with the type and plan that most servers expect for it. */
function usualAddress(given: string): Address {
  if (/^\+\d+$/.test(given)) return { ton: TON.international, npi: NPI.e164, address: given.slice(1) };
  if (given === '') return { ton: TON.unknown, npi: NPI.unknown, address: given };
  if (/\D/.test(given)) return { ton: TON.alphanumeric, npi: NPI.unknown, address: given };
  return given.length <= LONGEST_SHORT_CODE
    ? { ton: TON.network, npi: NPI.unknown, address: given }
    : { ton: TON.unknown, npi: NPI.e164, address: given };
}

/** The wire form under a chosen type and plan. The national type is given only to a number of the provider's country. */
export function toAddress(given: string, ton: number | undefined, npi: number | undefined, country: string): Address {
  const address = usualAddress(given);
  address.npi = npi ?? address.npi;
  if (ton === TON.national && address.ton === TON.international && country !== '') {
    const callingCode = numberingPlans().getCountryCallingCode(country as CountryCode);
    if (!address.address.startsWith(callingCode)) return address;
    address.address = address.address.slice(callingCode.length);
  }
  address.ton = ton ?? address.ton;
  return address;
}

/** Adds `+` only where the number is known to be international, since a reply goes to what this gives. */
export function fromAddress(ton: number | undefined, address: string | undefined, country: string): string {
  const given = address?.trim() ?? '';
  if (ton === TON.international || given.startsWith('+')) return fromProvider(given);
  if (!/^\d+$/.test(given)) return given;
  if (ton === TON.unknown) return fromNetwork(given, country);
  return (ton === TON.national && country !== '' && tryNumber(given, country)) || given;
}
