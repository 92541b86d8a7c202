import type { ErrorCode } from '../../common/errors';
import { stringOf } from '../../common/values';
import type { CodeTable } from '../code-table';
import { fieldsOf } from '../common/fields';
import { decodedFor, failed, findMeaning, fine, type Meaning, refusal, unlisted } from '../common/meaning';
import { type Denial, parseReply } from './rows';

const LATER = 'Send it later or through another provider.';

const STATUSES: readonly Meaning[] = [
  fine('SCHEDULED', 'accepted', 'SMStrend holds the message until its time.'),
  fine('WAITING', 'accepted', 'The message is in the queue at SMStrend.'),
  fine('WAIT4DLVR', 'pending', 'The message was sent, and its report is awaited.'),
  fine('SENT', 'pending', 'The message was sent. A report may never come.', 'Do not count it as delivered.'),
  fine('UNKNOWN', 'pending', 'SMStrend does not know the state yet.', 'Wait: a resend may arrive twice.'),
  fine('DLVRD', 'delivered', 'The phone received the message.'),
  failed('ERROR', 'undelivered', 'absent', 'SMStrend could not deliver the message.', 'Check that the number exists.'),
  failed(
    'TIMEOUT',
    'unknown',
    'timeout',
    'The operator gave no word in 48 hours; the message may have arrived.',
    'Ask the recipient before resending.',
  ),
  failed('TOOM4NUM', 'rejected', 'throttled', 'Not sent: too many messages to this number in 24 hours.', LATER),
  failed('TOOM4USER', 'rejected', 'daily_limit', 'Not sent: too many messages from this account in 24 hours.', LATER),
  failed(
    'UNKNPFX',
    'rejected',
    'no_route',
    "Not sent: SMStrend does not know the number's prefix.",
    'Check the number; if it is right, use another provider.',
  ),
  failed('UNKNRCPT', 'rejected', 'invalid_recipient', 'The number is invalid or unknown.', 'Correct or remove it.'),
  failed('INVALIDDST', 'rejected', 'invalid_recipient', 'The number is invalid.', 'Correct or remove it.'),
  failed('INVALIDCONTENTS', 'rejected', 'invalid_text', 'Not sent: SMStrend refuses the text.', 'Reword it.'),
  failed('BLACKLISTED', 'rejected', 'blocked', 'Not sent: the number is on a block list.', 'Stop sending to it.'),
  failed('KO', 'rejected', 'provider_error', 'The message was refused.', "Ask SMStrend's support why."),
];

const OK = fine('OK', 'accepted', 'SMStrend accepted the message. Its status tells whether it left.');

const KO = refusal(
  'KO',
  'provider_error',
  'failover',
  'SMStrend refused the request.',
  "Check the login, the credit and the message type, or ask SMStrend's support about the code.",
);

export const NO_RECIPIENT = refusal(
  'OK',
  'invalid_recipient',
  'failover',
  'SMStrend took the request but not its recipient.',
  'Check the number.',
);

export function findStatus(word: string): Meaning | undefined {
  return findMeaning(STATUSES, word);
}

/** The first that fits counts, so that "sender not authorized" does not blame the whole account. */
const WORDINGS: readonly [RegExp, ErrorCode, string][] = [
  [/cr[eé]dit|saldo/i, 'no_credit', 'Top up the account.'],
  [/sender|mittente|remitente/i, 'invalid_sender', 'Use a sender that the account may use.'],
  [/recipient|destinatari/i, 'invalid_recipient', 'Check the number.'],
  [
    /login|password|contrase[ñn]a|credential|credenzial|credencial|aut(h?enti|hori[sz])/i,
    'auth',
    "Check the provider node's login and password.",
  ],
];

/** No list of the codes exists, so the wording tells the cause, and with it how far the refusal reaches. */
export function meaningOfDenial({ code, text }: Pick<Denial, 'code' | 'text'>): Meaning {
  const [, error = KO.error, action = KO.action] = WORDINGS.find(([wording]) => wording.test(text)) ?? [];
  return { ...KO, code, error, action };
}

const meaningOfStatus = (word: string): Meaning => findStatus(word) ?? unlisted(word, 'SMStrend');

function meaningOfReport(report: unknown): Meaning | undefined {
  const reply = typeof report === 'string' ? parseReply(report) : undefined;
  if (reply?.ok === false) return meaningOfDenial(reply);
  if (reply) {
    const word = reply.rows[0]?.[1];
    if (word) return meaningOfStatus(word);
    return reply.fields.length > 0 ? OK : undefined;
  }
  const { order_id: orderId, status, result, code, text } = fieldsOf(report);
  if (result === 'KO') return meaningOfDenial({ code: stringOf(code) ?? 'KO', text: stringOf(text) ?? '' });
  if (orderId === undefined) return undefined;
  const word = stringOf(status);
  if (word) return meaningOfStatus(word);
  return result === 'OK' ? OK : undefined;
}

export const codeTable: CodeTable = {
  name: 'smstrend',
  byCode: (code) => decodedFor(findMeaning([OK, KO, ...STATUSES], code)),
  byReport: (report) => decodedFor(meaningOfReport(report)),
};
