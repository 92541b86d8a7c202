import { DAY_MS } from '../common/time';
import { getOrMake } from '../common/values';

/** A silence keeps the alarms of some keys from alerting anybody, for a time. */

/** Those in force and those planned, together. */
export const MAX_SILENCES = 2000;
export const TOO_MANY_SILENCES = `There are ${MAX_SILENCES} silences already. End some, or cover many keys with one that has a *.`;
export const LONGEST_SILENCE_MS = 366 * DAY_MS;

/** It is stored as JSON. */
export interface Silence {
  id: string;
  /** `*` stands for any text, unless it `isExact`. */
  key: string;
  isExact?: true;
  /** An alarm node's id. Without it, all are meant. */
  node?: string;
  /** A team's id. With it, only the nodes that use that team are meant. */
  team?: string;
  from: number;
  until: number;
  /** It was asked for by its length, which it keeps when the clock is set. */
  isTimed?: true;
  by: string;
  reason?: string;
}

/** One that begins at once has no `from`, and its end may then be given as a length. */
export type SilenceRequest = Omit<Silence, 'from' | 'until'> & ({ from?: number; until: number } | { lastsMs: number });

/** A silence as the sidebar and the query action `silences` give it. */
export interface ListedSilence extends Pick<Silence, 'id' | 'key' | 'node' | 'team' | 'by' | 'reason'> {
  from: string;
  until: string;
  inForce: boolean;
}

interface Target {
  node: string;
  key: string;
}

export function newSilence(request: SilenceRequest, now: number): Silence {
  if (!('lastsMs' in request)) return { ...request, from: request.from ?? now };
  const { lastsMs, ...rest } = request;
  return { ...rest, from: now, until: now + lastsMs, isTimed: true };
}

/** A clock that is behind its start cannot tell when it is over, so it does not hold then. */
export const isInForce = ({ from, until }: Silence, now: number): boolean => from <= now && now < until;

export const isPattern = ({ key, isExact }: Pick<Silence, 'key' | 'isExact'>): boolean => !isExact && key.includes('*');

export const appliesTo = (silence: Pick<Silence, 'team'>, team: string | undefined): boolean =>
  silence.team === undefined || silence.team === team;

/** It goes by the node and the key. Whether the silence `appliesTo` that node's team is asked apart. */
export function covers(silence: Pick<Silence, 'key' | 'node' | 'isExact'>, { node, key }: Target): boolean {
  if (silence.node !== undefined && silence.node !== node) return false;
  if (!isPattern(silence)) return silence.key === key;
  const [first = '', ...pieces] = silence.key.split('*');
  const last = pieces.pop() ?? '';
  if (!key.startsWith(first)) return false;
  let place = first.length;
  for (const piece of pieces) {
    const found = key.indexOf(piece, place);
    if (found < 0) return false;
    place = found + piece.length;
  }
  return key.length - last.length >= place && key.endsWith(last);
}

/** Gives a function that finds, of the silences that cover an alarm, the one that lasts longest. */
export function silenceFinder(silences: Silence[]): (alarm: Target) => Silence | undefined {
  if (silences.length === 0) return () => undefined;
  const patterns = silences.filter(isPattern);
  const byKey = new Map<string, Silence[]>();
  for (const silence of silences) if (!isPattern(silence)) getOrMake(byKey, silence.key, () => []).push(silence);
  return (alarm) =>
    [...(byKey.get(alarm.key) ?? []), ...patterns]
      .filter((silence) => covers(silence, alarm))
      .sort((a, b) => b.until - a.until)[0];
}
