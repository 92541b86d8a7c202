import { quote, SmsError } from '../../common/errors';
import { isoTime } from '../../common/time';
import { encodeText } from '../../sms/charset';
import { withoutPlus } from '../../sms/phone';
import type { Outbound } from '../adapter';
import { basicAuth } from '../common/connections';
import { FORM, type HttpRequest } from '../common/http';
import { fill, fillJson, fillSlot } from './fill';
import { DOT_SEGMENT, type NamedTemplates, type RequestTemplate } from './request-template';
import { carries, type Template, type Values } from './template';

/** Fills a request's templates in, and then encodes each value for the place where it stands. */

export function accountValues({ username, password }: { username: string; password: string }): Values {
  return { username, password, basic: basicAuth(username, password) };
}

export function messageValues(message: Outbound, webhookUrl: string | undefined): Values {
  const { id, to, from, text, encoding, flash, validityMinutes } = message;
  const unicode = encoding === 'ucs2';
  return {
    id,
    to,
    toDigits: withoutPlus(to),
    from,
    text,
    textBytes: unicode ? encodeText(text, encoding) : text,
    reportUrl: webhookUrl && `${webhookUrl}?ref=${id}`,
    ...(validityMinutes !== undefined && {
      validityMinutes: String(validityMinutes),
      validitySeconds: String(validityMinutes * 60),
      validUntil: isoTime(Date.now() + validityMinutes * 60_000),
    }),
    unicode: unicode ? 'yes' : '',
    flash: flash ? 'yes' : '',
  };
}

/** Throws an SmsError for a value that cannot stand where the template puts it. */
export function sendRequest(template: RequestTemplate, values: Values): HttpRequest {
  const { fields } = template;
  const path = pathOf(template.path, values);
  const headers = headersOf(template.headers, values);
  const post = (type: string, body: string): HttpRequest => {
    const typed = Object.keys(headers).some((name) => name.toLowerCase() === 'content-type');
    return { method: 'POST', path, headers: typed ? headers : { ...headers, 'Content-Type': type }, body };
  };
  if (fields.format === 'json') return post('application/json', JSON.stringify(fillJson(fields.document, values)));
  const form = formOf(fields.pairs, values);
  if (fields.format === 'form') return post(FORM, form);
  const joint = path.includes('?') ? '&' : '?';
  return { method: 'GET', path: form ? path + joint + form : path, headers };
}

export function testRequest(testPath: Template, headers: NamedTemplates, values: Values): HttpRequest {
  return { method: 'GET', path: pathOf(testPath, values), headers: headersOf(headers, values) };
}

/** A space goes as %20, since some gateways do not read a plus as one. */
function percentEncoded(bytes: Buffer): string {
  const escape = (character: string): string => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return bytes.toString('latin1').replace(/[^\w*.-]/g, (character) => escape(character).toUpperCase());
}

function formOf(pairs: NamedTemplates, values: Values): string {
  return pairs
    .flatMap(([name, template]) => {
      const value = fill(template, values);
      return value ? `${percentEncoded(Buffer.from(name))}=${percentEncoded(value)}` : [];
    })
    .join('&');
}

function pathOf(template: Template, values: Values): string {
  const path = template
    .map((piece) => (typeof piece === 'string' ? piece : percentEncoded(fillSlot(piece, values))))
    .join('');
  if (DOT_SEGMENT.test(path)) {
    const remedy = 'Change the value, or move its placeholder from the setting "path" to the setting "fields".';
    throw new SmsError('invalid_text', `A part of the path cannot be only one or two dots. ${remedy}`);
  }
  return path;
}

export function headersOf(templates: NamedTemplates, values: Values): Record<string, string> {
  const headers: [string, string][] = [];
  for (const [name, template] of templates) {
    // HTTP drops the white space around a value, and a pasted key often brings some along.
    const value = fill(template, values)?.toString().trim();
    if (value === undefined) continue;
    if (/(?!\t)\p{Cc}/u.test(value)) {
      const code = carries([template], 'text') ? 'invalid_text' : 'invalid_option';
      const remedy = 'Remove it, or move the placeholder from the setting "headers" to the setting "fields".';
      throw new SmsError(code, `The header ${quote(name)} cannot carry a line break or control character. ${remedy}`);
    }
    // Node.js writes each character of a header as one byte, so this sends UTF-8.
    headers.push([name, Buffer.from(value).toString('latin1')]);
  }
  return Object.fromEntries(headers);
}
