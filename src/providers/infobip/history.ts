import { compact, objectOf, stringOf } from '../../common/values';
import type { Inbound, Report } from '../../sms/events';
import { isFinal } from '../../sms/status';
import type { SentMessage } from '../adapter';
import { textOf } from './wire';

/** Reading the logs, which unlike reports can be asked again and again. */

/** Infobip knows a message by our id, unless it was sent through an endpoint that carries none. */
export function remoteIdOf({ id, providerIds }: SentMessage): string {
  return providerIds[0] || id;
}

/** A message that was sent again has several entries. The copy that got furthest speaks for it. */
export function bestReport(remoteId: string, reports: readonly Report[]): Report | undefined {
  return reports.filter(({ providerId }) => providerId === remoteId).sort((a, b) => rankOf(b) - rankOf(a))[0];
}

function rankOf({ status, error }: Report): number {
  if (status === 'delivered') return 4;
  if (!isFinal(status)) return 3;
  if (status !== 'rejected') return 2;
  return error?.code === 'duplicate' ? 0 : 1;
}

/** A log entry as the query node gives it. */
export function logRecordOf({ type, ...report }: Report): object {
  const entry = objectOf(report.raw);
  return compact({
    ...report,
    final: isFinal(report.status),
    text: textOf(entry.text ?? objectOf(entry.content).text),
    bulkId: stringOf(entry.bulkId),
    mccMnc: stringOf(entry.mccMnc ?? entry.mccmnc),
  });
}

export function inboxRecordOf({ type, key, ...message }: Inbound): object {
  return compact({ id: key, ...message });
}
