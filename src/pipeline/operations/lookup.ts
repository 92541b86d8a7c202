import { nextTurn } from '../../common/async';
import { failureOf, SmsError } from '../../common/errors';
import { compact } from '../../common/values';
import type { LookupResult } from '../../providers/adapter';
import { numberingPlans } from '../../sms/numbering-plans';
import { type NumberRules, readNumber, splitRecipients } from '../../sms/phone';
import type { Account } from '../accounts/account';
import { MAX_RECIPIENTS } from '../intake/recipients';

const NUMBERS_PER_TURN = 100;

/** One result per distinct number, in order: the numbering plan's answer, with the provider's laid over it. */
export async function* lookUp(payload: unknown, rules: NumberRules, account?: Account): AsyncGenerator<LookupResult[]> {
  const given = splitRecipients(payload);
  if (given.length === 0 || given.length > MAX_RECIPIENTS) {
    throw new SmsError('invalid_recipient', `Put between 1 and ${MAX_RECIPIENTS} phone numbers in msg.payload.`);
  }
  if (account && !account.adapter.lookup) {
    throw new SmsError(
      'unsupported',
      `The provider "${account.name}" has no number lookup. Choose another, or none to check offline.`,
    );
  }
  const seen = new Set<string>();
  for (let start = 0; start < given.length; start += NUMBERS_PER_TURN) {
    const planned = given
      .slice(start, start + NUMBERS_PER_TURN)
      .map((value) => fromPlan(value, rules))
      .filter(({ number }) => number === '' || (!seen.has(number) && seen.add(number)));
    yield account ? await askNetwork(account, planned) : planned;
    await nextTurn();
  }
}

function fromPlan(value: unknown, rules: NumberRules): LookupResult {
  let number: string;
  try {
    number = readNumber(value, rules);
  } catch (error) {
    const typed = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
    return { number: typed, valid: false, error: failureOf(error, 'invalid_recipient') };
  }
  if (!number.startsWith('+')) return { number, type: 'short_code' };
  const parsed = numberingPlans().parsePhoneNumberFromString(number);
  return compact({
    number,
    valid: parsed?.isValid() ?? false,
    country: parsed?.country,
    type: parsed?.getType()?.toLowerCase(),
  });
}

/** What cannot be a phone number is not paid for. */
async function askNetwork(account: Account, planned: LookupResult[]): Promise<LookupResult[]> {
  const asked = planned.filter(({ number, error }) => !error && number.startsWith('+'));
  if (asked.length === 0) return planned;
  try {
    const answers = (await account.adapter.lookup?.(asked.map(({ number }) => number))) ?? [];
    asked.forEach((result, index) => {
      const { raw, error, ...facts } = answers[index] ?? result;
      // Only what quotes the provider is masked: a password made of digits may be part of an IMSI by chance.
      Object.assign(result, compact({ ...facts, ...account.redact({ raw, error }) }), { number: result.number });
    });
  } catch (error) {
    for (const result of asked) result.error = account.failureOf(error);
  }
  return planned;
}
