import { quote, SmsError } from '../../common/errors';
import { toHex } from '../../sms/charset';
import { readNumber, readSender, withoutPlus } from '../../sms/phone';
import { isBlank } from '../../sms/settings';
import { measure, readText } from '../../sms/text';
import type { Outbound, QueryParams } from '../adapter';
import { FORM, formOf, type HttpRequest } from '../common/http';
import { type Content, contentOf } from './content';
import { garblesSender, type JasminSettings } from './definition';
import { type JasminParams, readParams } from './params';

type FormFields = Record<string, string | number | undefined>;

/** Only what is needed is sent, since an account can be denied each parameter separately. */
export function sendRequest(message: Outbound, settings: JasminSettings, dlrUrl: string | undefined): HttpRequest {
  const { username, password, partLimit } = settings;
  const params = readParams(message.params);
  const content = contentOf(message, settings);
  if (content.parts > partLimit) {
    throw new SmsError(
      'too_long',
      `The text takes ${content.parts} parts, and Jasmin would silently drop all after ${partLimit}. Shorten it, or raise the gateway's long_content_max_parts and the provider node's part limit.`,
    );
  }
  if (params.sdt && message.sendAt !== undefined) {
    throw new SmsError('invalid_option', 'Both "sendAt" and "sdt" are set. Use only one of them.');
  }
  if (message.from && garblesSender(message.from)) {
    throw new SmsError(
      'invalid_sender',
      `Jasmin would garble the sender ${quote(message.from)}. Use only ASCII characters, with no accents.`,
    );
  }
  const form = formOf({
    username,
    password,
    to: withoutPlus(message.to),
    from: message.from && withoutPlus(message.from),
    coding: content.coding || undefined,
    sdt: message.sendAt === undefined ? params.sdt : smppTime(message.sendAt),
    'validity-period': validityOf(params, message.sendAt),
    priority: params.priority,
    tags: params.tags?.join(',') || undefined,
    ...receiptFields(message.id, params, settings, dlrUrl),
  });
  const body = `${form}&${contentField(content, settings)}`;
  return { method: 'POST', path: '/send', headers: { 'content-type': FORM }, body };
}

/**
 * Only on request, since Jasmin 0.11 drops some messages with a validity and gives its local time as UTC. It counts
 * from now, so the wait for a scheduled time is added.
 */
function validityOf({ 'validity-period': minutes }: JasminParams, sendAt: number | undefined): number | undefined {
  if (minutes === undefined || sendAt === undefined) return minutes;
  return minutes + Math.max(0, Math.ceil((sendAt - Date.now()) / 60_000));
}

/** The receipt level to ask for, or undefined when no receipt is to come. */
export function receiptLevel(params: JasminParams, { publicUrl, dlrLevel }: JasminSettings): string | undefined {
  if (!publicUrl || params.dlr === false) return undefined;
  if (dlrLevel === 'none') return params['dlr-level'] ?? (params.dlr ? '3' : undefined);
  return params['dlr-level'] ?? dlrLevel;
}

function receiptFields(id: string, params: JasminParams, settings: JasminSettings, dlrUrl?: string): FormFields {
  const level = receiptLevel(params, settings);
  if (level && dlrUrl) {
    // Jasmin has no field for our id, but gives this query back. `only` tells that no handset receipt will follow.
    const query = formOf({ ref: id, only: level === '1' ? 'smsc' : undefined });
    const method = params['dlr-method'] ?? settings.dlrMethod;
    return { dlr: 'yes', 'dlr-level': level, 'dlr-method': method, 'dlr-url': `${dlrUrl}?${query}` };
  }
  if (params.dlr || params['dlr-level'] || params['dlr-method']) {
    throw new SmsError(
      'unsupported',
      'Receipt parameters are set, but no receipt can come. Give the provider node a public URL and turn receipts on, or remove them.',
    );
  }
  return {};
}

function contentField({ data }: Content, { hexContent }: JasminSettings): string {
  if (typeof data === 'string') return formOf({ content: data });
  return hexContent ? `hex-content=${toHex(data)}` : `content=${toHex(data).toUpperCase().replace(/../g, '%$&')}`;
}

/** `YYMMDDhhmmss`, then no tenths and no offset from UTC. */
function smppTime(time: number): string {
  return `${new Date(time).toISOString().replace(/\D/g, '').slice(2, 14)}000+`;
}

export function balanceRequest({ username, password }: JasminSettings): HttpRequest {
  return { method: 'GET', path: '/balance', query: { username, password } };
}

/** `parts` is counted here, since the count in the answer goes by UTF-8 bytes, not by what is billed. */
export function rateRequest(query: QueryParams, settings: JasminSettings): { request: HttpRequest; parts: number } {
  const { username, password, country } = settings;
  if (isBlank(query.to)) {
    throw new SmsError('invalid_option', 'Jasmin gives the price for one number. Put { "to": "+…" } in msg.payload.');
  }
  const from = isBlank(query.from) ? settings.from : readSender(query.from);
  const { priority, tags } = readParams({ priority: query.priority, tags: query.tags });
  const text = isBlank(query.text) ? undefined : readText(query.text);
  const { coding, data, parts } = contentOf(measure(text ?? ''), settings);
  const fields = {
    username,
    password,
    to: withoutPlus(readNumber(query.to, country)),
    from: withoutPlus(from) || undefined,
    coding: coding || undefined,
    priority,
    tags: tags?.join(',') || undefined,
    // A route may be chosen by the text, so it goes along in every form that a query can carry.
    content: typeof data === 'string' ? text : undefined,
    'hex-content': text && typeof data !== 'string' && settings.hexContent ? toHex(data) : undefined,
  };
  return { request: { method: 'GET', path: '/rate', query: fields }, parts };
}
