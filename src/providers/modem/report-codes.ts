import type { ErrorCode } from '../../common/errors';
import { objectOf } from '../../common/values';
import type { CodeTable } from '../code-table';
import { decodedFor, findMeaning, type Meaning } from '../common/meaning';

/** The status octet of a delivery report (TP-ST in 3GPP 23.040). Its range gives the verdict. */

type Cause = [name: string, error: ErrorCode, description: string];

const [TRYING, FAILED, GAVE_UP, RESERVED] = [0x20, 0x40, 0x60, 0x80];
const EXPIRED = 0x46;

const TEMPORARY: readonly Cause[] = [
  ['CONGESTION', 'throttled', 'The network is congested.'],
  ['SME_BUSY', 'absent', 'The phone is busy.'],
  ['NO_RESPONSE_FROM_SME', 'absent', 'The phone does not answer.'],
  ['SERVICE_REJECTED', 'provider_error', 'The network rejected the service.'],
  ['QUALITY_NOT_AVAILABLE', 'provider_error', 'The quality of service is not available.'],
  ['ERROR_IN_SME', 'absent', 'The phone could not take the message. Its memory may be full.'],
];

const PERMANENT: readonly Cause[] = [
  ['REMOTE_PROCEDURE_ERROR', 'provider_error', 'The network failed while it delivered the message.'],
  ['INCOMPATIBLE_DESTINATION', 'invalid_recipient', 'The number cannot take text messages.'],
  ['REJECTED_BY_SME', 'blocked', 'The phone rejected the message.'],
  ['NOT_OBTAINABLE', 'invalid_recipient', 'The number cannot be reached.'],
  ['QUALITY_NEVER_AVAILABLE', 'provider_error', 'The quality of service is not available.'],
  ['NO_INTERWORKING', 'no_route', "The operator has no link to the recipient's network."],
  ['VALIDITY_EXPIRED', 'expired', 'The validity ended before the phone could be reached.'],
  ['DELETED_BY_SENDER', 'provider_error', 'The sender deleted the message.'],
  ['DELETED_BY_CENTRE', 'provider_error', 'The operator deleted the message.'],
  ['NO_SUCH_MESSAGE', 'provider_error', 'The service centre does not know the message.'],
];

const NO_CAUSE: Cause = ['OTHER_CAUSE', 'provider_error', 'The message was not delivered, for a cause with no name.'];

export function meaningOfStatus(st: number): Meaning {
  const code = `0x${st.toString(16).toUpperCase().padStart(2, '0')}`;
  if (st === 0) return { code, name: 'RECEIVED_BY_SME', status: 'delivered', description: 'It reached the phone.' };
  if (st < TRYING || st >= RESERVED) {
    const description = 'The service centre has finished with the message, and does not confirm that it arrived.';
    const action = 'Ask the recipient, or send it again.';
    return { code, name: 'UNCONFIRMED', status: 'unknown', error: 'in_doubt', description, action };
  }
  const isPermanent = st >= FAILED && st < GAVE_UP;
  const [name, error, description] = (isPermanent ? PERMANENT : TEMPORARY)[st % TRYING] ?? NO_CAUSE;
  const cause = { code, name, error, description };
  if (st < FAILED) return { ...cause, status: 'pending', action: 'The service centre keeps trying.' };
  if (isPermanent) return { ...cause, status: st === EXPIRED ? 'expired' : 'undelivered', action: 'Check the number.' };
  return { ...cause, status: 'undelivered', action: 'The service centre gave up. Send the message again later.' };
}

/** The other names stand for both a pending and a failed status, so only their numbers tell. */
const NAMED = [0, ...PERMANENT.map((_, index) => FAILED + index)].map(meaningOfStatus);

function byCode(code: unknown): Meaning | undefined {
  const key = String(code).trim();
  if (!/^(\d+|0x[0-9a-f]+)$/i.test(key)) return findMeaning(NAMED, key);
  return Number(key) <= 0xff ? meaningOfStatus(Number(key)) : undefined;
}

export const reportTable: CodeTable = {
  name: 'modem-report',
  byCode: (code) => decodedFor(byCode(code)),
  byReport(report) {
    const { pdu, st } = objectOf(report);
    return typeof pdu === 'string' && typeof st === 'number' ? decodedFor(byCode(st)) : undefined;
  },
};
