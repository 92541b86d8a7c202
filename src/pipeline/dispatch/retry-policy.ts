import type { Failure } from '../../common/errors';
import type { Disposition, Requeue } from '../../outbox/settlement';
import type { InDoubt, Refused } from '../../sms/outcome';
import type { Blame } from '../accounts/health';

/**
 * What follows from a send that did not succeed. A failure holds up no more than its scope: a provider rests, and a
 * single message backs off. All of this is pure.
 */

const FIRST_REST_MS = 1000;
/**
 * How long a provider rests at most, unless it asks for longer. A message that is turned away on its first try may be
 * the cause itself, as with a firewall's filter, so the next one gets its turn soon.
 */
const LONGEST_REST_MS = { firstTry: 4000, throttled: 30_000, otherwise: 60_000 };
const FIRST_BACKOFF_MS = 1000;
/** A message is tried about once a minute at first. After this many refusals its waits grow again. */
const FREQUENT_TRIES = 12;
const LONGEST_BACKOFF_MS = { atFirst: 60_000, later: 900_000 };
/** A message that waits for a rest to end stays back this much longer, so that it finds its provider ready. */
const AFTER_REST_MS = 250;
/** With a fallback at hand, a message in doubt waits no longer than this for news from its provider. */
const DOUBT_WAIT_WITH_FALLBACK_MS = 3000;
/** After this many refusals, a message that fails while others go through is itself taken for the cause. */
const REFUSALS_TO_FAIL_ALONE = 3;
/** Chance shortens a rest or a back-off by at most this share. */
const JITTER = 0.25;

/** What is known about a failed send beyond its outcome. */
export interface Situation {
  /** How often the message was refused before. */
  refusals: number;
  /** How often the account has failed since it last accepted anything. */
  accountFailures: number;
  /** The message has to wait when an account is refused or has no credit. */
  waitsForAccount: boolean;
  /** After a doubt the message may be sent again. */
  mayResend: boolean;
  /** The account's usual wait after a doubt. */
  doubtMs?: number;
  fallback: Fallback;
  /** From 0 to 1. It keeps many senders from returning at the same moment. */
  chance: number;
}

/**
 * The best that the message's other providers offer: one is `ready` for it now, one may take it `later`, all have
 * `refused` it for a fault of their accounts, or there is `none`.
 */
export type Fallback = 'ready' | 'later' | 'refused' | 'none';

export interface Decision {
  account?: Blame;
  message: Disposition;
}

type Cause = 'path' | 'accountBusy' | 'accountRefuses' | 'temporary' | 'permanent' | 'bystander';

function causeOf({ error, scope, retry, unwritten, retryAfterMs }: Refused, { waitsForAccount }: Situation): Cause {
  if (scope === 'path') return 'path';
  if (scope === 'account') return retry ? 'accountBusy' : 'accountRefuses';
  // Some gateways give one code for an empty balance and for a barred route.
  if (!retry) return error.code === 'no_credit' && waitsForAccount ? 'temporary' : 'permanent';
  return unwritten && retryAfterMs === 0 ? 'bystander' : 'temporary';
}

const POLICY: Record<Cause, (refusal: Refused, situation: Situation) => Decision> = {
  /** The provider rests. The message goes to a fallback, or waits with the backlog. */
  path(refusal, situation) {
    // The provider takes other messages and this one keeps failing, so something on the way objects to it alone.
    if (failsAlone(refusal, situation)) return POLICY.temporary(refusal, situation);
    return { account: rest(refusal, situation), message: requeue(refusal, refusal.unwritten ? undefined : 'avoid') };
  },

  /** As for `path`. A fallback would have to send all parts again, so a half-sent message sits the rest out. */
  accountBusy(refusal, situation) {
    const account = rest(refusal, situation);
    if (failsAlone(refusal, situation))
      return { account, message: requeue(refusal, 'avoid', backoffMs(refusal, situation)) };
    const isHalfSent = refusal.progress?.ids.some((id) => id !== null);
    if (isHalfSent && situation.fallback !== 'none')
      return { account, message: requeue(refusal, undefined, account.restMs + AFTER_REST_MS) };
    return { account, message: requeue(refusal, refusal.unwritten ? undefined : 'avoid') };
  },

  /** The provider is passed over. The message goes to a fallback, and else as `onAccountFault` says. */
  accountRefuses(refusal, situation) {
    const { fallback, waitsForAccount } = situation;
    const hasHope = fallback === 'ready' || fallback === 'later' || !failsForAccount(refusal.error, waitsForAccount);
    return {
      account: { kind: 'refusing', error: refusal.error, restMs: restMs(refusal, situation) },
      message: hasHope ? requeue(refusal, 'avoid') : fail(refusal),
    };
  },

  /** Only this message waits, or goes to a fallback. The provider is blamed once several recipients have failed. */
  temporary: (refusal, situation) => ({
    account: { kind: 'recipient', error: refusal.error },
    message: requeue(refusal, 'avoid', situation.fallback === 'ready' ? undefined : backoffMs(refusal, situation)),
  }),

  /** This provider will never take the message. It goes to a fallback if that could help, and else fails. */
  permanent: (refusal, { fallback }) => ({
    message: refusal.failover && fallback !== 'none' ? requeue(refusal, 'skip') : fail(refusal),
  }),

  /** It only shared a request with a faulty message, and goes again at once. */
  bystander: (refusal) => ({ message: requeue(refusal) }),
};

