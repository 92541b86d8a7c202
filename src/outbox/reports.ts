import { type Failure, failure } from '../common/errors';
import type { Report } from '../sms/events';
import { advances, isFinal, type Status } from '../sms/status';
import { isSameAccount, type ReceivingAccount } from './account';
import { finish } from './ending';
import type { Message } from './message';
import { emitReport, fireOutputIfDecided } from './outputs';
import { refOf, verdictOfParts } from './parts';
import { confirmReply } from './reply-matching';
import { acceptLate, handOver, markSent } from './sending';

const MAX_INTERIM_REPORTS = 12;

/** Applies a provider's report to its message. `ref` is the provider id that matched, if it was not our own id. */
export function applyReport(
  message: Message,
  event: Report,
  ref: string | undefined,
  account: ReceivingAccount,
  now: number,
): void {
  const { state } = message;
  if (event.acceptedAs) {
    const via = state.doubted?.find((doubted) => isSameAccount(doubted, account.via));
    if (via)
      acceptLate(message, { kind: 'accepted', ...event.acceptedAs }, { via, followUpMs: account.followUpMs }, now);
    return;
  }
  if (isAboutAnotherAttempt(message, event, ref)) return;

  const isHalfSent = state.reference !== undefined;
  const isOwnAccount = state.via !== undefined && isSameAccount(state.via, account.via);
  if (!isHalfSent && (!state.sentAt || !isOwnAccount) && !proveSent(message, event, account, now)) return;

  let verdict: { status: Status; error?: Failure } | undefined = { status: event.status, error: errorOf(event) };
  if (isFinal(event.status) && ref !== undefined && (state.ids?.length ?? 0) > 1) {
    recordPart(message, ref, verdict);
    verdict = verdictOfParts(state);
  }
  if (!verdict || isHalfSent) return;
  if (!advances(state.status, verdict.status) && (isFinal(state.status) || verdict.status !== state.status)) return;

  if (isFinal(verdict.status)) {
    finish(message, verdict.status, verdict.error, Date.parse(event.doneAt ?? '') || now);
  } else if (isNewInterim(message, event, now)) {
    state.status = verdict.status;
    state.error = verdict.error;
  } else {
    return;
  }
  if (event.providerId && !state.ids?.length) state.ids = [event.providerId];
  state.price = event.price ?? state.price;
  state.parts = event.parts ?? state.parts;
  state.raw = event.raw ?? state.raw;
  message.changed = true;
  emitReport(message, account.sharedWith ? undefined : account.via.id);
  fireOutputIfDecided(message);
}

/** Where attempts share our id, a provider also reports the ones that it refused. */
function isAboutAnotherAttempt({ state }: Message, { status, error }: Report, ref: string | undefined): boolean {
  if (error?.code === 'duplicate' && state.maybeDuplicate) return true;
  return ref === undefined && status === 'rejected' && !!state.refusedWith?.includes(error?.providerCode ?? '');
}

/** A report from a provider that never confirmed the message counts only if an attempt there is in doubt. */
function proveSent(message: Message, event: Report, account: ReceivingAccount, now: number): boolean {
  const { state } = message;
  const via = state.doubted?.find((doubted) => isSameAccount(doubted, account.via));
  if (!via) return false;
  // Once another provider has it, only good news from the first one matters.
  if (state.sentAt && (event.status !== 'delivered' || !advances(state.status, 'delivered'))) return false;
  if (state.phase === 'done' && !advances(state.status, event.status)) return false;
  handOver(message, via);
  if (message.isWaiting) {
    markSent(message, now);
    if (account.followUpMs !== undefined) state.checkAt = now + account.followUpMs;
    fireOutputIfDecided(message);
  }
  state.sentAt ??= now;
  message.changed = true;
  const hasFailed = isFinal(event.status) && event.status !== 'delivered';
  confirmReply(message, hasFailed ? undefined : state.replyInDoubt, now);
  return true;
}

function recordPart(message: Message, ref: string, verdict: { status: Status; error?: Failure }): void {
  const { ids = [], verdicts = [] } = message.state;
  message.state.verdicts = ids.map((id, index) => {
    const known = verdicts[index] ?? null;
    return id && refOf(id) === ref && (!known || advances(known.status, verdict.status)) ? verdict : known;
  });
  message.changed = true;
}

function isNewInterim(message: Message, { status, error }: Report, now: number): boolean {
  const { interim = [], via } = message.state;
  const signature = `${status} ${error?.providerCode ?? ''}`;
  if (interim.includes(signature) || interim.length >= MAX_INTERIM_REPORTS) return false;
  message.state.interim = [...interim, signature];
  if (status === 'pending') message.note({ at: now, step: status, provider: via?.name, code: error?.code });
  return true;
}

export function errorOf({ status, error }: Report): Failure | undefined {
  if (status === 'delivered') return undefined;
  if (error || !isFinal(status)) return error;
  const code = status === 'expired' ? 'expired' : 'provider_error';
  return failure(code, `The provider reported the message as ${status} and gave no reason. See its own records.`);
}
