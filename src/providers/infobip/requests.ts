import { isDeepStrictEqual } from 'node:util';
import { withoutPlus } from '../../sms/phone';
import type { AdapterContext, Outbound } from '../adapter';
import type { HttpRequest } from '../common/http';
import { paramsOf } from './params';
import { type Dialect, type Fields, MEDIA_TYPES, writeDocument, writeTime } from './wire';

/** Neighbours in a batch that differ only in their recipient. They share one of the request's message objects. */
export type Run = [Outbound, ...Outbound[]];

type WebhookUrl = AdapterContext['webhookUrl'];

const LONGEST_VALIDITY_MINUTES = 2880;
const EIGHT_BIT_DATA = 4;

/** A scheduled message is a bulk of its own, since Infobip cancels only whole bulks. */
export function bulkIdOf(message: Pick<Outbound, 'id' | 'params' | 'sendAt'>): string | undefined {
  return paramsOf(message).bulkId ?? (message.sendAt === undefined ? undefined : message.id);
}

/** Everything that covers a whole request. */
export function batchKeyOf(message: Outbound): string {
  const { sendAt, trackLinks, encoding, from, text } = message;
  const { endpoint, tracking, conversionTracking, sendingSpeedLimit } = paramsOf(message);
  const shared = [
    bulkIdOf(message),
    sendAt,
    trackLinks || undefined,
    encoding === 'binary' || undefined,
    tracking,
    conversionTracking,
    sendingSpeedLimit,
    endpoint === 'single' ? [from, text] : endpoint === 'multi' || undefined,
  ];
  return shared.some((value) => value !== undefined) ? JSON.stringify(shared) : '';
}

export function runsOf(batch: readonly Outbound[]): Run[] {
  const runs: Run[] = [];
  for (const message of batch) {
    const run = runs.at(-1);
    if (run && alike(run[0], message)) run.push(message);
    else runs.push([message]);
  }
  return runs;
}

function alike(a: Outbound, b: Outbound): boolean {
  return (
    a.text === b.text &&
    a.from === b.from &&
    a.flash === b.flash &&
    a.validityMinutes === b.validityMinutes &&
    isDeepStrictEqual(a.params, b.params)
  );
}

/** The one request for messages with equal batch keys. */
export function sendRequest(dialect: Dialect, runs: readonly [Run, ...Run[]], webhookUrl: WebhookUrl): HttpRequest {
  const [[first]] = runs;
  const reports = { url: webhookUrl('dlr'), type: MEDIA_TYPES[dialect.format] };
  if (dialect.api === 'v3') {
    const fields = { messages: runs.map((run) => v3Message(run, reports)), options: v3Options(first, webhookUrl) };
    return { method: 'POST', path: '/sms/3/messages', body: writeDocument(dialect, 'SmsRequestEnvelope', fields) };
  }
  const { endpoint = 'advanced', tracking } = paramsOf(first);
  const bodies = {
    single: () => v1Plain(first, runs.flat()),
    multi: () => ({ messages: runs.map((run) => v1Plain(run[0], run)) }),
    advanced: () => ({
      bulkId: bulkIdOf(first),
      messages: runs.map((run) => v1Message(run, reports)),
      tracking: first.trackLinks ? { ...tracking, track: 'URL' } : tracking,
    }),
  };
  const body = writeDocument(dialect, 'request', bodies[endpoint]());
  return { method: 'POST', path: `/sms/1/text/${endpoint}`, body };
}

interface ReportTarget {
  url?: string;
  type: string;
}

function v3Message(run: Run, reports: ReportTarget): Fields {
  const [message] = run;
  const params = paramsOf(message);
  const { transliteration, language, dataCoding = EIGHT_BIT_DATA, esmClass = 0, networkId } = params;
  const validity = validityOf(message);
  return {
    sender: senderOf(message),
    destinations: run.map(({ to, id }) => ({ to: withoutPlus(to), messageId: id, networkId })),
    content:
      message.encoding === 'binary'
        ? { hex: message.text.replace(/..(?!$)/g, '$& '), dataCoding, esmClass }
        : { text: message.text, transliteration, language },
    options: unlessEmpty({
      validityPeriod: validity && { amount: validity, timeUnit: 'MINUTES' },
      flash: message.flash,
      deliveryTimeWindow: params.deliveryTimeWindow,
      campaignReferenceId: params.campaignReferenceId,
      platform: params.platform,
      regional: params.regional,
    }),
    webhooks: unlessEmpty({
      delivery: unlessEmpty({ url: reports.url, intermediateReport: params.intermediateReport, notify: params.notify }),
      contentType: reports.url && reports.type,
      callbackData: params.callbackData,
    }),
  };
}

function v3Options(message: Outbound, webhookUrl: WebhookUrl): Fields | undefined {
  const { tracking, conversionTracking, sendingSpeedLimit } = paramsOf(message);
  const wanted = message.trackLinks ? { ...tracking, shortenUrl: true, trackClicks: true } : tracking;
  return unlessEmpty({
    schedule: unlessEmpty({ bulkId: bulkIdOf(message), sendAt: sendAtOf(message), sendingSpeedLimit }),
    tracking: wanted && { trackingUrl: wanted.trackClicks === false ? undefined : webhookUrl('click'), ...wanted },
    conversionTracking,
    includeSmsCountInResponse: message.encoding === 'binary' ? undefined : true,
  });
}

function v1Message(run: Run, reports: ReportTarget): Fields {
  const [message] = run;
  const { language, transliteration, intermediateReport, callbackData } = paramsOf(message);
  return {
    from: senderOf(message),
    destinations: run.map(({ to, id }) => ({ to: withoutPlus(to), messageId: id })),
    text: message.text,
    flash: message.flash,
    language,
    transliteration,
    intermediateReport,
    notifyUrl: reports.url,
    notifyContentType: reports.url && reports.type,
    callbackData,
    validityPeriod: validityOf(message),
    sendAt: sendAtOf(message),
  };
}

function v1Plain(message: Outbound, recipients: readonly Outbound[]): Fields {
  return { from: senderOf(message), to: recipients.map(({ to }) => withoutPlus(to)), text: message.text };
}

function senderOf({ from }: Outbound): string | undefined {
  return from ? withoutPlus(from) : undefined;
}

function sendAtOf({ sendAt }: Outbound): string | undefined {
  return sendAt === undefined ? undefined : writeTime(sendAt);
}

function validityOf({ validityMinutes }: Outbound): number | undefined {
  return validityMinutes === undefined ? undefined : Math.min(Math.max(validityMinutes, 1), LONGEST_VALIDITY_MINUTES);
}

/** Some of Infobip's objects switch a feature on by being there. */
function unlessEmpty(fields: Fields): Fields | undefined {
  for (const name in fields) if (fields[name] !== undefined) return fields;
  return undefined;
}
