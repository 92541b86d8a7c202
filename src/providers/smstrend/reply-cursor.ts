import { numberOf, objectOf, stringOf } from '../../common/values';
import type { FeedPage } from '../adapter';
import { documentOf } from '../common/fields';
import type { Received } from './pushes';
import type { Period } from './requests';

/** How far the polling of replies has come. It is stored as JSON. */
export interface ReplyCursor {
  /** Another method starts afresh: what one has seen says nothing of the others. */
  method: string;
  /** The highest id seen. */
  after: string;
  /** Set until the first run has caught up: what was received earlier is history, not a command. */
  since?: number;
  /** For polling by period: no later than the last poll. */
  polledAt?: number;
}

/** Covers a change of summer time, and a clock that is off. Ids drop what is seen twice. */
const OVERLAP_MS = 2 * 3_600_000;
/** A coarse time keeps the stored cursor the same from one idle poll to the next. */
const STEP_MS = 600_000;

export function readCursor(stored: string | undefined, method: string, startedAt: number): ReplyCursor {
  const fields = objectOf(documentOf(stored ?? ''));
  const after = stringOf(fields.after) ?? '';
  if (fields.method === method && /^\d+$/.test(after)) {
    return { method, after, since: numberOf(fields.since), polledAt: numberOf(fields.polledAt) };
  }
  // SMStrend's dates have whole seconds.
  return { method, after: '0', since: startedAt - (startedAt % 1000) };
}

export function periodAfter({ polledAt, since }: ReplyCursor, now: number): Period {
  return { from: (polledAt ?? since ?? now) - OVERLAP_MS, to: now + OVERLAP_MS };
}

/** `received` is in the order of its ids. Page sizes are undocumented, so anything new means there may be more. */
export function nextPage(
  cursor: ReplyCursor,
  received: readonly Received[],
  now: number,
  warn: (text: string) => void,
): FeedPage {
  const { method, after, since } = cursor;
  const higher = received.filter(({ id }) => id > BigInt(after));
  // What is given only once is new whatever its id.
  const unseen = method === 'new' ? received : higher;
  const fresh = since === undefined ? unseen : unseen.filter(({ times }) => times.some((time) => time >= since));
  if (fresh.length < unseen.length) {
    const count = unseen.length - fresh.length;
    warn(`Passed over ${count} message(s) that SMStrend received before polling began. The inbox query lists them.`);
  }
  const more = higher.length > 0;
  const next: ReplyCursor = { method, after: String(higher.at(-1)?.id ?? after), since: more ? since : undefined };
  if (method === 'period') next.polledAt = more ? cursor.polledAt : now - (now % STEP_MS);
  return { events: fresh.map(({ event }) => event), cursor: JSON.stringify(next), more };
}
