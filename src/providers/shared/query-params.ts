import { SmsError } from '../../message/errors';
import type { Report } from '../../message/events';
import { isFinal } from '../../message/status';
import type { QueryParams, SentMessage } from '../adapter';
import { stringOf } from './values';

/** The id to ask a provider about: a stored message's, else the one given, also under the provider's name for it. */
export function providerIdOf(message: Partial<SentMessage> | undefined, params: QueryParams, ownName: string): string {
  const candidates = [message?.providerIds?.[0], message?.id, params[ownName], params.providerId, params.id];
  const id = candidates.map(stringOf).find(Boolean);
  if (!id) throw new SmsError('invalid_option', `No message is named. Give its "id" or "${ownName}" in msg.payload.`);
  return id;
}

export type StatusRow = Omit<Report, 'type'> & { final: boolean };

/** A report as the `status` query gives it. */
export function statusRowOf({ type, ...report }: Report): StatusRow {
  return { ...report, final: isFinal(report.status) };
}
