import { failure, SmsError } from '../../common/errors';
import { compact, listOf, numberOf, objectOf, stringOf } from '../../common/values';
import type { Accepted, Outcome } from '../../sms/outcome';
import type { Price } from '../../sms/record';
import { documentOf, type Fields } from '../common/fields';
import { type HttpAnswer, isSuccess } from '../common/http-answer';
import { failureFor, type Meaning, outcomeFor } from '../common/meaning';
import { UNAUTHORIZED } from './meanings';
import { meaningOfError } from './messages-codes';
import { meaningOfSendStatus } from './sms-codes';

/** The SMS API and the balance name no currency. */
export const CURRENCY = 'EUR';
const ACCEPTED = '0';

/** Vonage's own refusal of a whole request. Its older endpoints word it in their own way. */
function refusalOf(fields: Fields, status: number): { meaning: Meaning; said?: string } | undefined {
  if (stringOf(fields['error-code']) === '401') {
    return { meaning: { ...UNAUTHORIZED, code: '401' }, said: stringOf(fields['error-code-label']) };
  }
  const meaning = meaningOfError(fields, status);
  const reasons = listOf(fields.invalid_parameters).map((parameter) => objectOf(parameter).reason);
  const said = [fields.detail ?? fields.title, ...reasons].flatMap((text) => stringOf(text) ?? []).join(' ');
  return meaning && { meaning, said };
}

export function sendOutcome(answer: HttpAnswer): Outcome | undefined {
  const raw = objectOf(documentOf(answer.text));
  const refusal = refusalOf(raw, answer.status);
  if (refusal) return outcomeFor(refusal.meaning, refusal.said, raw);
  if (raw['message-count'] !== undefined) return outcomeOfParts(raw);
  const id = stringOf(raw.message_uuid);
  return id && isSuccess(answer) ? { kind: 'accepted', ids: [id], raw } : undefined;
}

/** The SMS API answers for each part. */
function outcomeOfParts(raw: Fields): Outcome | undefined {
  const parts = listOf(raw.messages).map(objectOf);
  if (parts.length === 0 || !parts.every(({ status }) => /^\d+$/.test(stringOf(status) ?? ''))) return undefined;
  const refusals = parts
    .filter(({ status }) => stringOf(status) !== ACCEPTED)
    .map((part) => outcomeFor(meaningOfSendStatus(String(part.status).trim()), stringOf(part['error-text']), raw));
  const [first] = refusals;
  if (!first) {
    const ids = parts.map((part) => stringOf(part['message-id']) ?? '');
    return compact<Accepted>({ kind: 'accepted', ids, parts: parts.length, price: priceOfParts(parts), raw });
  }
  if (refusals.length === parts.length) return refusals.find(({ kind }) => kind === 'doubt') ?? first;
  // The rest cannot be sent alone. A retry would pay for the accepted parts on every round, and a doubt only once.
  const { code, message, providerCode } = first.error;
  const taken = `Vonage took only ${parts.length - refusals.length} of ${parts.length} parts.`;
  return { kind: 'doubt', error: failure(code, `${taken} ${message}`, { providerCode }) };
}

function priceOfParts(parts: readonly Fields[]): Price | undefined {
  const sum = parts.reduce((total, part) => total + (numberOf(part['message-price']) ?? NaN), 0);
  // Vonage's prices have eight decimals.
  return Number.isFinite(sum) ? { amount: Number(sum.toFixed(8)), currency: CURRENCY } : undefined;
}

/** The fields of a successful answer, and none of any other. Throws for Vonage's own refusal. */
function fieldsOrError(answer: HttpAnswer): Fields {
  const fields = objectOf(documentOf(answer.text));
  const refusal = refusalOf(fields, answer.status);
  if (refusal) throw SmsError.from(failureFor(refusal.meaning, refusal.said));
  return isSuccess(answer) ? fields : {};
}

export function readBalance(answer: HttpAnswer): { amount: number; unit: string } | undefined {
  const amount = numberOf(fieldsOrError(answer).value);
  return amount === undefined ? undefined : { amount, unit: CURRENCY };
}

export interface CountryPrice {
  country: string;
  prefix?: string;
  name?: string;
  /** For one part, on a network without a price of its own. */
  amount?: number;
  unit: string;
  networks: { name?: string; mccMnc?: string; amount?: number }[];
}

export function readPrices(answer: HttpAnswer): CountryPrice | undefined {
  const fields = fieldsOrError(answer);
  const country = stringOf(fields.countryCode);
  if (!country) return undefined;
  const networks = listOf(fields.networks)
    .map(objectOf)
    .map(({ networkName, networkCode, price }) =>
      compact({ name: stringOf(networkName), mccMnc: stringOf(networkCode), amount: numberOf(price) }),
    );
  return compact({
    country,
    prefix: stringOf(fields.dialingPrefix),
    name: stringOf(fields.countryName),
    amount: numberOf(fields.defaultPrice),
    unit: stringOf(fields.currency) ?? CURRENCY,
    networks,
  });
}
