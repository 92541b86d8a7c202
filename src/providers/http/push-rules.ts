import type { Report } from '../../sms/events';
import { parsePlaces, type Places } from './places';
import type { Templates } from './presets';
import { ANY_OTHER, keyOf, parseStatusMap, type StatusMap } from './status-map';
import { badSetting } from './syntax';

/** Parses and checks the settings that describe a gateway's webhook calls. */

const REPORT_NAMES = ['status', 'providerId', 'id', 'part', 'error'] as const;
const INBOUND_NAMES = ['from', 'to', 'text', 'key', 'charset', 'if'] as const;
const REPORT_STATUSES = [
  'delivered',
  'undelivered',
  'expired',
  'rejected',
  'cancelled',
  'unknown',
  'pending',
  'accepted',
] as const satisfies Report['status'][];

export interface ReportRules {
  places: Places<(typeof REPORT_NAMES)[number]>;
  map: StatusMap<Report['status']>;
}

export interface InboundRules {
  places: Places<(typeof INBOUND_NAMES)[number]>;
  /** What tells a reply from other events. */
  condition?: { place: string; value: string };
  /** Where a national number is from. */
  country: string;
}

export interface PushRules {
  reports?: ReportRules;
  inbound?: InboundRules;
}

/** `sendsReportUrl` says that each message has a report URL of its own. Throws an SmsError. */
export function parsePushRules(settings: Templates, sendsReportUrl: boolean): PushRules {
  return {
    reports: settings.reportFields ? parseReportRules(settings, sendsReportUrl) : undefined,
    inbound: settings.inboundFields ? parseInboundRules(settings) : undefined,
  };
}

export function parseReportMap(text: string): ReportRules['map'] {
  return parseStatusMap('reportMap', text, REPORT_STATUSES);
}

function parseReportRules({ reportFields, reportMap }: Templates, sendsReportUrl: boolean): ReportRules {
  const places = parsePlaces('reportFields', reportFields, REPORT_NAMES);
  const map = parseReportMap(reportMap);
  if (!places.status) throw badSetting('reportFields', 'noStatus');
  if (!places.id && !places.providerId && !sendsReportUrl) {
    throw badSetting('reportFields', 'noId');
  }
  if (places.part && !places.id && !sendsReportUrl) {
    throw badSetting('reportFields', 'partsNeedId');
  }
  if (map.size === 0) throw badSetting('reportMap', 'emptyMap');
  if (map.get(ANY_OTHER) === 'delivered') {
    throw badSetting('reportMap', 'allDelivered');
  }
  return { places, map };
}

function parseInboundRules({ inboundFields, country }: Templates): InboundRules {
  const places = parsePlaces('inboundFields', inboundFields, INBOUND_NAMES);
  for (const name of ['from', 'text'] as const) {
    if (!places[name]) throw badSetting('inboundFields', 'lacksName', { name });
  }
  if (!places.if) return { places, country };
  const [, place, value] = /^(.+)=(.+)$/.exec(places.if[0] ?? '') ?? [];
  if (!place || !value || places.if.length > 1) {
    throw badSetting('inboundFields', 'badCondition');
  }
  return { places, country, condition: { place: place.trim(), value: keyOf(value) } };
}
