import { SmsError } from '../../message/errors';
import { isPlainObject } from '../../message/options';
import { readNumber, splitRecipients, tryNumber } from '../../message/phone';
import type { Store } from '../../store/store';

/** Adds or removes the numbers in a payload, and gives them back as read. */
export async function setOptOuts(
  store: Pick<Store, 'setOptOut'>,
  payload: unknown,
  country: string | undefined,
  optedOut: boolean,
): Promise<string[]> {
  const given = splitRecipients(isPlainObject(payload) ? (payload.number ?? payload.numbers ?? payload.to) : payload);
  if (given.length === 0) throw new SmsError('invalid_recipient', 'Put the phone numbers in msg.payload.');
  const numbers = [...new Set(given.flatMap((value) => tryNumber(value, country) ?? []))];
  await store.setOptOut(numbers, optedOut);
  // One bad entry is an error, but does not cost the others their wish.
  for (const value of given) readNumber(value, country);
  return numbers;
}
