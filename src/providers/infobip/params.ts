import { type Failure, failure, failureOf, SmsError } from '../../common/errors';
import { objectOf } from '../../common/values';
import { isGsm } from '../../sms/gsm';
import type { Outbound } from '../adapter';
import { flag, list, oneOf, refuse, type Rule, rule, shape, text, whole } from './rules';
import type { Dialect, Fields } from './wire';

/** `msg.smsOptions.infobip`, once checked. The names are Infobip's own, but for `endpoint`. */
export interface Params extends Fields {
  endpoint?: 'single' | 'multi' | 'advanced';
  bulkId?: string;
  tracking?: Fields;
}

const MAX_PARTS = 25;
const FURTHEST_SEND_MS = 180 * 86_400_000;
const NOT_IN_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

const TRANSLITERATIONS = ['TURKISH', 'GREEK', 'CYRILLIC', 'CENTRAL_EUROPEAN', 'NON_UNICODE'];
const NEWER_TRANSLITERATIONS = 'NONE ALL SERBIAN_CYRILLIC BULGARIAN_CYRILLIC BALTIC PORTUGUESE COLOMBIAN'.split(' ');
const DAYS = ['MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY', 'SUNDAY'];

const name = text(255);
const url = rule('an http or https address', (value) => typeof value === 'string' && /^https?:\/\/\S+$/.test(value));
const clock = shape({ hour: whole(0, 23), minute: whole(0, 59) }, 'hour', 'minute');
const language = (...more: string[]): Rule =>
  shape({ languageCode: oneOf('TR', 'ES', 'PT', ...more), singleShift: flag, lockingShift: flag });

const deliveryTimeWindow: Rule = (value, path) => {
  shape({ days: list(oneOf(...DAYS)), from: clock, to: clock }, 'days')(value, path);
  const { from, to } = value as Partial<Record<'from' | 'to', { hour: number; minute: number }>>;
  if (!from && !to) return;
  if (!from || !to || Math.abs((to.hour - from.hour) * 60 + to.minute - from.minute) < 60) {
    refuse(path, 'needs both "from" and "to", at least an hour apart');
  }
};

const SHARED = { intermediateReport: flag, callbackData: text(4000), bulkId: text(100) };

const FIELDS: Record<Dialect['api'], Record<string, Rule>> = {
  v1: {
    ...SHARED,
    transliteration: oneOf(...TRANSLITERATIONS),
    language: language(),
    tracking: shape({ track: oneOf('SMS', 'URL'), type: name, processKey: name }),
    endpoint: oneOf('single', 'multi', 'advanced'),
  },
  v3: {
    ...SHARED,
    transliteration: oneOf(...TRANSLITERATIONS, ...NEWER_TRANSLITERATIONS),
    language: language('NONE', 'AUTODETECT'),
    tracking: shape({
      shortenUrl: flag,
      trackClicks: flag,
      trackingUrl: url,
      removeProtocol: flag,
      customDomain: name,
    }),
    conversionTracking: shape({ useConversionTracking: flag, conversionTrackingName: name }),
    deliveryTimeWindow,
    sendingSpeedLimit: shape({ amount: whole(1), timeUnit: oneOf('MINUTE', 'HOUR', 'DAY') }, 'amount'),
    regional: shape({
      indiaDlt: shape({ principalEntityId: name, contentTemplateId: name, telemarketerId: name }, 'principalEntityId'),
      turkeyIys: shape({ recipientType: oneOf('BIREYSEL', 'TACIR'), brandCode: whole(0) }, 'recipientType'),
      southKorea: shape({ title: text(66), resellerCode: whole(0) }),
    }),
    platform: shape({ entityId: name, applicationId: name }),
    campaignReferenceId: name,
    networkId: whole(0),
    notify: flag,
    dataCoding: whole(0, 255),
    esmClass: whole(0, 255),
  },
};

const RULES = { v1: shape(FIELDS.v1), v3: shape(FIELDS.v3) };
const NO_PARAMS: Params = {};

export function paramsOf({ params }: Pick<Outbound, 'params'>): Params {
  return params ?? NO_PARAMS;
}

/** Finds here what would otherwise cost a whole batch its request, or be dropped without a word. */
export function checkMessage(dialect: Dialect, message: Outbound): Failure | undefined {
  const params = paramsOf(message);
  try {
    if (message.params) checkParams(dialect.api, params, message);
    checkContent(dialect, params, message);
  } catch (error) {
    return failureOf(error, 'invalid_option');
  }
  // Infobip's own transliteration and language tables may make the text shorter than we count it.
  if (message.parts > MAX_PARTS && !params.transliteration && !params.language) {
    return failure('too_long', `Infobip takes ${MAX_PARTS} parts, and the text has ${message.parts}. Shorten it.`);
  }
  return undefined;
}

function unsupported(message: string): never {
  throw new SmsError('unsupported', message);
}

function checkParams(api: Dialect['api'], params: Params, message: Outbound): void {
  const given = Object.keys(params).filter((key) => params[key] !== undefined);
  const other = api === 'v1' ? 'v3' : 'v1';
  const misplaced = given.find((key) => !Object.hasOwn(FIELDS[api], key) && Object.hasOwn(FIELDS[other], key));
  if (misplaced) unsupported(`The parameter "infobip.${misplaced}" needs API ${other}. Change the provider's API.`);
  RULES[api](params, 'infobip');

  const binary = message.encoding === 'binary';
  const unfit = (binary ? ['transliteration', 'language'] : ['dataCoding', 'esmClass']).find((key) => params[key]);
  if (unfit) refuse(`infobip.${unfit}`, `is ${binary ? 'not' : 'only'} for the encoding "binary". Remove it`);
  const { track, trackClicks, shortenUrl } = objectOf(params.tracking);
  if (message.trackLinks && (track === 'SMS' || trackClicks === false || shortenUrl === false)) {
    refuse('infobip.tracking', 'contradicts the option trackLinks. Remove one of them');
  }

  if (!params.endpoint || params.endpoint === 'advanced') return;
  const option = (['flash', 'trackLinks', 'sendAt'] as const).find((key) => message[key]);
  const extra = option ?? given.find((key) => key !== 'endpoint');
  if (extra) unsupported(`Infobip's "${params.endpoint}" endpoint cannot carry "${extra}". Use "advanced".`);
}

function checkContent({ format }: Dialect, params: Params, { text: body, encoding, sendAt }: Outbound): void {
  if (encoding === 'ucs2' && isGsm(body)) {
    unsupported('Infobip chooses the encoding, and would send this text as GSM. Use the encoding "auto".');
  }
  if (sendAt !== undefined && sendAt > Date.now() + FURTHEST_SEND_MS) {
    unsupported('Infobip schedules at most 180 days ahead. Set the option scheduleBy to "outbox".');
  }
  if (format === 'xml' && (unfitForXml(body) || unfitForXml(params))) {
    unsupported("The message holds a control character that XML cannot carry. Set the provider's format to JSON.");
  }
}

function unfitForXml(value: unknown): boolean {
  return typeof value === 'string' ? NOT_IN_XML.test(value) : Object.values(objectOf(value)).some(unfitForXml);
}
