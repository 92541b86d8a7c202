import { SmsError } from '../../common/errors';
import { numberOf, objectOf } from '../../common/values';
import type { Accepted, Outcome } from '../../sms/outcome';
import { documentOf, type Fields } from '../common/fields';
import type { HttpAnswer } from '../common/http-answer';
import { failureFor, outcomeFor, unlisted } from '../common/meaning';
import { meaningOfError, readVerdict } from './errors';

const UNLIMITED = 'ND';

export type Balance = { amount: number; unit: string } | { unlimited: true; unit: string };

export function sendOutcome({ status, text }: HttpAnswer, expected: Partial<Accepted>): Outcome | undefined {
  const verdict = readVerdict(text);
  if (!verdict) return undefined;
  if ('success' in verdict) return { ...expected, kind: 'accepted', ids: [verdict.success], raw: verdict };
  const error = withoutEcho(verdict.error);
  const meaning = meaningOfError(error);
  if (!meaning && status === 429) return undefined;
  return outcomeFor({ ...(meaning ?? unlisted('ERROR', 'Jasmin')), code: String(status) }, error, { error });
}

/** Jasmin repeats a value that it refuses, in Python's spelling, which a search for the secret could miss. */
function withoutEcho(error: string): string {
  return error.replace(/^(Argument \[(?:password|dlr-url)\] has an invalid value).*/is, '$1.');
}

/** The balance and rate endpoints give an error as a bare JSON string. */
function errorOf(text: string): string | undefined {
  const verdict = readVerdict(text);
  const error = verdict && 'error' in verdict ? verdict.error : documentOf(text);
  return typeof error === 'string' ? withoutEcho(error) : undefined;
}

function fieldsOrError({ status, text }: HttpAnswer): Fields {
  const error = errorOf(text);
  const meaning = error && meaningOfError(error);
  if (meaning) throw SmsError.from(failureFor({ ...meaning, code: String(status) }, error));
  return status === 200 ? objectOf(documentOf(text)) : {};
}

/** One entry for each limit that the account has. Jasmin names no currency. */
export function readBalance(answer: HttpAnswer): Balance[] | undefined {
  const { balance, sms_count: count } = fieldsOrError(answer);
  if (balance === UNLIMITED && count === UNLIMITED) return [{ unlimited: true, unit: 'credits' }];
  const limits = Object.entries({ credits: balance, sms: count }).flatMap(([unit, value]) => {
    const amount = numberOf(value);
    return amount === undefined ? [] : [{ amount, unit }];
  });
  return limits.length > 0 ? limits : undefined;
}

/** Jasmin checks the login before the permission, so being denied the balance still proves the settings. */
export function readFinding(answer: HttpAnswer): { finding: string; isEmpty: boolean } | undefined {
  if (meaningOfError(errorOf(answer.text) ?? '')?.name === 'BALANCE_DENIED') {
    return { finding: 'Logged in. The account may not read its balance.', isEmpty: false };
  }
  const limits = readBalance(answer);
  if (!limits) return undefined;
  const amounts = limits.map((entry) => `${'amount' in entry ? entry.amount : 'unlimited'} ${entry.unit}`);
  const isEmpty = limits.some((entry) => 'amount' in entry && entry.amount <= 0);
  return { finding: `Logged in. Balance: ${amounts.join(', ')}.`, isEmpty };
}

export interface Rate {
  /** For one part. */
  amount: number;
  unit: string;
  parts: number;
  total: number;
  raw: Fields;
}

export function readRate(answer: HttpAnswer, parts: number): Rate[] | undefined {
  const raw = fieldsOrError(answer);
  const amount = numberOf(raw.unit_rate);
  if (amount === undefined) return undefined;
  return [{ amount, unit: 'credits', parts, total: Number((amount * parts).toPrecision(12)), raw }];
}
