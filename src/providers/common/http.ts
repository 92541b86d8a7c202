import http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { Axios, isAxiosError } from 'axios';
import { type ErrorCode, type Failure, failure, failureOf, messageOf, SmsError } from '../../message/errors';
import { type InDoubt, type Refused, usualScopeOf } from '../../message/outcome';
import type { AdapterContext } from '../adapter';
import { decodeBody, refuseEmptyOrHtml } from './body';

const MAX_ANSWER_BYTES = 20 * 1024 * 1024;
/** Below most servers' keep-alive time: a request written to a socket that the server just closed would be in doubt. */
const IDLE_SOCKET_MS = 4000;
const CLOSE_GRACE_MS = 4000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Not the default instance: other packages in the process may give that one headers and interceptors. */
const axios = new Axios({ adapter: 'http' });

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the base URL, from `/`. */
  path: string;
  query?: Readonly<Record<string, string | number | undefined>>;
  headers?: Readonly<Record<string, string>>;
  body?: string;
}

/** Any answer, whatever its status. */
export interface HttpAnswer {
  status: number;
  /** Decoded, with secrets still in it. */
  text: string;
  /** The server's own clock, from its `Date` header. */
  date?: number;
  retryAfterMs?: number;
}

/** No usable answer came. */
export class HttpError extends SmsError {
  constructor(
    code: ErrorCode,
    message: string,
    /** The provider may have received the request. */
    readonly written: boolean,
  ) {
    super(code, message);
  }
}

export interface HttpOptions {
  /** The provider's name, for error messages. */
  label: string;
  url: string;
  timeoutSeconds: number;
  headers?: Readonly<Record<string, string>>;
}

/** The one way to a provider's API: keep-alive, one deadline, no redirects, a size cap, and errors without secrets. */
export class HttpClient {
  private readonly httpAgent = new http.Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS });
  private readonly httpsAgent: https.Agent;
  private readonly open = new Map<AbortController, Promise<unknown>>();
  private closed = false;

  constructor(
    private readonly options: HttpOptions,
    private readonly context: Pick<AdapterContext, 'redact' | 'tlsOptions'>,
  ) {
    this.httpsAgent = new https.Agent({ ...context.tlsOptions(), keepAlive: true, timeout: IDLE_SOCKET_MS });
  }

  /** Rejects only with HttpError. */
  async request({ method, path, query = {}, headers, body }: HttpRequest): Promise<HttpAnswer> {
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort('timeout'), this.options.timeoutSeconds * 1000);
    if (this.closed) abort.abort('closing');
    let written = false;
    try {
      const pending = axios.request<Buffer>({
        method,
        url: this.options.url + path + queryString(query),
        headers: { ...this.options.headers, ...headers },
        data: body === undefined ? undefined : Buffer.from(body),
        responseType: 'arraybuffer',
        validateStatus: null,
        maxRedirects: 0,
        maxContentLength: MAX_ANSWER_BYTES,
        httpAgent: this.httpAgent,
        httpsAgent: this.httpsAgent,
        signal: abort.signal,
        transport: watchedTransport(() => (written = true)),
      });
      this.open.set(abort, pending);
      const answer = await pending;
      return {
        status: answer.status,
        text: decodeBody(answer.data, String(answer.headers['content-type'] ?? '')),
        date: Date.parse(String(answer.headers.date)) || undefined,
        retryAfterMs: retryAfter(answer.headers['retry-after']),
      };
    } catch (error) {
      throw this.explain(error, abort.signal, written);
    } finally {
      clearTimeout(deadline);
      this.open.delete(abort);
    }
  }

  /** Gives open requests a moment to end, then cuts them off. Later ones fail unwritten. */
  async close(): Promise<void> {
    this.closed = true;
    const grace = setTimeout(() => this.open.forEach((_, abort) => abort.abort('closing')), CLOSE_GRACE_MS);
    await Promise.allSettled(this.open.values());
    clearTimeout(grace);
    this.httpAgent.destroy();
    this.httpsAgent.destroy();
  }

  /**
   * What an answer means when its body says nothing more exact: for a status that the provider's own
   * documentation does not cover, or a body that cannot be read. `detail` is the provider's wording, if any.
   */
  failureOf({ status, text }: HttpAnswer, detail: string = describeBody(this.context.redact(text))): Failure {
    const [code, remedy] = meaningOf(status);
    const said = this.context.redact(detail).slice(0, 300).replace(/\.$/, '');
    return failure(code, `${this.options.label} answered HTTP ${status}: ${said}. ${remedy}`, {
      providerCode: String(status),
    });
  }

  /** The same as the outcome of a send. After most 5xx answers, or an unreadable 2xx, it may have gone out. */
  outcomeOf(answer: HttpAnswer, detail?: string): Refused | InDoubt {
    const { status, retryAfterMs } = answer;
    const error = this.failureOf(answer, detail);
    const retry = error.code === 'throttled' || error.code === 'unreachable';
    if (!retry && (status < 300 || status >= 500)) return { kind: 'doubt', error, retryAfterMs };
    return { kind: 'refused', error, scope: usualScopeOf(error.code), retry, failover: true, retryAfterMs };
  }

  private explain(error: unknown, signal: AbortSignal, written: boolean): HttpError {
    const { label, url, timeoutSeconds } = this.options;
    const code = isAxiosError(error) ? error.code : undefined;
    let cause = this.context.redact(messageOf(error) || (code ?? 'no reason given'));
    if (signal.reason === 'timeout') cause = `no answer within ${timeoutSeconds} s`;
    if (signal.reason === 'closing') cause = 'the provider node was stopped';
    if (cause.includes('maxContentLength')) cause = 'the answer is larger than 20 MB';
    if (!written) {
      const message = `${label} cannot be reached at ${new URL(url).host} (${cause}). Check the URL and the network.`;
      return new HttpError('unreachable', message, false);
    }
    const message = `The request to ${label} was sent but got no usable answer (${cause}). Check the network.`;
    return new HttpError(signal.reason === 'timeout' ? 'timeout' : 'provider_error', message, true);
  }
}

