import { type ErrorCode, failure } from '../../common/errors';
import { type InDoubt, type Refused, usualScopeOf } from '../../sms/outcome';
import { isHtml } from './body';

/** What an HTTP status means when the body says nothing more exact. That depends on who answered. */

const LONGEST_RETRY_AFTER_MS = 3_600_000;
const LONGEST_DETAIL = 300;
const LONGEST_NAME = 80;

/** The server faults that say that the request was not passed on. After any other it may have reached the provider. */
const NOT_PASSED_ON = [501, 503, 505, 511];
/** A request that is too large for somebody on the way waits like any other, but must not hold up smaller ones. */
const TOO_LARGE = [413, 414];

/** Any answer, whatever its status. */
export interface HttpAnswer {
  status: number;
  /** Decoded, with secrets still in it. */
  text: string;
  /** The server's own clock, from its `Date` header. */
  date?: number;
  retryAfterMs?: number;
  /** The headers of these names. They help to tell who answered. */
  location?: string;
  server?: string;
}

export function isSuccess({ status }: HttpAnswer): boolean {
  return status >= 200 && status < 300;
}

export interface Asked {
  /** The provider's name. */
  label: string;
  /** Words that name the proxy, or nothing. */
  via: string;
  redact(text: string): string;
}

/** `detail` is the provider's wording. Without it, the answer is not the provider's own. */
export function outcomeOfAnswer(answer: HttpAnswer, detail: string | undefined, asked: Asked): Refused | InDoubt {
  const { status } = answer;
  const own = detail !== undefined && !isRedirect(status) && status !== 407 && status !== 511;
  const [code, remedy] = own ? ownMeaningOf(status) : foreignMeaningOf(status);
  const foreign = own ? undefined : describeForeign(answer, asked);
  const what =
    foreign?.text ?? `${asked.label} answered HTTP ${status}: ${clip(asked.redact(detail ?? ''), LONGEST_DETAIL)}`;
  const more = { retryAfterMs: waitAskedIn(answer, code), ...(foreign?.name && { answeredBy: foreign.name }) };
  const error = failure(code, `${what}. ${remedy}`, { providerCode: String(status) });
  const retry = code === 'throttled' || code === 'unreachable';
  if (!retry && (status < 300 || status >= 500)) return { kind: 'doubt', error, ...more };
  const scopeIfForeign = TOO_LARGE.includes(status) ? 'message' : 'path';
  const scope = own ? usualScopeOf(code) : scopeIfForeign;
  return { kind: 'refused', error, scope, retry, failover: true, ...more };
}

function isRedirect(status: number): boolean {
  return status >= 300 && status < 400;
}

function ownMeaningOf(status: number): [ErrorCode, string] {
  if (status === 401 || status === 403) return ['auth', "Check the provider node's credentials and their permissions."];
  if (status === 402) return ['no_credit', 'Top up the account.'];
  if (status === 429) return ['throttled', "Lower the provider node's rate."];
  if (status === 408 || status === 503) return ['unreachable', 'The service is unavailable for now.'];
  if (status >= 500) return ['provider_error', "The fault is on the provider's side; check its service status."];
  return ['provider_error', "Check the provider node's URL and settings."];
}

function foreignMeaningOf(status: number): [ErrorCode, string] {
  const checkPath = "Check the provider node's URL, and any proxy, firewall or sign-in page on the way.";
  const checkService = "The fault is on the provider's side or on the way there; check its service status.";
  if (status < 300) return ['provider_error', checkPath];
  if (isRedirect(status)) {
    return ['unreachable', 'Redirects are not followed: sign in to the network, or enter the final URL.'];
  }
  if (status === 407) return ['unreachable', "Check the proxy's username and password."];
  if (status === 429) return ['throttled', "Lower the provider node's rate."];
  if (status < 500 || status === 511) return ['unreachable', checkPath];
  return [NOT_PASSED_ON.includes(status) ? 'unreachable' : 'provider_error', checkService];
}

function describeForeign(
  answer: HttpAnswer,
  { label, via, redact }: Asked,
): { text: string; name: string | undefined } {
  const text = redact(answer.text);
  const html = isHtml(text);
  const title = html ? /<title[^<>]*>([^<]*)/i.exec(text)?.[1] : undefined;
  const [page, server, target] = [title, answer.server, hostOf(answer.location)].map((name) =>
    clip(redact(name ?? ''), LONGEST_NAME),
  );
  const who = [target && `a redirect to ${target}`, page && `the page "${page}"`, server && `the server ${server}`];
  const named = who.filter(Boolean).join(', ');
  const body = html ? 'the body is an HTML page' : clip(text, LONGEST_DETAIL) || 'the body is empty';
  return {
    text: `HTTP ${answer.status}${named && ` (${named})`} came${via} in place of ${label}'s own answer: ${body}`,
    name: target || page || server,
  };
}

/** Only the host, since a portal repeats the whole request in its query. */
function hostOf(location: string | undefined): string | undefined {
  const url = location?.replace(/^\/\//, 'http://') ?? '';
  return URL.canParse(url) ? new URL(url).host : undefined;
}

function clip(text: string, length: number): string {
  return text
    .slice(0, 100 * length)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, length)
    .replace(/\.$/, '');
}

/** Vonage's "please wait [ 250 ]" is in milliseconds. Others write a unit, or have a field in seconds. */
const STATED_WAITS: [RegExp, unitMs: number][] = [
  [/\bwait \[ *(\d+) *\]/i, 1],
  [/\b(?:wait|retry|try again)(?: for| after| in)? (\d+) ?(?:ms|milliseconds?)\b/i, 1],
  [/\b(?:wait|retry|try again)(?: for| after| in)? (\d+(?:\.\d+)?) ?(?:s|secs?|seconds?)\b/i, 1000],
  [/\b(?:wait|retry|try again)(?: for| after| in)? (\d+(?:\.\d+)?) ?(?:mins?|minutes?)\b/i, 60_000],
  [/"retry_?after" *: *"?(\d+(?:\.\d+)?)/i, 1000],
];

/** The longest wait that an answer asks for: in its header or, if it throttles, in its body. */
export function waitAskedIn({ text, retryAfterMs }: HttpAnswer, code: ErrorCode): number | undefined {
  if (code !== 'throttled') return retryAfterMs;
  const stated = STATED_WAITS.map(([pattern, unitMs]) => Number(pattern.exec(text)?.[1] ?? 0) * unitMs);
  const longest = Math.min(Math.ceil(Math.max(...stated)), LONGEST_RETRY_AFTER_MS);
  return longest > (retryAfterMs ?? 0) ? longest : retryAfterMs;
}

export function retryAfterOf(header: unknown): number | undefined {
  if (typeof header !== 'string') return undefined;
  // The oldest form of an HTTP date names no zone, yet is in GMT like the others.
  const date = /\d:\d\d \d{4}$/.test(header) ? `${header} GMT` : header;
  const delay = /^\s*\d+(\.\d+)?\s*$/.test(header) ? Number(header) * 1000 : Date.parse(date) - Date.now();
  return delay >= 0 ? Math.min(delay, LONGEST_RETRY_AFTER_MS) : undefined;
}
