import { SmsError } from '../../common/errors';
import type { QueryParams } from '../../providers/adapter';
import { readNumber, splitRecipients, tryNumber } from '../../sms/phone';
import type { Parts } from './parts';

/** Adds or removes the numbers that are given, and gives them back as read. They are read in the provider's country. */
export async function setOptOuts(
  { store, accounts }: Parts,
  params: QueryParams,
  optedOut: boolean,
  provider: string = '',
): Promise<string[]> {
  const country = accounts.usable(provider)?.settings.country;
  const given = splitRecipients(params.number ?? params.numbers ?? params.to);
  if (given.length === 0) throw new SmsError('invalid_recipient', 'Put the phone numbers in msg.payload.');
  const numbers = [...new Set(given.flatMap((value) => tryNumber(value, country) ?? []))];
  await store.setOptOut(numbers, optedOut);
  // One bad entry is an error, but does not cost the others their wish.
  for (const value of given) readNumber(value, country);
  return numbers;
}
