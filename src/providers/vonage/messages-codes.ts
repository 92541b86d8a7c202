import type { ErrorCode } from '../../common/errors';
import { listOf, objectOf, stringOf } from '../../common/values';
import type { Fields } from '../common/fields';
import { failed, findMeaning, fine, type Meaning, refusal, unlisted } from '../common/meaning';
import {
  ASK_SUPPORT,
  CHECK_NUMBER,
  CHECK_OPTIONS,
  DELIVERED,
  elsewhere,
  NO_CREDIT,
  numbered,
  OTHER_WAY,
  REJECTED,
  SEE_LOG,
  THROTTLED,
  TRY_LATER,
  UNAUTHORIZED,
  undelivered,
} from './meanings';

/** What the Messages API's statuses and error codes mean. */

// prettier-ignore
export const MESSAGE_CODES: readonly Meaning[] = numbered({
  1000: THROTTLED,
  1010: elsewhere('MISSING_PARAMETER', 'invalid_option', 'The request lacks a parameter.', CHECK_OPTIONS),
  1020: elsewhere('INVALID_PARAMETER', 'invalid_option', 'Vonage refused a parameter.', CHECK_OPTIONS),
  1030: undelivered('INTERNAL_FAULT', 'provider_error', 'Vonage failed while handling the message.', SEE_LOG),
  1050: { ...refusal('NUMBER_BARRED', 'blocked', 'none', 'The number is on a block list.', OTHER_WAY), scope: 'recipient' },
  1060: elsewhere('ACCOUNT_BARRED', 'auth', 'The Vonage account is barred.', ASK_SUPPORT),
  1070: NO_CREDIT,
  1120: elsewhere('SENDER_REFUSED', 'invalid_sender', 'The sender is not allowed there.', 'Use a number rented from Vonage.'),
  1130: elsewhere('INVALID_TTL', 'invalid_option', 'Vonage refused the validity.', 'Change "validityMinutes".'),
  1160: elsewhere('NUMBER_NOT_LISTED', 'no_route', 'A trial account reaches listed numbers only.', 'List the number, or top up the account.'),
  1170: elsewhere('INVALID_MSISDN', 'invalid_recipient', 'The recipient is not a valid number.', CHECK_NUMBER),
  1180: undelivered('ABSENT_FOR_NOW', 'absent', 'The phone is off or out of coverage.', TRY_LATER),
  1190: elsewhere('OUT_OF_SERVICE', 'invalid_recipient', 'The number is out of service.', CHECK_NUMBER),
  1200: elsewhere('PORTING_FAULT', 'no_route', 'The number has moved to another network and cannot be reached.', ASK_SUPPORT),
  1210: undelivered('TAKEN_FOR_SPAM', 'blocked', 'The carrier took the message for spam.', 'Change the text or the sender.'),
  1220: undelivered('HANDSET_BUSY', 'absent', 'The phone was busy.', TRY_LATER),
  1230: undelivered('NETWORK_FAULT', 'provider_error', 'The network failed.', TRY_LATER),
  1240: refusal('RECIPIENT_OPTED_OUT', 'opted_out', 'none', 'The recipient has opted out.', 'Only they can undo it.'),
  1241: { ...refusal('RECIPIENT_THROTTLED', 'throttled', 'retry', 'Too many messages went to this number.', TRY_LATER), scope: 'recipient' },
  1250: elsewhere('UNROUTABLE', 'no_route', 'Vonage has no route to the number.', ASK_SUPPORT),
  1260: elsewhere('DESTINATION_UNREACHABLE', 'no_route', 'The number cannot be reached.', CHECK_NUMBER),
  1270: undelivered('AGE_RESTRICTION', 'blocked', "The recipient's age limit bars the message.", OTHER_WAY),
  1280: undelivered('BLOCKED_BY_CARRIER', 'blocked', 'The carrier bars messages to the number.', OTHER_WAY),
  1290: undelivered('RECIPIENT_WITHOUT_CREDIT', 'blocked', 'The recipient has no credit to receive it.', OTHER_WAY),
  1330: undelivered('CAUSE_UNKNOWN', 'provider_error', 'The carrier gave no cause.', SEE_LOG),
  1331: undelivered('CARRIER_FAULT', 'provider_error', 'The carrier failed.', TRY_LATER),
  1360: failed('TTL_EXPIRED', 'expired', 'expired', 'The validity ended before delivery.', 'Allow a longer one.'),
});

export const MESSAGE_STATUSES: readonly Meaning[] = [
  fine('submitted', 'pending', 'A carrier has the message.'),
  DELIVERED,
  fine('read', 'delivered', 'The recipient opened the message.'),
  REJECTED,
  undelivered('undeliverable', 'provider_error', 'The message could not be delivered.', SEE_LOG),
];

/** An error's number is the fragment of its `type`, and in a report also its `title`. */
function codeOf({ type, title }: Fields): string | undefined {
  return [stringOf(type)?.split('#')[1], stringOf(title)].find((code) => code && /^\d+$/.test(code));
}

/** Vonage says `rejected` also where the network tried, which only the code tells. */
export function meaningOfStatus(word: string, error: Fields): Meaning {
  const meaning = findMeaning(MESSAGE_STATUSES, word) ?? unlisted(word, 'Vonage');
  const code = codeOf(error);
  if (!code || !meaning.error) return meaning;
  const cause = findMeaning(MESSAGE_CODES, code);
  if (!cause) return { ...meaning, code };
  return meaning === REJECTED || cause.status === 'expired' ? cause : { ...cause, status: meaning.status };
}

const PARAMETER_ERRORS = new Map<unknown, ErrorCode>([
  ['from', 'invalid_sender'],
  ['to', 'invalid_recipient'],
  ['text', 'invalid_text'],
]);

const BY_HTTP_STATUS: Record<number, Meaning> = { 401: UNAUTHORIZED, 402: NO_CREDIT, 429: THROTTLED };

/** Undefined unless the fields are an error of Vonage's own, whose `type` is a page of its documentation. */
export function meaningOfError(fields: Fields, httpStatus: number): Meaning | undefined {
  if (!/vonage|nexmo/.test(stringOf(fields.type) ?? '')) return undefined;
  const code = codeOf(fields) ?? String(httpStatus);
  if (httpStatus < 400 || httpStatus >= 500) {
    const description = 'Vonage failed, and may have taken the request all the same.';
    return failed(code, 'unknown', 'provider_error', description, SEE_LOG);
  }
  const [name] = listOf(fields.invalid_parameters).map((parameter) => stringOf(objectOf(parameter).name));
  if (name) {
    const error = PARAMETER_ERRORS.get(name) ?? 'invalid_option';
    return elsewhere(code, error, `Vonage refused the parameter "${name}".`, 'Correct it.');
  }
  const listed = findMeaning(MESSAGE_CODES, code);
  if (listed?.recourse) return listed;
  const error = httpStatus === 422 ? 'invalid_option' : 'provider_error';
  return { ...(BY_HTTP_STATUS[httpStatus] ?? elsewhere(code, error, 'Vonage refused the request.', SEE_LOG)), code };
}
