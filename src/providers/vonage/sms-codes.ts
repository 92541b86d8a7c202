import { stringOf } from '../../common/values';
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

/** What the SMS API's codes mean. The answer to a send and a receipt use the same numbers for different things. */

const inDoubt = (name: string, description: string): Meaning =>
  failed(name, 'unknown', 'provider_error', `${description} The message may have gone out.`, SEE_LOG);

// prettier-ignore
export const SEND_STATUSES: readonly Meaning[] = numbered({
  0: fine('QUEUED_AT_VONAGE', 'accepted', 'Vonage accepted the message.'),
  1: THROTTLED,
  2: elsewhere('MISSING_PARAMETER', 'invalid_option', 'The request lacks a parameter.', CHECK_OPTIONS),
  3: elsewhere('INVALID_PARAMETER', 'invalid_option', 'Vonage refused a parameter.', CHECK_OPTIONS),
  4: { ...UNAUTHORIZED, action: 'Check the API key and secret.' },
  5: inDoubt('INTERNAL_FAULT', 'Vonage failed while handling the request.'),
  6: elsewhere('CANNOT_PROCESS', 'no_route', "Vonage cannot route the message, often because of the number's prefix.", CHECK_NUMBER),
  7: { ...refusal('NUMBER_BARRED', 'blocked', 'none', 'The number is on a block list.', OTHER_WAY), scope: 'recipient' },
  8: elsewhere('ACCOUNT_BARRED', 'auth', 'The Vonage account is barred.', ASK_SUPPORT),
  9: NO_CREDIT,
  10: refusal('TOO_MANY_CONNECTIONS', 'throttled', 'retry', 'The account has too many connections.', "Lower the provider node's concurrency."),
  11: elsewhere('NO_HTTP_ACCESS', 'auth', 'The account may not use the SMS API.', ASK_SUPPORT),
  12: elsewhere('TOO_LONG_FOR_VONAGE', 'too_long', 'The message is too long.', 'Shorten it.'),
  13: inDoubt('COMMUNICATION_FAULT', 'Vonage lost a connection of its own.'),
  14: elsewhere('INVALID_SIGNATURE', 'auth', 'The account wants signed requests.', 'Ask Vonage to make them optional.'),
  15: elsewhere('SENDER_REFUSED', 'invalid_sender', 'The sender is not allowed there.', 'Use a number rented from Vonage.'),
  16: elsewhere('INVALID_TTL', 'invalid_option', 'Vonage refused the validity.', 'Change "validityMinutes".'),
  17: elsewhere('CANNOT_ROUTE', 'no_route', 'Vonage has no route to the number.', CHECK_NUMBER),
  19: elsewhere('FEATURE_NOT_ENABLED', 'invalid_option', 'The message needs a feature that the account lacks.', ASK_SUPPORT),
  20: elsewhere('INVALID_MESSAGE_CLASS', 'invalid_option', 'Vonage refused the message class.', 'Switch off "flash".'),
  22: elsewhere('INVALID_NETWORK_CODE', 'invalid_option', 'The network code does not fit the number.', CHECK_NUMBER),
  23: elsewhere('INVALID_CALLBACK_URL', 'invalid_option', 'Vonage cannot use the report URL.', "Check the provider node's public URL."),
  29: elsewhere('NUMBER_NOT_LISTED', 'no_route', 'A trial account reaches listed numbers only.', 'List the number, or top up the account.'),
  32: elsewhere('SECRET_AND_SIGNATURE', 'auth', 'The request has both a secret and a signature.', 'Check that no proxy alters it.'),
  33: refusal('NUMBER_DEACTIVATED', 'invalid_recipient', 'none', 'The number is deactivated.', CHECK_NUMBER),
});

const unregistered = (name: string, what: string): Meaning =>
  undelivered(name, 'blocked', `The country's registration rules bar ${what}.`, 'Check what is registered there.');

