import type * as Library from 'axios';
import { type ErrorCode, type Failure, failureOf, messageOf, SmsError } from '../../common/errors';
import { compact, stringOf } from '../../common/values';
import type { InDoubt, Refused } from '../../sms/outcome';
import type { AdapterContext } from '../adapter';
import { decodeBody } from './body';
import { Connections } from './connections';
import { type HttpAnswer, outcomeOfAnswer, retryAfterOf } from './http-answer';

export { basicAuth } from './connections';
export type { HttpAnswer } from './http-answer';

const MAX_ANSWER_BYTES = 20 * 1024 * 1024;
const CLOSE_GRACE_MS = 4000;

/** It takes 14 MB, which only those who have an HTTP provider should pay. */
// eslint-disable-next-line @typescript-eslint/no-require-imports -- A constructor cannot wait for an import.
const library = (): typeof Library => require('axios') as typeof Library;

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the base URL, from `/`. */
  path: string;
  query?: Readonly<Record<string, string | number | undefined>>;
  headers?: Readonly<Record<string, string>>;
  body?: string;
  /** The provider hands out its answer only once, so `close` lets the request run to its end. */
  pullOnce?: boolean;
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
  /** Not the default instance: other packages in the process may give that one headers and interceptors. */
  private readonly axios = new (library().Axios)({ adapter: 'http' });
  private readonly connections: Connections;
  private readonly open = new Map<AbortController, Promise<unknown>>();
  private readonly pulls = new Map<AbortController, Promise<unknown>>();
  private closed = false;

  constructor(
    private readonly options: HttpOptions,
    private readonly context: Pick<AdapterContext, 'noteRequest' | 'proxy' | 'redact' | 'tlsOptions'>,
  ) {
    this.connections = new Connections(new URL(options.url), options.timeoutSeconds, context);
  }

  /** Rejects only with HttpError. */
  async request({ method, path, query = {}, headers, body, pullOnce }: HttpRequest): Promise<HttpAnswer> {
    const running = pullOnce ? this.pulls : this.open;
    const abort = new AbortController();
    const deadline = setTimeout(() => abort.abort('timeout'), this.options.timeoutSeconds * 1000);
    if (this.closed) abort.abort('closing');
    let written = false;
    this.context.noteRequest?.(this.options.url + path.replace(/\?.*/s, ''));
    try {
      const pending = this.axios.request<Buffer>({
        method,
        url: this.options.url + path + queryString(query),
        headers: { ...this.options.headers, ...headers },
        data: body === undefined ? undefined : Buffer.from(body),
        responseType: 'arraybuffer',
        validateStatus: null,
        maxRedirects: 0,
        maxContentLength: MAX_ANSWER_BYTES,
        signal: abort.signal,
        ...this.connections.configFor(() => (written = true)),
      });
      running.set(abort, pending);
      const answer = await pending;
      return {
        status: answer.status,
        text: decodeBody(answer.data, String(answer.headers['content-type'] ?? '')),
        date: Date.parse(String(answer.headers.date)) || undefined,
        retryAfterMs: retryAfterOf(answer.headers['retry-after']),
        ...compact({ location: stringOf(answer.headers.location), server: stringOf(answer.headers.server) }),
      };
    } catch (error) {
      throw this.explain(error, abort.signal, written);
    } finally {
      clearTimeout(deadline);
      running.delete(abort);
    }
  }

  /** Gives open requests a moment to end, then cuts them off, but for pull-once ones. Later ones fail unwritten. */
  async close(): Promise<void> {
    this.closed = true;
    const grace = setTimeout(() => this.open.forEach((_, abort) => abort.abort('closing')), CLOSE_GRACE_MS);
    await Promise.allSettled(this.open.values());
    clearTimeout(grace);
    if (this.pulls.size === 0) this.connections.destroy();
    else void Promise.allSettled(this.pulls.values()).then(() => this.connections.destroy());
  }

  /**
   * What an answer means by its HTTP status. Give `detail`, the provider's wording, only if the answer is recognisably
   * the provider's own. Without it the answer counts as that of somebody on the way, such as a proxy or a portal.
   */
  failureOf(answer: HttpAnswer, detail?: string): Failure {
    return this.outcomeOf(answer, detail).error;
  }

  /** The same as the outcome of a send. After most 5xx answers, or an unreadable 2xx, it may have gone out. */
  outcomeOf(answer: HttpAnswer, detail?: string): Refused | InDoubt {
    const { label } = this.options;
    return outcomeOfAnswer(answer, detail, { label, via: this.connections.via, redact: (text) => this.redact(text) });
  }

  private redact(text: string): string {
    return this.connections.redact(this.context.redact(text));
  }

  private explain(error: unknown, signal: AbortSignal, written: boolean): HttpError {
    const { label, url, timeoutSeconds } = this.options;
    const code = library().isAxiosError(error) ? error.code : undefined;
    const { via } = this.connections;
    let cause = this.redact(messageOf(error) || (code ?? 'no reason given'));
    if (signal.reason === 'timeout') cause = `no answer within ${timeoutSeconds} s`;
    if (signal.reason === 'closing') cause = 'the provider node was stopped';
    if (cause.includes('maxContentLength')) cause = 'the answer is larger than 20 MB';
    if (!written) {
      const remedy = via ? 'Check the proxy, its login and the URL.' : 'Check the URL and the network.';
      const message = `${label} cannot be reached at ${new URL(url).host}${via} (${cause}). ${remedy}`;
      return new HttpError('unreachable', message, false);
    }
    const message = `The request to ${label}${via} was sent but got no usable answer (${cause}). Check the network.`;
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
