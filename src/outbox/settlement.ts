import type { Failure } from '../common/errors';
import type { Accepted, Progress } from '../sms/outcome';
import type { Routing } from './lane';
import type { Tick } from './tick';

/** What a sender says became of a marked message. */

interface Unsent {
  error?: Failure;
  /** It reached the provider, so it counts as an attempt. */
  attempted?: boolean;
  /** Its parts still count toward the daily limit. */
  billed?: true;
  progress?: Progress;
  raw?: unknown;
}

interface Settled {
  seq: number;
  /** The claim's. It tells a claim that was taken over from this instance's later claim of the message. */
  attempts?: number;
  from?: string;
  /** When it was handed to the adapter, by the instance's own clock. Given for a message that waits for a reply. */
  writtenAt?: number;
  writtenTick?: Tick;
  /** How long it has waited for a failing store. */
  lateMs?: number;
}

/** `skip` gives the provider up for this message, and `avoid` prefers any other. `routing` replaces the message's. */
export type Requeue = { kind: 'requeue'; holdMs?: number; provider?: 'skip' | 'avoid'; routing?: Routing } & Unsent;

/** What is to become of a marked message. A doubt's `waitMs` stands in for the account's `doubtMs`, and `atOnce` for any wait. */
export type Disposition =
  | Accepted
  | Requeue
  | ({ kind: 'fail'; error: Failure } & Unsent)
  | { kind: 'expire' }
  | { kind: 'doubt'; error: Failure; progress?: Progress; waitMs?: number; atOnce?: true };

export type Settlement = Settled & Disposition;