export function afterFailure(outcome: Refused | InDoubt, situation: Situation): Decision {
  if (outcome.kind === 'refused') return POLICY[causeOf(outcome, situation)](outcome, situation);
  const { error, progress, lateAnswerMs, answeredBy } = outcome;
  const { fallback, mayResend, doubtMs = 0 } = situation;
  const hurries = mayResend && fallback === 'ready' && doubtMs > DOUBT_WAIT_WITH_FALLBACK_MS;
  return {
    account: { kind: 'doubt', error, answeredBy, restMs: restMs(outcome, situation) },
    message: {
      kind: 'doubt',
      error,
      progress,
      waitMs: lateAnswerMs ?? (hurries ? DOUBT_WAIT_WITH_FALLBACK_MS : undefined),
    },
  };
}

/** Whether this fault of an account ends a message that no fallback takes. Nothing piles up behind a daily limit. */
export function failsForAccount({ code }: Failure, waitsForAccount: boolean): boolean {
  return !waitsForAccount || code === 'daily_limit';
}

/** What came of asking a provider about a message in doubt that it has not reported. */
export interface Inquiry {
  /** Its records lack the message; it could not be reached; or it cannot say. */
  answer: 'absent' | 'unreachable' | 'none';
  sinceAttemptMs: number;
  /** The account's wait for a report. */
  doubtMs: number;
  /** After this long its records are complete, so a message that they lack never arrived. */
  recordsCompleteMs?: number;
  mayResend: boolean;
  fallbackIsReady: boolean;
}

/** `neverArrived` ends the doubt at no cost, `resolve` leaves it to `onDoubt`, and `wait` asks again later. */
export function afterInquiry(inquiry: Inquiry): 'neverArrived' | 'resolve' | 'wait' {
  const { answer, sinceAttemptMs, doubtMs, recordsCompleteMs, mayResend, fallbackIsReady } = inquiry;
  const absenceWillProve = answer === 'absent' && recordsCompleteMs !== undefined;
  if (absenceWillProve && sinceAttemptMs >= recordsCompleteMs) return 'neverArrived';
  if (mayResend && fallbackIsReady) return 'resolve';
  // Nothing could be resent through a provider that is out of reach, so asking again costs no time.
  if (answer === 'unreachable') return fallbackIsReady ? 'resolve' : 'wait';
  return absenceWillProve || sinceAttemptMs < doubtMs ? 'wait' : 'resolve';
}

function failsAlone({ unwritten }: Refused, { refusals, accountFailures }: Situation): boolean {
  return !unwritten && refusals >= REFUSALS_TO_FAIL_ALONE && accountFailures === 0;
}

function rest(refusal: Refused, situation: Situation): Blame & { restMs: number } {
  return { kind: 'rest', error: refusal.error, answeredBy: refusal.answeredBy, restMs: restMs(refusal, situation) };
}

/** How long the provider rests. */
function restMs(outcome: Refused | InDoubt, { accountFailures, refusals, chance }: Situation): number {
  const { error, retryAfterMs = 0 } = outcome;
  let longest = LONGEST_REST_MS.otherwise;
  if (error.code === 'throttled') longest = LONGEST_REST_MS.throttled;
  else if (outcome.kind === 'refused' && outcome.scope === 'path' && !outcome.unwritten && refusals === 0)
    longest = LONGEST_REST_MS.firstTry;
  return Math.max(retryAfterMs, doubling(FIRST_REST_MS, accountFailures, longest, chance));
}

/** How long the message alone steps aside. */
function backoffMs({ retryAfterMs = 0 }: Refused, { refusals, chance }: Situation): number {
  const { atFirst, later } = LONGEST_BACKOFF_MS;
  const own =
    refusals < FREQUENT_TRIES
      ? doubling(FIRST_BACKOFF_MS, refusals, atFirst, chance)
      : doubling(atFirst, refusals - FREQUENT_TRIES, later, chance);
  return Math.max(retryAfterMs, own);
}

function doubling(firstMs: number, times: number, longestMs: number, chance: number): number {
  return Math.min(firstMs * 2 ** times, longestMs) * (1 - chance * JITTER);
}

function requeue(refusal: Refused, provider?: Requeue['provider'], holdMs?: number): Requeue {
  return { ...fail(refusal), kind: 'requeue', provider, holdMs };
}

function fail({ error, progress, unwritten, billed, raw }: Refused): Disposition & { kind: 'fail' } {
  return { kind: 'fail', error, progress, attempted: !unwritten, billed, raw };
}
