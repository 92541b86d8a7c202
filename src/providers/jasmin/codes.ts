import type { ErrorCode } from '../../common/errors';
import { stringOf } from '../../common/values';
import type { CodeTable } from '../code-table';
import { documentOf, fieldsOf } from '../common/fields';
import { decodedFor, failed, findMeaning, fine, type Meaning, unlisted } from '../common/meaning';
import { ERRORS, meaningOfError, readVerdict } from './errors';

const ASK_WHY = "Ask the gateway's administrator why.";

/** Jasmin reports these, forgets that a receipt was asked for, and submits the message again by itself. */
const resubmitted = (name: string, why: string): Meaning =>
  failed(
    name,
    'unknown',
    'in_doubt',
    `The operator refused the message for now (${why}). Jasmin tries again by itself and reports nothing more.`,
    'Do not resend it: it may still arrive.',
  );

const refused = (name: string, error: ErrorCode, what: string, action: string): Meaning =>
  failed(name, 'rejected', error, `The operator refused ${what}.`, action);

const RECEIPTS: readonly Meaning[] = [
  fine('ESME_ROK', 'pending', 'The operator accepted the message. It is not delivered yet.'),
  resubmitted('ESME_RTHROTTLED', 'too many messages'),
  resubmitted('ESME_RSYSERR', 'a fault on its side'),
  resubmitted('ESME_RMSGQFUL', 'its queue is full'),
  resubmitted('ESME_RINVSCHED', 'it does not take the scheduled time'),
  refused('ESME_RINVDSTADR', 'invalid_recipient', 'the number', 'Check the number and its country code.'),
  refused('ESME_RINVNUMDESTS', 'invalid_recipient', 'the list of recipients', 'Check the number.'),
  refused('ESME_RINVSRCADR', 'invalid_sender', 'the sender', 'Use a sender that the route allows.'),
  refused('ESME_RINVMSGLEN', 'too_long', "the text's length", 'Shorten the text.'),
  refused('ESME_RINVEXPIRY', 'invalid_option', 'the validity', 'Change it or leave it out.'),
  fine('DELIVRD', 'delivered', 'The phone received the message.'),
  fine('ACCEPTD', 'pending', 'The network accepted the message; a final receipt may follow.'),
  fine('UNKNOWN', 'pending', 'The message is on its way, or the network cannot tell; a final receipt may follow.'),
  failed(
    'UNDELIV',
    'undelivered',
    'absent',
    'The network could not deliver the message.',
    'Check that the number exists and the phone is on.',
  ),
  failed('REJECTD', 'rejected', 'blocked', 'The network rejected the message.', 'Check the sender and the number.'),
  failed('DELETED', 'undelivered', 'provider_error', 'The network deleted the message undelivered.', ASK_WHY),
  failed(
    'EXPIRED',
    'expired',
    'expired',
    'The validity ran out before the phone could be reached.',
    'Send it again if it still matters.',
  ),
];

const SUCCESS = fine('SUCCESS', 'accepted', 'Jasmin queued the message.');

const SMSC_ONLY = failed(
  'ESME_ROK',
  'unknown',
  'unsupported',
  'The operator accepted the message, and no receipt from the phone was asked for.',
  'Use receipt level 3 to learn of delivery.',
);

const READ_TEXT = 'Decode the whole answer: its text tells which.';

/** For a flow that kept only `providerCode`. */
const HTTP_STATUSES: readonly Meaning[] = [
  failed('400', 'rejected', 'invalid_option', 'A parameter is missing, invalid or not allowed.', READ_TEXT),
  failed('403', 'rejected', 'provider_error', 'A wrong login, no credit, or too many messages a second.', READ_TEXT),
  failed('412', 'rejected', 'provider_error', 'There is no route, or its links are down.', READ_TEXT),
  failed('500', 'unknown', 'provider_error', "Jasmin's queue is down, or it failed part-way.", READ_TEXT),
  failed('503', 'rejected', 'unreachable', "Jasmin's interceptor is not running.", 'Try again later.'),
];

function findReceipt(word: string): Meaning | undefined {
  const other = /^ESME_\w+$/i.test(word) && refused(word.toUpperCase(), 'provider_error', 'the message', ASK_WHY);
  return findMeaning(RECEIPTS, word) ?? (other || undefined);
}

/** With `smscOnly` the operator's answer is the last that will be heard. */
export function meaningOfReceipt(word: string, smscOnly: boolean): Meaning {
  const meaning = findReceipt(word) ?? unlisted(word, 'Jasmin');
  return smscOnly && meaning.name === SMSC_ONLY.name ? SMSC_ONLY : meaning;
}

function meaningOfReport(report: unknown): Meaning | undefined {
  const verdict = typeof report === 'string' ? readVerdict(report) : undefined;
  const fields: Readonly<Record<string, unknown>> = verdict ?? fieldsOf(report);
  const word = stringOf(fields.message_status);
  if (word) return meaningOfReceipt(word, fields.only === 'smsc');
  if (typeof fields.success === 'string') return SUCCESS;
  const error = stringOf(fields.error);
  if (error) return meaningOfError(error) ?? (verdict && unlisted('ERROR', 'Jasmin'));
  // The balance and rate endpoints give the same texts as a bare JSON string.
  return typeof report === 'string' ? meaningOfError(stringOf(documentOf(report)) ?? report) : undefined;
}

export const codeTable: CodeTable = {
  name: 'jasmin',
  byCode(code) {
    const key = String(code).trim();
    const meaning = findReceipt(key) ?? findMeaning([SUCCESS, ...ERRORS, ...HTTP_STATUSES], key);
    return decodedFor(meaning ?? meaningOfError(key));
  },
  byReport: (report) => decodedFor(meaningOfReport(report)),
};
