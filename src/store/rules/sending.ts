import { failure, type Failure } from '../../message/errors';
import type { Accepted, Progress } from '../../message/outcome';
import { type AccountRef, isSameAccount, type SendingAccount } from '../account';
import { expiryOf, startOf, validityOf } from '../body';
import type { Message } from '../message';
import type { Settlement } from '../store';
import { emitReport, expire, finish, fireOutputIfDecided, giveUp } from './outputs';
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

export function settle(message: Message, settlement: Settlement, account: SendingAccount, now: number): void {
  const { state } = message;
  message.changed = true;
  if (settlement.kind === 'expire') return expire(message, now);
  if (settlement.kind === 'doubt' || settlement.kind === 'accepted' || settlement.attempted) {
    countAttempt(message, account.via);
    state.from = settlement.from;
  }
  if (settlement.kind === 'accepted') return accept(message, settlement, account, now);

  const { error } = settlement;
  keepProgress(message, account.via, settlement.progress);
  if (settlement.kind === 'doubt') return enterDoubt(message, settlement.error, account, now);
  if (
    error?.code === 'duplicate' &&
    settlement.attempted &&
    state.doubted?.some((via) => isSameAccount(via, account.via))
  ) {
    // The provider knows the message, so the attempt in doubt did arrive.
    return accept(message, { kind: 'accepted', ids: [] }, account, now);
  }
  if (error) {
    state.error = error;
    state.raw = settlement.raw;
    const last = state.history?.at(-1);
    if (last?.code !== error.code || last.provider !== account.via.name) {
      message.note({ at: now, step: 'refused', provider: account.via.name, code: error.code });
    }
  }
  if (settlement.kind === 'fail') {
    state.via ??= account.via;
    return giveUp(message, 'rejected', settlement.error, now);
  }
  if (settlement.attempted) state.refusals = (state.refusals ?? 0) + 1;
  if (settlement.skipProvider) state.skip = [...(state.skip ?? []), account.via.id].sort();
  if (settlement.holdMs) hold(message, now + settlement.holdMs);
  if (expiryOf(message.body) <= now) expire(message, now);
}

export function hold(message: Message, until: number): void {
  message.state.phase = 'held';
  message.state.until = Math.ceil(until);
}

function countAttempt(message: Message, via: AccountRef): void {
  message.state.attempts++;
  if (message.state.doubted) message.state.maybeDuplicate = true;
  handOver(message, via);
}

/** Parts that one account has accepted mean nothing to another. */
export function handOver({ state }: Message, via: AccountRef): void {
  if (state.via && state.via.account !== via.account) {
    state.ids = state.verdicts = state.reference = undefined;
  }
  state.via = via;
}

function keepProgress(message: Message, via: AccountRef, progress: Progress | undefined): void {
  if (!progress) return;
  handOver(message, via);
  message.state.ids = progress.ids;
  message.state.reference = progress.reference;
}

function accept(message: Message, accepted: Accepted, { followUpMs }: SendingAccount, now: number): void {
  const { state } = message;
  markSent(message, now);
  state.status = accepted.status ?? 'accepted';
  state.ids = accepted.ids;
  state.parts = accepted.parts;
  state.price = accepted.price;
  state.raw = accepted.raw;
  if (followUpMs !== undefined) state.checkAt = Math.max(now, startOf(message.body)) + followUpMs;
  fireOutputIfDecided(message);

  // Parts that were accepted in an earlier attempt may have been reported meanwhile.
  const verdict = accepted.noReport ? UNREPORTED : verdictOfParts(state);
  if (!verdict) return;
  finish(message, verdict.status, verdict.error, now);
  emitReport(message);
  fireOutputIfDecided(message);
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
export function acceptLate(message: Message, settlement: Settlement, account: SendingAccount, now: number): void {
  if (settlement.kind !== 'accepted' || !message.isWaiting || message.submitting) return;
  message.changed = true;
  handOver(message, account.via);
  accept(message, settlement, account, now);
}

function enterDoubt(message: Message, error: Failure, { via, doubtMs }: SendingAccount, now: number): void {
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
