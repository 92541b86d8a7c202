import { quote, SmsError } from '../../common/errors';
import { compact, numberOf, stringOf } from '../../common/values';
import type { Report } from '../../sms/events';
import { readNumber, readSender } from '../../sms/phone';
import type { QueryParams, SentMessage } from '../adapter';
import { providerIdOf, type StatusRecord, statusRecordOf } from '../common/query-params';
import { verdictOf } from './codes/receipt-errors';
import { stateOf } from './codes/states';
import { requestFailureOf } from './codes/statuses';
import type { SmppSettings } from './definition';
import type { Connection } from './link/connection';
import { envelope } from './outbound/envelope';
import { readFields } from './outbound/fields';
import { isPrintableAscii } from './wire/address';
import { type Fields, readPdu, requestFrame } from './wire/pdu';
import { STATUS } from './wire/protocol';
import { readAbsoluteTime } from './wire/time';

/** query_sm and cancel_sm. The server finds a message by its id together with the addresses that it was sent with. */

const LONGEST_ID = 64;

export interface Subject {
  /** Our own id, where the message is a stored one. */
  id?: string;
  to?: string;
  /** The server's id of each part; `''` where it gave none. */
  ids: string[];
  addresses: Record<string, string | number>;
}

/** The stored message, or else the one that the parameters name. Throws an SmsError. */
export function subjectOf(
  message: Partial<SentMessage> | undefined,
  params: QueryParams,
  settings: SmppSettings,
): Subject {
  const stored = message?.providerIds ? message : undefined;
  const ids = stored?.providerIds ?? [providerIdOf(message, params, 'message_id')];
  if (!ids.some(Boolean)) {
    throw new SmsError('unsupported', 'The SMSC has given this message no id, so it cannot be asked about it.');
  }
  const unfit = ids.find((id) => id.length > LONGEST_ID || !isPrintableAscii(id));
  if (unfit)
    throw new SmsError(
      'invalid_option',
      `A message id is at most ${LONGEST_ID} ASCII characters, not ${quote(unfit)}.`,
    );

  const from = stored?.from ?? (params.from === undefined ? settings.from : readSender(params.from));
  const to = stored?.to ?? (params.to === undefined ? undefined : readNumber(params.to, settings.country));
  const addresses = envelope(settings, from, to ?? '', readFields(stored?.params ?? {}).fields);
  return { id: stored?.id, to, ids, addresses: { ...addresses } };
}

async function ask(connection: Connection, command: string, id: string, { addresses }: Subject): Promise<Fields> {
  const answer = await connection.request(requestFrame(command, { ...addresses, message_id: id }));
  if (answer.kind !== 'answered') throw SmsError.from(answer.error);
  if (answer.status !== STATUS.ok) throw SmsError.from(requestFailureOf(answer.status, command));
  return readPdu(answer.frame).fields;
}

async function queryPart(
  connection: Connection,
  id: string,
  subject: Subject,
  { profile }: SmppSettings,
): Promise<StatusRecord> {
  const raw = await ask(connection, 'query_sm', id, subject);
  const state = numberOf(raw.message_state);
  if (state === undefined)
    throw new SmsError('provider_error', 'The answer to query_sm names no state. Tell the provider.');
  const { status, error } = verdictOf(
    { stat: stateOf(state)?.stat ?? String(state), err: stringOf(raw.error_code) },
    profile,
  );
  const doneAt = readAbsoluteTime(String(raw.final_date));
  const report: Report = { type: 'report', id: subject.id, providerId: id, to: subject.to, status, error, doneAt, raw };
  return statusRecordOf(compact(report), 'The SMSC', id);
}

/** A long message has failed if a part has, and is delivered only once all are. */
export async function queryStatus(
  connection: Connection,
  subject: Subject,
  settings: SmppSettings,
): Promise<StatusRecord> {
  const parts: StatusRecord[] = [];
  for (const id of subject.ids.filter(Boolean)) parts.push(await queryPart(connection, id, subject, settings));
  const undelivered = parts.filter(({ status }) => status !== 'delivered');
  const failed = undelivered.find(({ final, status }) => final && status !== 'unknown');
  return failed ?? undelivered.find(({ final }) => !final) ?? undelivered[0] ?? (parts[0] as StatusRecord);
}

/** Resolves only if every part was withdrawn. */
export async function cancelParts(connection: Connection, subject: Subject): Promise<void> {
  const { ids } = subject;
  // A cancel_sm with no id would withdraw every message between the two addresses.
  if (ids.includes('')) {
    throw new SmsError('unsupported', 'The SMSC gave a part of this message no id, so it cannot be cancelled.');
  }
  for (const [index, id] of ids.entries()) {
    await ask(connection, 'cancel_sm', id, subject).catch((error: SmsError) => {
      const partly = index > 0 ? ` ${index} of its ${ids.length} parts were cancelled, so it may arrive in part.` : '';
      throw SmsError.from({ ...error.failure, message: error.message + partly });
    });
  }
}
