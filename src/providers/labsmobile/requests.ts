import { quote, SmsError } from '../../common/errors';
import { compact } from '../../common/values';
import { withoutPlus } from '../../sms/phone';
import { parseSettings, type SettingsTable } from '../../sms/settings';
import type { Outbound, QueryParams } from '../adapter';
import { FORM, formOf, type HttpRequest } from '../common/http';
import { contentOf } from './content';
import type { LabsMobileSettings } from './definition';
import { readParams } from './params';

type SendFields = Record<string, string | 1 | undefined>;

export interface CallbackUrls {
  dlr?: string;
  click?: string;
}

/** A flag that is off is left out. */
const flag = (on: boolean | undefined): 1 | undefined => (on ? 1 : undefined);

export function sendRequest(message: Outbound, settings: LabsMobileSettings, urls: CallbackUrls): HttpRequest {
  const { nofilter = settings.nofilter, acklevel, shortlink: _, ...texts } = readParams(message.params);
  const { ucs2, long, shortlink, length } = contentOf(message);
  const limit = ucs2 ? settings.maxUcs2Length : settings.maxGsmLength;
  if (length > limit) {
    throw new SmsError(
      'too_long',
      `The text counts as ${length} characters, and LabsMobile takes ${limit}${ucs2 ? ' in Unicode' : ''}. Shorten it, or raise the provider node's limit if the account allows more.`,
    );
  }
  if (!message.to.startsWith('+')) {
    throw new SmsError('unsupported', 'LabsMobile cannot send to a short code. Use a number with its country code.');
  }
  if (message.test && message.sendAt !== undefined) {
    throw new SmsError('unsupported', 'LabsMobile cannot schedule a test message. Set scheduleBy to outbox.');
  }
  if (acklevel && !urls.dlr) {
    throw new SmsError(
      'unsupported',
      '"acklevel" is for pushed reports. Give the provider node a public URL, or remove it.',
    );
  }
  if (acklevel && acklevel !== 'handset' && settings.api === 'json') {
    throw new SmsError(
      'unsupported',
      'The JSON API always reports up to "handset". For another "acklevel", set the provider\'s API to XML.',
    );
  }
  const fields: SendFields = compact({
    message: message.text,
    tpoa: message.from && withoutPlus(message.from),
    subid: message.id,
    ...texts,
    ucs2: flag(ucs2),
    long: flag(long),
    test: flag(message.test),
    scheduled: message.sendAt === undefined ? undefined : utcStamp(message.sendAt),
    ackurl: message.test ? undefined : urls.dlr,
    shortlink: flag(shortlink),
    clickurl: shortlink ? urls.click : undefined,
    nofilter: flag(nofilter),
  });
  const msisdn = withoutPlus(message.to);
  return settings.api === 'xml'
    ? xmlSend(msisdn, fields, acklevel)
    : jsonPost('/json/send', { recipient: [{ msisdn }], ...fields });
}

function utcStamp(time: number): string {
  return new Date(time).toISOString().slice(0, 19).replace('T', ' ');
}

function jsonPost(path: string, body: object): HttpRequest {
  return { method: 'POST', path, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

function xmlSend(msisdn: string, fields: SendFields, acklevel: string = 'handset'): HttpRequest {
  if (fields.crt_name || fields.crt_id) {
    throw new SmsError('unsupported', 'The XML API has no "crt_name" or "crt_id". Set the provider\'s API to JSON.');
  }
  const elements = Object.entries(fields.ackurl ? { ...fields, acklevel } : fields)
    .map(([name, value]) => `<${name}>${escapeXml(String(value))}</${name}>`)
    .join('');
  const sms = `<sms><recipient><msisdn>${escapeXml(msisdn)}</msisdn></recipient>${elements}</sms>`;
  const body = formOf({ XmlData: `<?xml version="1.0" encoding="UTF-8"?>${sms}` });
  return { method: 'POST', path: '/clients/', headers: { 'content-type': FORM }, body };
}

const OUTSIDE_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
/** A bare carriage return would be read as a line feed. */
const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
  '\r': '&#13;',
};

// Not xml-js's writer, which turns a literal "&amp;" in the text into "&".
function escapeXml(text: string): string {
  const stranger = OUTSIDE_XML.exec(text)?.[0];
  if (stranger) {
    throw new SmsError(
      'unsupported',
      `XML cannot carry the character ${quote(stranger)}. Remove it, or set the provider's API to JSON.`,
    );
  }
  return text.replace(/[&<>"'\r]/g, (character) => ESCAPES[character] ?? character);
}

/** Free, and unlike the balance it may be asked often. */
export const LOGIN_PROBE = jsonPost('/json/prices', { countries: ['ES'] });

export const STATUS_PATH = '/ack.php';

export function statusRequest(subid: string, to: string): HttpRequest {
  return { method: 'GET', path: STATUS_PATH, query: { subid, msisdn: withoutPlus(to) } };
}

export function balanceRequest({ api }: LabsMobileSettings): HttpRequest {
  return { method: 'GET', path: api === 'xml' ? '/balance.php' : '/json/balance' };
}

const PRICE_PARAMS = {
  countries: { type: 'list', default: '' },
  format: { type: 'choice', default: '', choices: ['', 'CSV', 'XML', 'JSON'] },
} as const satisfies SettingsTable;

export function pricesRequest(params: QueryParams, { api }: LabsMobileSettings): HttpRequest {
  const { format, countries: given } = parseSettings(PRICE_PARAMS, params);
  const stranger = given.find((country) => !/^[a-z]{2}$/i.test(country));
  if (stranger) {
    throw new SmsError('invalid_option', `"countries" takes two-letter codes such as ES, not ${quote(stranger)}.`);
  }
  const countries = given.map((country) => country.toUpperCase());
  // Only the older endpoint is known to list every country.
  if (api === 'json' && !format && countries.length > 0) return jsonPost('/json/prices', { countries });
  const query = { countries: countries.join(',') || undefined, format: format || api.toUpperCase() };
  return { method: 'GET', path: '/prices.php', query };
}

export function cancelRequest(subid: string): HttpRequest {
  if (subid.includes('*')) {
    throw new SmsError(
      'invalid_option',
      'The subid "*" would cancel every scheduled message of the account. Name one message.',
    );
  }
  return jsonPost('/json/scheduled', { subid, cmd: 'cancel' });
}

export function lookupRequest(number: string): HttpRequest {
  return { method: 'GET', path: '/hlr/', query: { numbers: withoutPlus(number) } };
}
