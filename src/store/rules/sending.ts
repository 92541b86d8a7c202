import { failure, type Failure } from '../../message/errors';
import type { Accepted, Progress } from '../../message/outcome';
import { expiryOf, isSameAccount, type Message, startOf, validityOf, type Via } from '../message';
import type { Carrier, Settlement } from '../store';
import { expire, finish, giveUp, report, tellIfDecided } from './ending';
import { verdictOfParts } from './parts';

/** A report on a message that expired at the provider needs time to reach us. */
const LONGEST_REPORT_MARGIN_MS = 3_600_000;

const UNREPORTED = {
  status: 'unknown',
  error: failure(
    'unsupported',
    'No report was requested, so nobody knows whether it arrived. Request receipts to learn it.',
  ),
} as const;

export function settle(message: Message, settlement: Settlement, carrier: Carrier, now: number): void {
  const { state } = message;
  message.changed = true;
  if (settlement.kind === 'expire') return expire(message, now);
  if (settlement.kind === 'doubt' || settlement.kind === 'accepted' || settlement.attempted) {
    countAttempt(message, carrier.via);
    state.from = settlement.from;
  }
  if (settlement.kind === 'accepted') return accept(message, settlement, carrier, now);

  const { error } = settlement;
  keepProgress(message, carrier.via, settlement.progress);
  if (settlement.kind === 'doubt') return enterDoubt(message, settlement.error, carrier, now);
  if (
    error?.code === 'duplicate' &&
    settlement.attempted &&
    state.doubted?.some((via) => isSameAccount(via, carrier.via))
  ) {
    // The provider knows the message, so the attempt in doubt did arrive.
    return accept(message, { kind: 'accepted', ids: [] }, carrier, now);
  }
  if (error) {
    state.error = error;
    state.raw = settlement.raw;
    const last = state.history?.at(-1);
    if (last?.code !== error.code || last.provider !== carrier.via.name) {
      message.note({ at: now, step: 'refused', provider: carrier.via.name, code: error.code });
    }
  }
  if (settlement.kind === 'fail') {
    state.via ??= carrier.via;
    return giveUp(message, 'rejected', settlement.error, now);
  }
  if (settlement.attempted) state.refusals = (state.refusals ?? 0) + 1;
  if (settlement.skipProvider) state.skip = [...(state.skip ?? []), carrier.via.id].sort();
  if (settlement.holdMs) hold(message, now + settlement.holdMs);
  if (expiryOf(message.body) <= now) expire(message, now);
}

export function hold(message: Message, until: number): void {
  message.state.phase = 'held';
  message.state.until = Math.ceil(until);
}

function countAttempt(message: Message, via: Via): void {
  message.state.attempts++;
  if (message.state.doubted) message.state.maybeDuplicate = true;
  handOver(message, via);
}

/** Parts that one account has accepted mean nothing to another. */
export function handOver({ state }: Message, via: Via): void {
  if (state.via && state.via.account !== via.account) {
    state.ids = state.verdicts = state.reference = undefined;
  }
  state.via = via;
}

function keepProgress(message: Message, via: Via, progress: Progress | undefined): void {
  if (!progress) return;
  handOver(message, via);
  message.state.ids = progress.ids;
  message.state.reference = progress.reference;
}

function accept(message: Message, accepted: Accepted, { followUpMs }: Carrier, now: number): void {
  const { state } = message;
  markSent(message, now);
  state.status = accepted.status ?? 'accepted';
  state.ids = accepted.ids;
  state.parts = accepted.parts;
  state.price = accepted.price;
  state.raw = accepted.raw;
  if (followUpMs !== undefined) state.checkAt = Math.max(now, startOf(message.body)) + followUpMs;
  tellIfDecided(message);

  // Parts that were accepted in an earlier attempt may have been reported meanwhile.
  const verdict = accepted.noReport ? UNREPORTED : verdictOfParts(state);
  if (!verdict) return;
  finish(message, verdict.status, verdict.error, now);
  report(message);
  tellIfDecided(message);
}

export function markSent(message: Message, now: number): void {
  const { body, state } = message;
  const validity = validityOf(body);
  state.phase = 'sent';
  state.status = 'accepted';
  state.sentAt = now;
  state.until = Math.max(now, startOf(body)) + validity + Math.min(Math.ceil(validity / 4), LONGEST_REPORT_MARGIN_MS);
  state.error = state.checkAt = state.reference = state.doneAt = undefined;
}

/** An acceptance from an instance whose marks were taken over meanwhile. It spares a resend that has not begun. */
export function acceptLate(message: Message, settlement: Settlement, carrier: Carrier, now: number): void {
  if (settlement.kind !== 'accepted' || !message.isWaiting || message.submitting) return;
  message.changed = true;
  handOver(message, carrier.via);
  accept(message, settlement, carrier, now);
}

function enterDoubt(message: Message, error: Failure, { via, doubtMs }: Carrier, now: number): void {
  const { state } = message;
  state.doubted = [...(state.doubted ?? []), via];
  state.error = error;
  message.note({ at: now, step: 'doubt', provider: via.name, code: error.code });
  if (doubtMs === undefined) return resolveDoubt(message, now);
  state.phase = 'doubt';
  state.checkAt = now + doubtMs;
}

/** Nothing more can be learnt: send it again, once, or fail. */
export function resolveDoubt(message: Message, now: number): void {
  const { body, state } = message;
  message.changed = true;
  state.checkAt = undefined;
  if (!body.failOnDoubt && state.doubted?.length === 1) {
    state.phase = 'ready';
    return;
  }
  const cause = state.error?.message ?? '';
  const advice = "It may or may not have been sent: check the provider's records before sending it again.";
  giveUp(
    message,
    'unknown',
    failure('in_doubt', `${cause} ${advice}`, { providerCode: state.error?.providerCode }),
    now,
  );
}
