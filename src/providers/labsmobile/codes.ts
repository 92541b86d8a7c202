import type { ErrorCode } from '../../common/errors';
import { stringOf } from '../../common/values';
import type { CodeTable } from '../code-table';
import { type Fields, fieldsOf } from '../common/fields';
import { decodedFor, failed, findMeaning, fine, type Meaning, refusal, unlisted } from '../common/meaning';

const ASK_SUPPORT = "Ask LabsMobile's support";
const CHECK_REQUEST = "Check the provider node's URL and API, and that no proxy alters the request.";

const elsewhere = (name: string, error: ErrorCode, description: string, action: string): Meaning =>
  refusal(name, error, 'failover', description, action);

const malformed = (name: string, what: string): Meaning =>
  elsewhere(name, 'provider_error', `The request reached LabsMobile ${what}.`, CHECK_REQUEST);

const partWay = (name: string, description: string): Meaning =>
  failed(name, 'unknown', 'provider_error', description, "Look the message up in LabsMobile's panel.");

const NO_CREDIT = elsewhere('NO_CREDIT', 'no_credit', 'The LabsMobile account has too little credit.', 'Top it up.');

const BY_NUMBER: Record<number, Meaning> = {
  0: fine('ACCEPTED', 'accepted', 'LabsMobile accepted the message.'),
  10: malformed('NO_XML', 'without its XML'),
  11: malformed('MALFORMED_XML', 'with malformed XML'),
  20: refusal('MESSAGE_MISSING', 'invalid_text', 'none', 'LabsMobile found no text.', 'Give a text.'),
  21: refusal('MESSAGE_EMPTY', 'invalid_text', 'none', 'LabsMobile found the text empty.', 'Give a text.'),
  22: elsewhere('MESSAGE_TOO_LONG', 'too_long', 'The text is too long for LabsMobile.', 'Shorten it.'),
  23: refusal('NO_RECIPIENTS', 'invalid_recipient', 'none', 'LabsMobile found no recipient.', 'Give a number.'),
  24: elsewhere(
    'TOO_MANY_RECIPIENTS',
    'provider_error',
    'The request has more recipients than the account allows.',
    `${ASK_SUPPORT} to raise the limit.`,
  ),
  25: elsewhere('SENDER_TOO_LONG', 'invalid_sender', 'The sender is too long.', 'Use up to 11 letters or 16 digits.'),
  26: elsewhere('SENDER_NOT_ALLOWED', 'invalid_sender', 'The account may not change its sender.', 'Leave it empty.'),
  27: elsewhere(
    'INVALID_CHARACTER',
    'invalid_text',
    'LabsMobile cannot send a character of the text.',
    'Transliterate it, or set the encoding to ucs2.',
  ),
  28: malformed('SUBID_TOO_LONG', 'with a subid of more than 20 characters'),
  30: partWay('SEND_ERROR', 'LabsMobile failed while sending, so the message may have gone out.'),
  31: malformed('ACKLEVEL_WITHOUT_ACKURL', 'with an acklevel but no ackurl'),
  32: malformed('ACKURL_WITHOUT_ACKLEVEL', 'with an ackurl but no acklevel'),
  33: malformed('UNKNOWN_ACKLEVEL', 'with an acklevel that it does not know'),
  34: elsewhere('LABEL_TOO_LONG', 'invalid_option', 'The label is too long.', 'Use up to 255 characters.'),
  35: NO_CREDIT,
  36: refusal(
    'INVALID_NUMBER',
    'invalid_recipient',
    'none',
    "LabsMobile refused the number's format.",
    'Check that it is a mobile number with its country code.',
  ),
  37: elsewhere(
    'DAILY_LIMIT',
    'daily_limit',
    "The LabsMobile account's daily limit is reached.",
    `${ASK_SUPPORT} to raise it, or send again tomorrow.`,
  ),
  38: partWay('PARTIAL_SEND_ERROR', 'LabsMobile failed for some numbers, so the message may have gone out.'),
  39: elsewhere('INVALID_SCHEDULE', 'invalid_option', 'LabsMobile refused the scheduled time.', 'Check sendAt.'),
  40: elsewhere('SCHEDULING_NOT_ALLOWED', 'unsupported', 'The account may not schedule.', 'Set scheduleBy to outbox.'),
  41: refusal('SCHEDULED_TEST', 'invalid_option', 'none', 'A test cannot be scheduled.', 'Leave out test or sendAt.'),
  51: malformed('FIELDS_MISSING', 'without a required field'),
  52: elsewhere(
    'NOT_SCHEDULED',
    'invalid_option',
    'LabsMobile holds no scheduled message with this id: it was sent, was cancelled or is unknown.',
    'Check the id.',
  ),
  401: elsewhere(
    'UNAUTHORIZED',
    'auth',
    'LabsMobile refused the login.',
    "Check the provider node's e-mail address and API token.",
  ),
  402: { ...NO_CREDIT, name: 'PAYMENT_REQUIRED' },
  403: elsewhere(
    'FORBIDDEN',
    'auth',
    'LabsMobile does not know the user, or does not allow this IP address.',
    "Check the e-mail address and the account's list of allowed addresses.",
  ),
};

