import { quote, SmsError } from '../../common/errors';
import { withoutPlus } from '../../sms/phone';
import type { SettingsOf, SettingsTable } from '../../sms/settings';
import type { Outbound } from '../adapter';
import { FORM, formOf, type HttpRequest } from '../common/http';
import { readOwnParams } from '../common/own-params';
import { referenceOf } from '../common/reference';
import type { VonageSettings } from './definition';

const LONGEST_TEXT = { messages: 1000, sms: 3200 };
const LONGEST_BINARY_BYTES = 140;
const LONGEST_VALIDITY_SECONDS = 604_800;
/** A longer one fails the send over the SMS API. */
export const LONGEST_SMS_CALLBACK = 100;

const TEXT = { type: 'text', default: '' } as const;
const TABLE = { entity_id: TEXT, content_id: TEXT, pool_id: TEXT, udh: TEXT } as const satisfies SettingsTable;
const PUBLIC_URL = "the provider node's public URL";
const OWN_ID = 'the option "ref" (the client reference is always made of msg.sms.id)';

const PARAMS = {
  label: 'Vonage',
  table: TABLE,
  managed: {
    to: 'msg.to',
    text: 'msg.payload',
    body: 'msg.payload',
    from: 'the option "from"',
    type: 'the option "encoding"',
    encoding_type: 'the option "encoding"',
    ttl: 'the option "validityMinutes"',
    'message-class': 'the option "flash"',
    client_ref: OWN_ID,
    'client-ref': OWN_ID,
    callback: PUBLIC_URL,
    webhook_url: PUBLIC_URL,
  },
};

/** What both APIs are told, each in its own words. */
interface Envelope {
  from: string;
  to: string;
  type: 'text' | 'unicode';
  ttlSeconds?: number;
  reportUrl?: string;
  params: Partial<SettingsOf<typeof TABLE>>;
}

export function sendRequest(message: Outbound, settings: VonageSettings, reportUrl: string | undefined): HttpRequest {
  const { to, text, encoding, validityMinutes, from = settings.from } = message;
  const params = readOwnParams(PARAMS, message.params);
  const longest = LONGEST_TEXT[settings.api];
  if (text.length > longest) {
    throw new SmsError('too_long', `Vonage takes ${longest} characters, and the text has ${text.length}. Shorten it.`);
  }
  if (params.udh && encoding !== 'binary') {
    throw new SmsError('invalid_option', '"udh" is the header of a binary message. Set the encoding to binary.');
  }
  const envelope: Envelope = {
    from: senderOf(from),
    to: withoutPlus(to),
    type: encoding === 'ucs2' ? 'unicode' : 'text',
    ttlSeconds: validityMinutes && Math.min(validityMinutes * 60, LONGEST_VALIDITY_SECONDS),
    reportUrl,
    params,
  };
  return settings.api === 'sms' ? smsRequest(message, envelope) : messagesRequest(message, envelope);
}

function senderOf(from: string): string {
  if (!from) throw new SmsError('invalid_sender', 'Vonage needs a sender. Set one on the provider node.');
  if (/^\+?[a-z\d]+$/i.test(from)) return withoutPlus(from);
  throw new SmsError(
    'invalid_sender',
    `Vonage takes only letters and digits in a sender, not ${quote(from)}. Remove spaces, accents and signs.`,
  );
}

function messagesRequest({ id, text }: Outbound, envelope: Envelope): HttpRequest {
  const { from, to, type, ttlSeconds, reportUrl, params } = envelope;
  const body = {
    channel: 'sms',
    message_type: 'text',
    to,
    from,
    text,
    client_ref: id,
    ttl: ttlSeconds,
    ...(reportUrl && { webhook_url: reportUrl, webhook_version: 'v1' }),
    sms: { encoding_type: type, ...params },
  };
  const headers = { 'content-type': 'application/json' };
  return { method: 'POST', path: '/v1/messages', headers, body: JSON.stringify(body) };
}

function smsRequest(message: Outbound, envelope: Envelope): HttpRequest {
  const { text, encoding, flash } = message;
  const { from, to, type, ttlSeconds, reportUrl, params } = envelope;
  if (params.pool_id) {
    throw new SmsError('unsupported', 'The SMS API has no "pool_id". Set the provider\'s API to Messages.');
  }
  const body = formOf({
    from,
    to,
    ...(encoding === 'binary' ? binaryFields(text, params.udh) : { text, type }),
    'message-class': flash ? 0 : undefined,
    'client-ref': referenceOf(message),
    ttl: ttlSeconds && ttlSeconds * 1000,
    callback: reportUrl && reportUrl.length <= LONGEST_SMS_CALLBACK ? reportUrl : undefined,
    'entity-id': params.entity_id,
    'content-id': params.content_id,
  });
  return { method: 'POST', path: '/sms/json', headers: { 'content-type': FORM }, body };
}

function binaryFields(body: string, udh: string | undefined): Record<string, string | undefined> {
  if (udh && !/^([0-9a-f]{2})+$/i.test(udh)) {
    throw new SmsError('invalid_option', `"udh" must be bytes in hex, not ${quote(udh)}.`);
  }
  if ((body.length + (udh?.length ?? 0)) / 2 > LONGEST_BINARY_BYTES) {
    throw new SmsError('too_long', `Vonage takes ${LONGEST_BINARY_BYTES} bytes with the header. Split the data.`);
  }
  return { type: 'binary', body, udh };
}

export const BALANCE_REQUEST: HttpRequest = { method: 'GET', path: '/account/get-balance' };

export function pricesRequest(country: string): HttpRequest {
  return { method: 'GET', path: '/account/get-pricing/outbound/sms', query: { country } };
}