/** The outcome of a send that threw. Unless it surely never left, it is in doubt. */
export function outcomeOfError(error: unknown): Refused | InDoubt {
  if (error instanceof HttpError && !error.written) {
    return { kind: 'refused', error: error.failure, scope: 'path', retry: true, failover: true, unwritten: true };
  }
  return { kind: 'doubt', error: failureOf(error, 'provider_error') };
}

export function basicAuth(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

export const FORM = 'application/x-www-form-urlencoded';

/** Form-encodes the fields that have a value. */
export function formOf(fields: Readonly<Record<string, string | number | undefined>>): string {
  const form = new URLSearchParams();
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) form.append(name, String(value));
  return form.toString();
}

function queryString(query: NonNullable<HttpRequest['query']>): string {
  const form = formOf(query);
  return form && `?${form}`;
}

function meaningOf(status: number): [ErrorCode, string] {
  if (status === 401 || status === 403) return ['auth', "Check the provider node's credentials and their permissions."];
  if (status === 402) return ['no_credit', 'Top up the account.'];
  if (status === 429) return ['throttled', "Lower the provider node's rate."];
  if (status === 408 || status === 503) return ['unreachable', 'The service is unavailable for now.'];
  if (status >= 300 && status < 400) return ['provider_error', 'Redirects are not followed: enter the final URL.'];
  if (status >= 500) return ['provider_error', "The fault is on the provider's side; check its service status."];
  return ['provider_error', "Check the provider node's URL and settings."];
}

function describeBody(text: string): string {
  try {
    refuseEmptyOrHtml(text);
    return text.replace(/\s+/g, ' ').trim();
  } catch {
    return text.trim() === '' ? 'the body is empty' : 'the body is an HTML page';
  }
}

function retryAfter(header: unknown): number | undefined {
  if (typeof header !== 'string') return undefined;
  // The oldest form of an HTTP date names no zone, yet is in GMT like the others.
  const date = /\d:\d\d \d{4}$/.test(header) ? `${header} GMT` : header;
  const delay = /^\s*\d+(\.\d+)?\s*$/.test(header) ? Number(header) * 1000 : Date.parse(date) - Date.now();
  return delay >= 0 ? Math.min(delay, LONGEST_RETRY_AFTER_MS) : undefined;
}

/** Node's own transport, telling when the connection stands: from then on the provider may have the request. */
function watchedTransport(onConnected: () => void): Pick<typeof http, 'request'> {
  const watch = (request: http.ClientRequest, socket: Socket): void => {
    // The idle limit is for pooled sockets only.
    socket.setTimeout(0);
    if (socket instanceof TLSSocket && !request.reusedSocket) socket.once('secureConnect', onConnected);
    else if (socket.connecting) socket.once('connect', onConnected);
    else onConnected();
  };
  const request = (
    options: http.RequestOptions,
    onAnswer: (answer: http.IncomingMessage) => void,
  ): http.ClientRequest => {
    const started = (options.protocol === 'https:' ? https : http).request(options, onAnswer);
    return started.once('socket', (socket) => watch(started, socket));
  };
  return { request: request as typeof http.request };
}
