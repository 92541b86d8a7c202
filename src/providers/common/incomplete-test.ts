import { SmsError } from '../../common/errors';

/** Nothing failed in a connection test, but something is missing or could not be tested, so it has not passed. */
export class IncompleteTest extends SmsError {}

/** Gives the finding back, unless the account has nothing to pay with. */
export function needingCredit(finding: string, isEmpty: boolean): string {
  if (isEmpty) throw new IncompleteTest('no_credit', `${finding} Top the account up, unless it is billed afterwards.`);
  return finding;
}