const RESULTS: readonly Meaning[] = Object.entries(BY_NUMBER).map(([code, meaning]) => ({ ...meaning, code }));

const FAILED = failed(
  'error',
  'undelivered',
  'provider_error',
  'LabsMobile could not deliver the message.',
  "Check the number, or look the message up in LabsMobile's panel.",
);

const LEVELS: readonly Meaning[] = [
  fine('processed', 'accepted', 'LabsMobile accepted the message.'),
  fine('test', 'accepted', 'A test message: simulated, and never delivered.'),
  fine('gateway', 'pending', 'LabsMobile passed the message to the network.'),
  fine('operator', 'pending', "The phone's operator has the message. It is not delivered yet."),
  fine('handset', 'delivered', 'The phone received the message.'),
  FAILED,
];

const CAUSES: readonly Meaning[] = [
  failed('REJECTD', 'rejected', 'blocked', 'The operator rejected the message.', 'Check the number and the sender.'),
  failed('BLOCKED', 'rejected', 'blocked', 'The message was blocked.', `${ASK_SUPPORT} why.`),
  failed('UNDELIV', 'undelivered', 'absent', 'The message could not be delivered.', 'Check that the number is in use.'),
  failed('EXPIRED', 'expired', 'expired', 'The phone was not reached in time.', 'Send it again if it still matters.'),
  failed(
    'DUPLICATED',
    'rejected',
    'duplicate',
    'LabsMobile dropped the message: the same text went to this number within the hour.',
    'Turn on nofilter to send repeats.',
  ),
  failed(
    'UNKNOWN',
    'unknown',
    'provider_error',
    'LabsMobile reports an error of unknown cause; the message may still have arrived.',
    'Ask the recipient before resending.',
  ),
];

const OTHER_WORDS: readonly Meaning[] = [
  fine('DELIVRD', 'delivered', 'The phone received the message.'),
  { ...FAILED, name: 'ko' },
];

export function findResult(code: string | number): Meaning | undefined {
  return findMeaning(RESULTS, code);
}

export function meaningOfResult(code: string): Meaning {
  return findResult(code) ?? unlisted(code, 'LabsMobile');
}

export function findCause(desc: unknown): Meaning | undefined {
  return findMeaning(CAUSES, stringOf(desc) ?? '');
}

/** A callback has the level in `acklevel` and ok, ko or error in `status`; the query has the level in `status`. */
export function findAck({ acklevel, status, desc }: Fields): Meaning | undefined {
  const words = [acklevel, status].map((word) => stringOf(word)?.toLowerCase());
  if (words.includes('error') || words.includes('ko')) return findCause(desc) ?? FAILED;
  return findMeaning(LEVELS, words.find(Boolean) ?? '');
}

function meaningOfReport(report: unknown): Meaning | undefined {
  const fields = fieldsOf(report);
  const level = stringOf(fields.acklevel) ?? (fields.subid === undefined ? undefined : stringOf(fields.status));
  if (level) return findAck(fields) ?? unlisted(level, 'LabsMobile');
  const code = stringOf(fields.code) ?? '';
  // Twilio's refusals have the same fields, with codes of five digits.
  const isResult = /^\d{1,4}$/.test(code) && (fields.subid !== undefined || typeof fields.message === 'string');
  return isResult ? meaningOfResult(code) : undefined;
}

export const codeTable: CodeTable = {
  name: 'labsmobile',
  byCode: (code) => decodedFor(findMeaning([...RESULTS, ...LEVELS, ...CAUSES, ...OTHER_WORDS], code)),
  byReport: (report) => decodedFor(meaningOfReport(report)),
};