// prettier-ignore
export const RECEIPT_ERRORS: readonly Meaning[] = numbered({
  1: failed('CAUSE_UNKNOWN', 'unknown', 'provider_error', 'The carrier gave no cause.', SEE_LOG),
  2: undelivered('ABSENT_FOR_NOW', 'absent', 'The phone is off or out of coverage.', TRY_LATER),
  3: undelivered('OUT_OF_SERVICE', 'invalid_recipient', 'The number is out of service.', CHECK_NUMBER),
  4: undelivered('BARRED_BY_USER', 'blocked', 'The recipient bars such messages.', OTHER_WAY),
  5: undelivered('PORTING_FAULT', 'no_route', 'The number has moved to another network and cannot be reached.', ASK_SUPPORT),
  6: undelivered('TAKEN_FOR_SPAM', 'blocked', 'The carrier took the message for spam.', 'Change the text or the sender.'),
  7: undelivered('HANDSET_BUSY', 'absent', 'The phone was busy.', TRY_LATER),
  8: undelivered('NETWORK_FAULT', 'provider_error', 'The network failed.', TRY_LATER),
  9: undelivered('RECIPIENT_OPTED_OUT', 'opted_out', 'The recipient has opted out.', 'Only they can undo it.'),
  10: undelivered('ILLEGAL_MESSAGE', 'invalid_option', 'The network refused a parameter of the message.', CHECK_OPTIONS),
  11: undelivered('UNROUTABLE', 'no_route', 'Vonage has no route to the number.', ASK_SUPPORT),
  12: undelivered('DESTINATION_UNREACHABLE', 'no_route', 'The number cannot be reached.', CHECK_NUMBER),
  13: undelivered('AGE_RESTRICTION', 'blocked', "The recipient's age limit bars the message.", OTHER_WAY),
  14: undelivered('BLOCKED_BY_CARRIER', 'blocked', 'The carrier bars messages to the number.', OTHER_WAY),
  15: undelivered('RECIPIENT_WITHOUT_CREDIT', 'blocked', 'The recipient has no credit to receive it.', OTHER_WAY),
  50: unregistered('ENTITY_FILTER', 'the entity id'),
  51: unregistered('HEADER_FILTER', 'the sender'),
  52: unregistered('CONTENT_FILTER', 'the text'),
  53: unregistered('CONSENT_FILTER', 'the message for lack of consent'),
  54: unregistered('REGULATION_ERROR', 'the message'),
  99: undelivered('GENERAL_FAULT', 'provider_error', 'The message failed on its route.', ASK_SUPPORT),
});

export const RECEIPT_STATUSES: readonly Meaning[] = [
  fine('accepted', 'pending', 'A carrier has the message.'),
  fine('buffered', 'pending', 'A carrier holds the message until the phone can take it.'),
  DELIVERED,
  failed('expired', 'expired', 'expired', 'The validity ended before delivery.', 'Allow a longer one.'),
  undelivered('failed', 'provider_error', 'The message could not be delivered.', SEE_LOG),
  REJECTED,
  failed('unknown', 'unknown', 'provider_error', 'The carrier does not say whether the message arrived.', SEE_LOG),
];

/** An answer with a status other than 0 is a refusal, whether or not its number is listed. */
export function meaningOfSendStatus(code: string): Meaning {
  return findMeaning(SEND_STATUSES, code) ?? elsewhere(code, 'provider_error', 'Vonage refused the message.', SEE_LOG);
}

/** The status decides, and the code only explains. */
export function meaningOfReceipt(word: string, errorCode: unknown): Meaning {
  const meaning = findMeaning(RECEIPT_STATUSES, word) ?? unlisted(word, 'Vonage');
  const code = stringOf(errorCode);
  if (!code || code === '0' || !meaning.error) return meaning;
  return { ...(findMeaning(RECEIPT_ERRORS, code) ?? meaning), code, status: meaning.status };
}
