import { failure, SmsError } from '../../common/errors';
import { compact, listOf, numberOf, objectOf, stringOf } from '../../common/values';
import type { Report } from '../../sms/events';
import type { Accepted, Outcome } from '../../sms/outcome';
import { sameNumber } from '../../sms/phone';
import type { LookupResult } from '../adapter';
import { documentOf, type Fields } from '../common/fields';
import type { HttpAnswer } from '../common/http-answer';
import { failureFor, type Meaning, outcomeFor } from '../common/meaning';
import { findAck, findCause, findResult, meaningOfResult } from './codes';
import { reportOf } from './pushes';

const ACCEPTED = '0';
/** Accepted, and no such message. */
const NOT_REFUSALS = [ACCEPTED, '52'];
const UNIT = 'credits';

export interface LabsMobileAnswer extends HttpAnswer {
  /** It has no result code, yet is known to be LabsMobile's own. */
  bare?: true;
}

/** The code in the body decides, whatever the HTTP status. One that is not listed must come as LabsMobile's do. */
export function resultOf({ status, text, bare }: LabsMobileAnswer): { fields: Fields; meaning?: Meaning } {
  const fields = objectOf(documentOf(text));
  const code = stringOf(fields.code);
  if (!code) return { fields, meaning: bare && findResult(status) };
  return { fields, meaning: status === 200 || status === 400 ? meaningOfResult(code) : findResult(code) };
}

export function sendOutcome(answer: HttpAnswer, id: string, expected: Partial<Accepted>): Outcome | undefined {
  const { fields: raw, meaning } = resultOf(answer);
  if (!meaning) return undefined;
  if (meaning.code !== ACCEPTED) return outcomeFor(meaning, stringOf(raw.message), raw);
  return { ...expected, kind: 'accepted', ids: [stringOf(raw.subid) ?? id], raw };
}

function errorOf(meaning: Meaning, { message }: Fields): SmsError {
  return SmsError.from(failureFor(meaning, stringOf(message)));
}

/** The fields of a successful answer; none for another HTTP status. Throws for a result code other than 0. */
function fieldsOrError(answer: HttpAnswer): Fields {
  const { fields, meaning } = resultOf(answer);
  if (meaning && meaning.code !== ACCEPTED) throw errorOf(meaning, fields);
  return answer.status === 200 ? fields : {};
}

/**
 * The answer for an unknown message is undocumented. So only a listed level for this very message counts as knowing
 * it, and any other answer of LabsMobile's that is no refusal or fault counts as not knowing it.
 */
export function readStatus(answer: LabsMobileAnswer, subid: string, to: string): Report[] | undefined {
  const { status, text, bare } = answer;
  const { fields: raw, meaning: result } = resultOf(answer);
  if (result?.code && !NOT_REFUSALS.includes(result.code)) throw errorOf(result, raw);
  const isOwn = bare || result || (documentOf(text) !== undefined && ('subid' in raw || /<response\b/.test(text)));
  if (!isOwn || ![200, 400, 404].includes(status)) return undefined;
  const meaning = findAck(raw);
  const isThisMessage = stringOf(raw.subid) === subid && sameNumber(stringOf(raw.msisdn) ?? to, to);
  // An error with neither a cause nor a time is about the question, not about a message.
  const isVague = meaning?.error && !findCause(raw.desc) && !stringOf(raw.timestamp);
  if (!meaning || !isThisMessage || isVague) return [];
  const amount = numberOf(raw.credits);
  return [compact({ ...reportOf(raw, meaning), price: amount === undefined ? undefined : { amount, currency: UNIT } })];
}

export function readBalance(answer: HttpAnswer): { amount: number; unit: string } | undefined {
  const { credits, messages } = fieldsOrError(answer);
  const amount = numberOf(credits ?? messages);
  return amount === undefined ? undefined : { amount, unit: UNIT };
}

export interface CountryPrice {
  country: string;
  prefix?: string;
  name?: string;
  /** For one part. */
  amount: number;
  unit: string;
}

export function readPrices(answer: HttpAnswer): CountryPrice[] | undefined {
  const fields = fieldsOrError(answer);
  if (answer.status !== 200) return undefined;
  const isDocument = documentOf(answer.text) !== undefined;
  const rows = isDocument ? listOf(fields.country ?? Object.values(fields)) : answer.text.split(/[\r\n]+/).map(csvRow);
  const prices = rows.flatMap((row) => {
    const { isocode, prefix, name, credits } = objectOf(row);
    const [country, amount] = [stringOf(isocode), numberOf(credits)];
    if (!country || amount === undefined) return [];
    return [compact({ country, prefix: stringOf(prefix), name: stringOf(name), amount, unit: UNIT })];
  });
  return prices.length > 0 || (isDocument && rows.length === 0) ? prices : undefined;
}

/** Only the name can hold a comma, as in "Korea, Republic of". */
function csvRow(line: string): Fields {
  const [isocode, prefix, ...rest] = line.replaceAll('"', '').split(',');
  const credits = rest.pop();
  return { isocode, prefix, name: rest.join(','), credits };
}

export function readCancelled(answer: HttpAnswer): true | undefined {
  return stringOf(fieldsOrError(answer).code) === ACCEPTED || undefined;
}

/** What LabsMobile tells about a number is undocumented, so it is passed on in `raw` and nothing is inferred. */
export function readLookup(answer: HttpAnswer, number: string): LookupResult | undefined {
  // A wrong login comes as HTTP 500 here.
  if (/invalidauth/i.test(answer.text)) throw errorOf(meaningOfResult('401'), {});
  const raw = fieldsOrError(answer);
  if (raw.result === 'ok') return { number, raw };
  const { error: given } = objectOf(documentOf(answer.text));
  if (given === undefined || answer.status >= 500) return undefined;
  const said = stringOf(given) ?? JSON.stringify(given);
  const message = `LabsMobile could not look the number up. Check it and the account's credit. The provider said: ${said}`;
  return { number, error: failure('provider_error', message), raw: { ...raw, error: given } };
}
