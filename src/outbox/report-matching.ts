import type { MessageKeys } from '../sms/events';
import { sameNumber } from '../sms/phone';
import { isDefinite } from '../sms/status';
import { type AccountRef, isSameAccount } from './account';
import type { Message } from './message';
import { refOf } from './parts';

/** An id of this length is taken to be unique, as a UUID is. Shorter ones are counters, which repeat. */
const UNIQUE_ID_LENGTH = 20;

/** How an account writes ids in its reports, compared with its answers: alike, or in the other number base. */
export type IdBase = 'same' | 'decimal' | 'hex';

export const ID_BASES: readonly IdBase[] = ['same', 'decimal', 'hex'];

export interface Match {
  /** Undefined while the report could mean several. */
  message?: Message;
  /** The provider id that matched; undefined when only our own did. */
  ref?: string;
  /** The bases that are still possible after this report, when that is news. */
  remainingBases?: IdBase[];
}

interface Candidate {
  message: Message;
  ref: string;
  base: IdBase;
  /** The place of its id among the report's, of which the first is the most exact. */
  rank: number;
  /** Whether the report names the message's recipient, names nobody, or names somebody else. */
  recipient: 'same' | 'unnamed' | 'other';
}

function exactRefsOf({ providerId, aliases }: MessageKeys): string[] {
  const refs = providerId ? [refOf(providerId)] : [];
  if (aliases) for (const id of aliases) if (id) refs.push(refOf(id));
  return refs;
}

/** Every provider id that a report may mean, the most exact first. */
export function refsNamedBy(keys: MessageKeys): string[] {
  const refs = exactRefsOf(keys);
  if (keys.guesses) for (const id of keys.guesses) refs.push(refOf(id));
  return refs;
}

/** A report that carries our id may still be about only one part, if the provider split the message. */
export function matchByOwnId({ providerId }: MessageKeys, message: Message): Match {
  const { ids = [] } = message.state;
  const ref = providerId && ids.length > 1 ? refOf(providerId) : undefined;
  return ids.some((id) => id && refOf(id) === ref) ? { message, ref } : { message };
}

/**
 * Picks the message that a report's provider ids name. Ids are reused and written in two bases, so several may fit.
 * `possible` lists the bases that the account's earlier reports have not ruled out.
 */
export function matchByRef(
  keys: MessageKeys,
  via: AccountRef,
  possible: readonly IdBase[],
  messagesWith: (ref: string) => Message[],
): Match | undefined {
  const all = candidatesOf(keys, via, messagesWith);
  if (!keys.guesses?.length) return bestOf(all);
  const expected = all.filter(({ base }) => possible.includes(base));
  // A provider may change its ways, but only a report for a message that awaits one can show that.
  const candidates = expected.length > 0 ? expected : all.filter(({ message }) => !isDefinite(message.state.status));
  const best = bestOf(candidates);
  if (!best) return undefined;

  const bases = ID_BASES.filter((base) => candidates.some((candidate) => candidate.base === base));
  const remainingBases = bases.join() === possible.join() ? undefined : bases;
  if (bases.length > 1 && candidates.some(({ message }) => message !== best.message)) return { remainingBases };
  // A reading that is new and not the plain one needs the recipient as a second witness.
  const isGuess = remainingBases !== undefined && (best.base !== 'same' || expected.length === 0);
  return isGuess && best.recipient !== 'same' ? undefined : { message: best.message, ref: best.ref, remainingBases };
}

function candidatesOf(keys: MessageKeys, via: AccountRef, messagesWith: (ref: string) => Message[]): Candidate[] {
  const candidates: Candidate[] = [];
  refsNamedBy(keys).forEach((ref, rank) => {
    for (const message of messagesWith(ref)) {
      if (!message.state.via || !isSameAccount(message.state.via, via)) continue;
      const base = baseOf(ref, exactRefsOf(keys));
      const recipient = recipientOf(keys, message);
      const isUnique = base === 'same' && ref.length >= UNIQUE_ID_LENGTH;
      if (recipient !== 'other' || isUnique) candidates.push({ message, ref, rank, base, recipient });
    }
  });
  return candidates;
}

/** The base in which the report must have written its id, if it means `ref`. */
function baseOf(ref: string, exact: string[]): IdBase {
  if (exact.includes(ref)) return 'same';
  return exact.some((id) => /^\d+$/.test(id) && BigInt(id).toString(16) === ref) ? 'decimal' : 'hex';
}

export function recipientOf({ to }: MessageKeys, { body, state }: Message): Candidate['recipient'] {
  if (to && sameNumber(to, body.to)) return 'same';
  // Some SMSCs put the sender where the recipient belongs, which says nothing either way.
  return !to || sameNumber(to, state.from ?? body.from ?? '') ? 'unnamed' : 'other';
}

/** The right recipient counts most, then the most exact id, then a message that awaits its report, then the newest. */
function bestOf(candidates: Candidate[]): Candidate | undefined {
  const isStray = ({ recipient }: Candidate): number => Number(recipient === 'other');
  const isOver = ({ message }: Candidate): number => Number(isDefinite(message.state.status));
  return candidates.sort(
    (a, b) => isStray(a) - isStray(b) || a.rank - b.rank || isOver(a) - isOver(b) || b.message.seq - a.message.seq,
  )[0];
}
