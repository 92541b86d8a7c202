import type { MessageKeys } from '../../message/events';
import { sameNumber } from '../../message/phone';
import { isDefinite } from '../../message/status';
import { type AccountRef, isSameAccount } from '../account';
import type { Message } from '../message';
import { refOf } from './parts';

export interface Match {
  message: Message;
  /** The provider id that matched; undefined when our own did. */
  ref?: string;
  /** The id fits but the recipient does not: perhaps a reused id, whose real message has no answer yet. */
  weak: boolean;
}

export function exactRefsOf({ providerId, aliases = [] }: MessageKeys): string[] {
  return [providerId, ...aliases].flatMap((id) => (id ? [refOf(id)] : []));
}

export function guessedRefsOf({ guesses = [] }: MessageKeys): string[] {
  return guesses.map(refOf);
}

/** Picks the message that provider ids name. Ids are reused and written in two bases, so several may fit. */
export function matchByRef(
  keys: MessageKeys,
  via: AccountRef,
  messagesWith: (ref: string) => Message[],
): Match | undefined {
  const exact = exactRefsOf(keys);
  let best: (Match & { score: number }) | undefined;
  for (const ref of [...exact, ...guessedRefsOf(keys)]) {
    for (const message of messagesWith(ref)) {
      const { body, state } = message;
      if (!state.via || !isSameAccount(state.via, via)) continue;
      const agrees = keys.to !== undefined && sameNumber(keys.to, body.to);
      const guessed = !exact.includes(ref);
      if (guessed && !agrees) continue;
      // Some SMSCs put the sender where the recipient belongs, which says nothing either way.
      const weak = !agrees && !!keys.to && !sameNumber(keys.to, state.from ?? body.from ?? '');
      const score = (weak ? 0 : 4) + (isDefinite(state.status) ? 0 : 1) + (guessed ? 0 : 2);
      if (!best || score > best.score || (score === best.score && message.seq > best.message.seq)) {
        best = { message, ref, weak, score };
      }
    }
  }
  return best;
}
