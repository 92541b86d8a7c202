import { type Failure, failure } from '../common/errors';
import { type AccountRef, isSameAccount } from './account';
import { giveUp } from './ending';
import type { Message } from './message';

/** The cause of the doubt that a mark becomes after a crash. */
export const CUT_OFF = 'Node-RED stopped while the message was being submitted.';

/** Makes the message prefer any other provider. */
export function avoid({ state }: Message, provider: string): void {
  const earlier = state.routing?.avoid?.filter((id) => id !== provider) ?? [];
  state.routing = { ...state.routing, avoid: [...earlier, provider] };
}

/** Without `waitMs` there is nothing to wait for, and the doubt is resolved at once. */
export function enterDoubt(
  message: Message,
  error: Failure,
  via: AccountRef,
  waitMs: number | undefined,
  now: number,
): void {
  const { state } = message;
  state.doubted = [...(state.doubted ?? []), via];
  state.error = error;
  message.note({ at: now, step: 'doubt', provider: via.name, code: error.code });
  if (waitMs === undefined) return resolveDoubt(message, now);
  state.phase = 'doubt';
  state.checkAt = now + waitMs;
}

export function mayResend({ body, state }: Message): boolean {
  return !body.failOnDoubt && state.doubted?.length === 1;
}

/** Nothing more can be learnt, so the message is sent again, once, or fails. */
export function resolveDoubt(message: Message, now: number): void {
  if (mayResend(message)) return requeue(message);
  const { error } = message.state;
  const advice = "It may or may not have been sent: check the provider's records before sending it again.";
  giveUp(
    message,
    'unknown',
    failure('in_doubt', `${error?.message ?? ''} ${advice}`, { providerCode: error?.providerCode }),
    now,
  );
}

/** Forgets the attempts at a provider that surely never had the message. Gives how many there were. */
export function clearDoubt(message: Message): number {
  const { state } = message;
  const { via, doubted = [] } = state;
  const elsewhere = doubted.filter((other) => !via || !isSameAccount(other, via));
  state.doubted = elsewhere.length > 0 ? elsewhere : undefined;
  if (!state.doubted) state.maybeDuplicate = undefined;
  state.replyInDoubt = undefined;
  requeue(message);
  return doubted.length - elsewhere.length;
}

function requeue(message: Message): void {
  const { state } = message;
  message.changed = true;
  state.phase = 'ready';
  state.checkAt = undefined;
  if (state.via) avoid(message, state.via.id);
  state.routing = { ...state.routing, resend: state.doubted && true };
}
