import type { Report } from '../../sms/events';
import { isFinal } from '../../sms/status';
import type { CodeTable, Decoded } from '../code-table';
import { PRESETS } from './presets';
import { parseReportMap } from './push-rules';
import { keyOf } from './status-map';

const DESCRIPTIONS: Record<Report['status'], string> = {
  accepted: 'The gateway has the message.',
  pending: 'The message is on its way.',
  delivered: 'The message reached the phone.',
  undelivered: 'The message was sent and did not arrive.',
  expired: 'The validity ended before the message arrived.',
  rejected: 'The gateway or the operator refused the message.',
  cancelled: 'The message was withdrawn.',
  unknown: 'The gateway does not know whether the message arrived.',
};

const MAPS = Object.values(PRESETS).map(({ reportMap = '' }) => parseReportMap(reportMap));

function byCode(code: string | number): Decoded | undefined {
  const name = keyOf(String(code));
  const status = MAPS.map((map) => map.get(name)).find(Boolean);
  return status && { status, final: isFinal(status), code, name, description: DESCRIPTIONS[status] };
}

/** The statuses in the presets' reports. A whole report does not show which gateway it is from. */
export const codeTable: CodeTable = { name: 'http', byCode, byReport: () => undefined };
