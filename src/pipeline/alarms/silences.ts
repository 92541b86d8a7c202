import {
  isInForce,
  type ListedSilence,
  LONGEST_SILENCE_MS,
  type Silence,
  TOO_MANY_SILENCES,
} from '../../alarm/silence';
import { clip } from '../../alarm/wording';
import { quote, SmsError } from '../../common/errors';
import { newId } from '../../common/id';
import { DAY_MS, isoTime } from '../../common/time';
import { trimmed } from '../../common/values';
import { isBlank } from '../../sms/settings';
import type { Services } from '../common/services';
import { shortKey } from './key';

const LONGEST = { by: 64, reason: 200 };

/** It ends after `minutes`, or at `until`. Times are milliseconds since 1970. */
export interface WantedSilence extends Pick<Silence, 'key' | 'isExact' | 'node' | 'team' | 'by' | 'reason'> {
  minutes?: unknown;
  from?: number;
  until?: number;
}

/** Checks what is asked of the silences, which live in the store. */
export class Silences {
  /** `afterCommands` resolves once the raises and clears that came before have been handed to the store. */
  constructor(
    private readonly deps: Services,
    private readonly afterCommands: () => Promise<void>,
  ) {}

  async add({ key, isExact, node, team, by, reason, minutes, from, until }: WantedSilence): Promise<ListedSilence> {
    const { store, clock, statusChanged } = this.deps;
    const silence = await store.addSilence({
      id: newId(),
      // An exact key is a stored alarm's, which has been shortened already.
      key: isExact ? key : shortKey(key),
      isExact,
      node: node || undefined,
      team: team || undefined,
      by: clip(by, LONGEST.by),
      reason: clip(trimmed(reason), LONGEST.reason) || undefined,
      ...periodOf({ minutes, from, until }, clock.now()),
    });
    if (!silence) throw new SmsError('queue_full', TOO_MANY_SILENCES);
    statusChanged();
    return listed({ ...silence, inForce: !!silence.isTimed || from === undefined || isInForce(silence, clock.now()) });
  }

  /** By its key, only the silences in force end, and only those with exactly that key. */
  async end(which: { id: string } | Pick<Silence, 'key' | 'node' | 'team'>): Promise<ListedSilence[]> {
    const { store, statusChanged } = this.deps;
    // An alarm whose clear is on its way must not start its steps first.
    await this.afterCommands();
    const ended = await store.endSilences('id' in which ? which : { ...which, key: shortKey(which.key) });
    statusChanged();
    return ended.map((silence) => listed({ ...silence, inForce: false }));
  }

  async list(): Promise<ListedSilence[]> {
    return (await this.deps.store.silences()).map(listed);
  }
}

function listed(silence: Silence & { inForce: boolean }): ListedSilence {
  const { id, key, node, team, from, until, by, reason, inForce } = silence;
  return { id, key, node, ...(team && { team }), from: isoTime(from), until: isoTime(until), by, reason, inForce };
}

function periodOf(
  { minutes, from, until }: Pick<WantedSilence, 'minutes' | 'from' | 'until'>,
  now: number,
): { lastsMs: number } | { from?: number; until: number } {
  const refuse = (problem: string): never => {
    throw new SmsError('invalid_option', `${problem} Nothing was silenced.`);
  };
  if (isBlank(minutes) && until === undefined) refuse('A silence needs an end. Give its length in "minutes".');
  if (!isBlank(minutes) && until !== undefined) refuse('Give either "minutes" or "until", and not both.');
  const start = Math.max(from ?? now, now);
  const lengthMs = typeof minutes === 'number' || typeof minutes === 'string' ? Math.ceil(+minutes * 60_000) : NaN;
  if (until === undefined && !(lengthMs > 0)) refuse(`"minutes" must be a number above 0, not ${quote(minutes)}.`);
  const end = until ?? (from ?? now) + lengthMs;
  if (end <= start) refuse('The end of a silence must lie ahead, and after its start.');
  if (end - start > LONGEST_SILENCE_MS) refuse(`A silence can last ${LONGEST_SILENCE_MS / DAY_MS} days at most.`);
  if (from === undefined && until === undefined) return { lastsMs: lengthMs };
  return { from: start > now ? start : undefined, until: end };
}
