import { quote, SmsError } from '../../common/errors';
import { stringOf } from '../../common/values';
import type { Report } from '../../sms/events';
import { isFinal } from '../../sms/status';
import type { QueryParams, SentMessage } from '../adapter';

/** The id to ask a provider about: a stored message's, else the one given, also under the provider's name for it. */
export function providerIdOf(message: Partial<SentMessage> | undefined, params: QueryParams, ownName: string): string {
  const candidates = [message?.providerIds?.[0], message?.id, params[ownName], params.providerId, params.id];
  const id = candidates.map(stringOf).find(Boolean);
  if (!id) throw new SmsError('invalid_option', `No message is named. Give its "id" or "${ownName}" in msg.payload.`);
  return id;
}

export type StatusRecord = Omit<Report, 'type'> & { final: boolean };

/** The result of the `status` query, given what the provider reported about `id`. */
export function statusRecordOf(report: Report | undefined, label: string, id: string): StatusRecord {
  if (!report) throw new SmsError('provider_error', `${label} knows no message ${quote(id)}. Check the id and number.`);
  const { type, ...record } = report;
  return { ...record, final: isFinal(report.status) };
}
