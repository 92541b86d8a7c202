import type { Report } from '../../sms/events';
import type { CustomHttpSettings } from './definition';
import { parsePlaces, type Places } from './places';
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
}

export interface PushRules {
  reports?: ReportRules;
  inbound?: InboundRules;
}

/** `sendsReportUrl` says that each message has a report URL of its own. Throws an SmsError. */
export function parsePushRules(settings: CustomHttpSettings, sendsReportUrl: boolean): PushRules {
  return {
    reports: settings.reportFields ? parseReportRules(settings, sendsReportUrl) : undefined,
    inbound: settings.inboundFields ? parseInboundRules(settings.inboundFields) : undefined,
  };
}

export function parseReportMap(text: string): ReportRules['map'] {
  return parseStatusMap('reportMap', text, REPORT_STATUSES);
}

function parseReportRules({ reportFields, reportMap }: CustomHttpSettings, sendsReportUrl: boolean): ReportRules {
  const places = parsePlaces('reportFields', reportFields, REPORT_NAMES);
  const map = parseReportMap(reportMap);
  if (!places.status) throw badSetting('reportFields', 'lacks the status. Add a line like status=status');
  if (!places.id && !places.providerId && !sendsReportUrl) {
    const remedy = 'Add a line like providerId=id, or send {{reportUrl}} with each message';
    throw badSetting('reportFields', `does not say which message a report is about. ${remedy}`);
  }
  if (places.part && !places.id && !sendsReportUrl) {
    const remedy = 'Add a line like id=reference, or send {{reportUrl}} with each message';
    throw badSetting('reportFields', `can count parts only by our id. ${remedy}`);
  }
  if (map.size === 0) throw badSetting('reportMap', 'is empty. Add lines like DELIVRD = delivered');
  if (map.get(ANY_OTHER) === 'delivered') {
    throw badSetting('reportMap', 'would call any unknown status delivered. List the statuses that mean it');
  }
  return { places, map };
}

function parseInboundRules(text: string): InboundRules {
  const places = parsePlaces('inboundFields', text, INBOUND_NAMES);
  for (const name of ['from', 'text'] as const) {
    if (!places[name]) throw badSetting('inboundFields', `lacks "${name}". Add a line like ${name}=${name}`);
  }
  if (!places.if) return { places };
  const [, place, value] = /^(.+)=(.+)$/.exec(places.if[0] ?? '') ?? [];
  if (!place || !value || places.if.length > 1) {
    throw badSetting('inboundFields', 'takes one condition, with a place and a value. Write it like if=type=inbound');
  }
  return { places, condition: { place: place.trim(), value: keyOf(value) } };
}
