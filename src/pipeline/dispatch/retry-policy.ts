import { type ErrorCode, type Failure, failure } from '../../message/errors';
import { type InDoubt, type Refused, usualScopeOf } from '../../message/outcome';
import { optedOut } from '../../store/rules/guards';
import type { Claimed, Settlement } from '../../store/store';
import type { Account } from '../accounts/account';
import { backoff } from '../common/backoff';

/** A message that is refused this often steps aside, in case it is the message and not the provider. */
const REFUSALS_BEFORE_HOLD: Partial<Record<ErrorCode, number>> = { unreachable: Infinity, throttled: 4 };
const OTHER_REFUSALS_BEFORE_HOLD = 2;
const LONGEST_HOLD_MS = 900_000;

export interface Circumstances {
  /** Another deployed provider has not refused the message yet. */
  hasAlternative(): boolean;
  /** How long the provider now rests. */
  restMs: number;
}

/** Decides what follows from a send that did not succeed: another try, another provider, or the end. */
export function verdictOn(
  { seq, refusals = 0 }: Claimed,
  outcome: Refused | InDoubt,
  { hasAlternative, restMs }: Circumstances,
): Settlement {
  const { error, progress } = outcome;
  if (outcome.kind === 'doubt') return { seq, kind: 'doubt', error, progress };
  const unsent = { seq, error, progress, attempted: !outcome.unwritten, raw: outcome.raw };
  if (!outcome.retry) {
    return outcome.failover && hasAlternative()
      ? { ...unsent, kind: 'requeue', skipProvider: true }
      : { ...unsent, kind: 'fail' };
  }
  if (unsent.attempted && refusals + 1 >= (REFUSALS_BEFORE_HOLD[error.code] ?? OTHER_REFUSALS_BEFORE_HOLD)) {
    return { ...unsent, kind: 'requeue', holdMs: restMs + backoff(refusals + 1, LONGEST_HOLD_MS) };
  }
  // A fallback would have to send all parts again, so a message that is half sent sits out a brief throttle.
  const sitsOut = progress && error.code === 'throttled' && hasAlternative();
  return { ...unsent, kind: 'requeue', holdMs: sitsOut ? restMs + 250 : undefined };
}

/** A refusal of our own, before anything is written. */
export function localRefusal(error: Failure, failover: boolean): Refused {
  return { kind: 'refused', error, scope: usualScopeOf(error.code), retry: false, failover, unwritten: true };
}

export function barredBy({ barred, body }: Claimed, { name, settings }: Account): Refused {
  if (barred === 'opted_out') return localRefusal(optedOut(body.to), false);
  const message =
    `The provider "${name}" has reached its daily limit of ${settings.dailyLimit} parts, and refuses messages until ` +
    'midnight UTC. Check the flow for a loop, or raise dailyLimit.';
  return localRefusal(failure('daily_limit', message), true);
}
