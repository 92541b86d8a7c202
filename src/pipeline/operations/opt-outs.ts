import { SmsError } from '../../common/errors';
import { isPlainObject } from '../../common/values';
import { readNumber, splitRecipients, tryNumber } from '../../sms/phone';
import { numberRulesFor } from './filter';
import { ANY, mayBeBlank, type ParamsOf } from './params';
import type { Parts } from './parts';

/** Three names for the same. */
export const NUMBERS = { number: mayBeBlank(ANY), numbers: mayBeBlank(ANY), to: mayBeBlank(ANY) };

/** Adds or removes the numbers that are given, and gives them back as read. */
export async function setOptOuts(
  parts: Parts,
  params: ParamsOf<typeof NUMBERS>,
  optedOut: boolean,
  provider: string = '',
): Promise<string[]> {
  const rules = numberRulesFor(parts, provider);
  const given = splitRecipients(params.number ?? params.numbers ?? params.to).map((entry) =>
    isPlainObject(entry) ? (entry.to ?? entry) : entry,
  );
  if (given.length === 0) throw new SmsError('invalid_recipient', 'Put the phone numbers in msg.payload.');
  const numbers = [...new Set(given.flatMap((value) => tryNumber(value, rules) ?? []))];
  await parts.store.setOptOut(numbers, optedOut);
  // One bad entry is an error, but does not cost the others their wish.
  for (const value of given) readNumber(value, rules);
  return numbers;
}
