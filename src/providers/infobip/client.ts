import { createHash } from 'node:crypto';
import { messageOf, SmsError } from '../../common/errors';
import type { AdapterContext } from '../adapter';
import { withBaseUrl } from '../common/base-url';
import { isHtml } from '../common/body';
import { basicAuth } from '../common/connections';
import { HttpClient, type HttpRequest } from '../common/http';
import type { HttpAnswer } from '../common/http-answer';
import { complaintOf, wordingOf } from './complaints';
import type { InfobipSettings } from './definition';
import { type Fields, MEDIA_TYPES, readDocument } from './wire';

const API_PATH = /\/(sms|number|account|ct)\/\d(\/.*)?$/;
const PERSONAL_HOST = /\.api(-\w+)?\.infobip\.com$/;

/** The shared HTTP client, signed in to one Infobip account and reading its documents. */
export class InfobipClient extends HttpClient {
  constructor(settings: InfobipSettings, context: AdapterContext) {
    const { url, timeoutSeconds, format } = withBaseUrl(settings, API_PATH);
    const type = MEDIA_TYPES[format];
    const headers = { Authorization: authorizationOf(settings), 'Content-Type': type, Accept: type };
    super({ label: 'Infobip', url, timeoutSeconds, headers }, context);
  }

  /** Rejects with an SmsError. `notFound` says what a 404 from Infobip itself means for this call. */
  async ask<Result>(request: HttpRequest, read: (document: Fields) => Result, notFound?: string): Promise<Result> {
    const answer = await this.request(request);
    if (notFound && isNotFound(answer)) {
      throw new SmsError('provider_error', notFound, { providerCode: '404', permanent: true });
    }
    return this.read(answer, read);
  }

  read<Result>(answer: HttpAnswer, read: (document: Fields) => Result): Result {
    if (!succeeded(answer)) throw SmsError.from(this.failureOf(answer, detailOf(answer)));
    try {
      return read(readDocument(answer.text));
    } catch (error) {
      const foreign = answer.text.trim() === '' || isHtml(answer.text);
      throw SmsError.from(this.failureOf(answer, foreign ? undefined : messageOf(error)));
    }
  }
}

export function get(path: string, query?: HttpRequest['query']): HttpRequest {
  return { method: 'GET', path, query };
}

export function succeeded({ status }: HttpAnswer): boolean {
  return status >= 200 && status < 300;
}

/** By Infobip's own word. */
export function isNotFound({ status, text }: HttpAnswer): boolean {
  return status === 404 && complaintOf(text) !== undefined;
}

/** Infobip's own wording of an HTTP error. */
export function detailOf({ text }: HttpAnswer): string | undefined {
  const complaint = complaintOf(text);
  return complaint && wordingOf(complaint);
}

function authorizationOf({ apiKey, username, password }: InfobipSettings): string {
  const key = apiKey.trim().replace(/^App\s+/, '');
  if (/[^\x21-\x7e]/.test(key))
    throw new SmsError('auth', 'The API key holds a space or a stray character. Paste it again.');
  if (key) return `App ${key}`;
  if (username && password) return basicAuth(username, password);
  throw new SmsError('auth', 'Infobip needs an API key, or a username and a password. Fill them in.');
}

/** A personal base URL is one account, whichever key is used. On any other host the credentials tell accounts apart. */
export function accountOf({ url, apiKey, username }: InfobipSettings): string {
  const { host } = new URL(url);
  if (PERSONAL_HOST.test(host)) return host;
  return `${apiKey ? createHash('sha256').update(apiKey.trim()).digest('hex').slice(0, 8) : username}@${host}`;
}
