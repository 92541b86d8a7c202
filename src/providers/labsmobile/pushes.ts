import { createHash } from 'node:crypto';
import { compact, stringOf } from '../../common/values';
import type { Click, Inbound, MessageKeys, ProviderEvent, Report } from '../../sms/events';
import { fromProvider } from '../../sms/phone';
import { isFinal } from '../../sms/status';
import { type Fields, requiredField, textField } from '../common/fields';
import { type Meaning, unlisted, verdictFor } from '../common/meaning';
import { utcTimeOf } from '../common/wall-clock';
import type { Endpoint } from '../definition';
import { findAck } from './codes';

export const PUSH_READERS: Record<Endpoint, (fields: Fields) => ProviderEvent> = {
  dlr: readAck,
  click: readClick,
  mo: readInbound,
};

function readAck(raw: Fields): Report {
  return reportOf(raw, findAck(raw) ?? unlisted(requiredField(raw, 'acklevel'), 'LabsMobile'));
}

/** Callbacks and the status query have the same fields. */
export function reportOf(raw: Fields, meaning: Meaning): Report {
  const doneAt = isFinal(meaning.status) ? isoOf(raw.timestamp) : undefined;
  return compact({ type: 'report', ...keysOf(raw), ...verdictFor(meaning, stringOf(raw.desc)), doneAt, raw });
}

function readClick(raw: Fields): Click {
  const click = compact({ at: isoOf(raw.timestamp), ip: stringOf(raw.ip), userAgent: stringOf(raw.useragent) });
  return { type: 'click', ...keysOf(raw), click, raw };
}

function readInbound(raw: Fields): Inbound {
  const from = fromProvider(textField(raw, 'msisdn'));
  const to = numberIn(raw.inbound_number) ?? numberIn(raw.service_number);
  const text = textField(raw, 'message');
  const timestamp = stringOf(raw.timestamp);
  // There is no id. Without a time either, a repeat cannot be told from a second reply with the same text.
  const identity = JSON.stringify([from, to, timestamp, text]);
  const key = timestamp && createHash('sha256').update(identity).digest('base64url');
  return compact({ type: 'inbound', key, from, to, text, receivedAt: isoOf(timestamp), raw });
}

function keysOf(raw: Fields): MessageKeys {
  const subid = requiredField(raw, 'subid');
  return compact({ id: subid, providerId: subid, to: numberIn(raw.msisdn) });
}

function numberIn(field: unknown): string | undefined {
  const address = stringOf(field);
  return address && fromProvider(address);
}

/** LabsMobile's times are in UTC, without saying so. */
function isoOf(timestamp: unknown): string | undefined {
  const time = utcTimeOf(stringOf(timestamp)?.replace(/[-: TZ]/g, '') ?? '');
  return time === undefined ? undefined : new Date(time).toISOString();
}
