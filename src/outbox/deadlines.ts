import { type Failure, failure } from '../common/errors';
import { expiryOf, startOf } from './body';
import { expire, finish } from './ending';
import type { Message } from './message';
import { emitReport, fireOutput, fireOutputIfDecided } from './outputs';
import { reportDeadline } from './sending';

/** A message that expires while it is being submitted is looked at again after this long. */
const MARKED_RECHECK_MS = 5000;
/** How long the provider's answer to the last check is waited for. */
const LAST_CHECK_MS = 5000;

function waitDeadline({ body, hasFiredOutput }: Message): number {
  return body.wait && !hasFiredOutput ? startOf(body) + Math.ceil(body.wait.seconds * 1000) : Infinity;
}

/** When something next happens to the message by time alone; null once nothing can. */
export function nextWake(message: Message, now: number): number | null {
  let expiry = message.isWaiting ? expiryOf(message.body) : Infinity;
  if (message.isMarked && expiry <= now) expiry = now + MARKED_RECHECK_MS;
  const skipEnd = message.isWaiting ? (message.state.skipUntil ?? Infinity) : Infinity;
  const time = Math.min(expiry, skipEnd, message.state.until ?? Infinity, waitDeadline(message));
  return time === Infinity ? null : time;
}

export function wake(message: Message, now: number): void {
  const { body, state } = message;
  message.changed = true;
  if ((state.skipUntil ?? Infinity) <= now) state.skip = state.skipUntil = undefined;
  const due = (state.until ?? Infinity) <= now;
  if (message.isWaiting && !message.isMarked && expiryOf(body) <= now) {
    expire(message, now);
  } else if (due && state.phase === 'held') {
    state.phase = 'ready';
    state.until = undefined;
  } else if (due && state.phase === 'sent' && state.checkAt !== undefined && !state.lastCheck) {
    state.lastCheck = true;
    state.checkAt = now;
    state.until = now + LAST_CHECK_MS;
  } else if (due && state.phase === 'sent') {
    finish(message, 'unknown', noReport(message), now);
    emitReport(message);
    fireOutputIfDecided(message);
  }
  if (waitDeadline(message) <= now) {
    message.note({ at: now, step: 'timeout' });
    fireOutput(message, false, timedOut(message));
  }
}

/** Moves all of a message's times by a step of the clock. Only its `sendAt` is absolute. */
export function shiftTimes(message: Message, byMs: number): void {
  const { body, state } = message;
  message.changed = true;
  body.queuedAt += byMs;
  for (const name of ['sentAt', 'doneAt', 'checkAt', 'skipUntil'] as const)
    if (state[name] !== undefined) state[name] += byMs;
  for (const step of state.history ?? []) step.at += byMs;
  if (state.phase === 'sent' && state.sentAt !== undefined) state.until = reportDeadline(body, state.sentAt);
  if (state.phase === 'held' && state.until !== body.options?.sendAt) {
    // Whatever held it is judged again when it is claimed.
    state.phase = 'ready';
    state.until = undefined;
  }
}

/** Ends the waits of a message that came in before the computer started with its clock behind. Their rest is unknown. */
export function endFutureWaits(message: Message, now: number): void {
  const { body, state } = message;
  if (body.queuedAt <= now) return;
  message.changed = true;
  if (state.skipUntil !== undefined) state.skip = state.skipUntil = undefined;
  if (state.phase !== 'held') return;
  state.phase = 'ready';
  state.until = undefined;
}

function noReport({ state: { ids = [], verdicts = [] } }: Message): Failure {
  const delivered = verdicts.filter((verdict) => verdict?.status === 'delivered').length;
  const known = delivered ? `Only ${delivered} of its ${ids.length} parts were reported` : 'No final report came';
  return failure(
    'timeout',
    `${known}, so it may or may not have arrived. Check that the provider's reports reach Node-RED.`,
  );
}

function timedOut(message: Message): Failure {
  const { until, seconds } = message.body.wait ?? {};
  const awaited = until === 'reply' ? 'No reply came' : 'Delivery was not confirmed';
  const next = message.isWaiting
    ? "The message still waits in the outbox and will be sent; check the provider node's status."
    : 'Try another recipient, or wait longer.';
  return failure('timeout', `${awaited} within ${seconds} s. ${next}`);
}
