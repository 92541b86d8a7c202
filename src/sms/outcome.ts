import type { ErrorCode, Failure } from '../common/errors';
import type { Price } from './record';

/** What became of handing one message to a provider. */
export type Outcome = Accepted | Refused | InDoubt;

export interface Accepted {
  kind: 'accepted';
  /** The provider's ids, one for each report to expect: per part over SMPP, else one. `''` where it gave none. */
  ids: string[];
  /** Default `accepted`. */
  status?: 'accepted' | 'pending';
  /** Parts billed, where the provider counts differently from us. */
  parts?: number;
  /** For the whole message. */
  price?: Price;
  /** No report will come, as after a test send. */
  noReport?: true;
  /** One report, under any of `ids`, speaks for all parts. */
  oneReport?: true;
  raw?: unknown;
}

/**
 * How far a failure reaches. It holds up no more than this.
 *
 * - `message`: only this message, as with a bad text or option.
 * - `recipient`: every message to this number or along its route, as with a full queue or a route that is down.
 * - `account`: every message, by the provider's own word, as with wrong credentials, no credit or throttling.
 * - `path`: the way there. That is a link, a proxy, a portal, or any answer that is not the provider's own.
 */
export type Scope = 'message' | 'recipient' | 'account' | 'path';

const USUAL_SCOPES: Partial<Record<ErrorCode, Scope>> = {
  invalid_recipient: 'recipient',
  no_route: 'recipient',
  absent: 'recipient',
  opted_out: 'recipient',
  auth: 'account',
  no_credit: 'account',
  daily_limit: 'account',
  throttled: 'account',
  unreachable: 'path',
  timeout: 'path',
};

/** For a refusal of which no more is known than its code. */
export function usualScopeOf(code: ErrorCode): Scope {
  return USUAL_SCOPES[code] ?? 'message';
}

/** The message was surely not sent, or at least not whole. */
export interface Refused {
  kind: 'refused';
  error: Failure;
  scope: Scope;
  /** The cause may pass by itself, so the same provider may take it later. Always true for the scope `path`. */
  retry: boolean;
  /** Another provider may take it. False for a fault that every provider would find in the message. */
  failover: boolean;
  retryAfterMs?: number;
  /** Who answered in the provider's place, in a word or two, for the node's status. */
  answeredBy?: string;
  /** Nothing was written to the provider, so this was no attempt. */
  unwritten?: true;
  /** The provider may have charged for the attempt all the same, so it counts toward the daily limit. */
  billed?: true;
  progress?: Progress;
  raw?: unknown;
}

/** The request was written and no usable answer came. Its scope is always the way there. */
export interface InDoubt {
  kind: 'doubt';
  error: Failure;
  retryAfterMs?: number;
  /** Who answered in the provider's place, in a word or two, for the node's status. */
  answeredBy?: string;
  /** The answer may still come for this long, as a report with `acceptedAs`. The resend waits for it. */
  lateAnswerMs?: number;
  progress?: Progress;
}

/** The parts of a long message that were accepted. It is handed back on the next try, so only the rest is sent. */
export interface Progress {
  reference: number;
  /** The server that accepted them, and when, so that the adapter can tell when all parts must go again. */
  place?: string;
  at?: number;
  /** Per part: the provider's id, or null while that part is not accepted. */
  ids: (string | null)[];
}
