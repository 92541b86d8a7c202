import { SmsError } from '../../common/errors';

/** What a webhook call or a provider's answer may hold. A few megabytes of tiny values would otherwise fill the heap. */

/** Items of one list, or fields of one form. The largest page that a provider sends has 1,000. */
export const MOST_ENTRIES = 10_000;
/** Values in all. Five megabytes of real reports have about half as many. */
export const MOST_VALUES = 400_000;

/** A webhook answers it with 413. */
export class TooMuch extends SmsError {
  constructor(limit: number, what: string) {
    super('provider_error', `The body has more than ${limit.toLocaleString('en-US')} ${what}. Send smaller batches.`);
  }
}
