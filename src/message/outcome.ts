import type { Failure } from './errors';
import type { Price } from './record';

/** What became of handing one message to a provider. */
export type Outcome = Accepted | Refused | InDoubt;

export interface Accepted {
  kind: 'accepted';
  /** The provider's ids, one for each report to expect: per part over SMPP, else one. `''` where it gave none. */
  ids: string[];
  /** Default `accepted`. */
  status?: 'accepted' | 'pending';
  /** Parts billed, where the provider counts differently from us. */
  parts?: number;
  /** For the whole message. */
  price?: Price;
  /** No report will come, as after a test send. */
  noReport?: true;
  raw?: unknown;
}

/** Surely not sent, or at least not whole. */
export interface Refused {
  kind: 'refused';
  error: Failure;
  /** The same provider may take it later. */
  retry: boolean;
  /** Another provider may take it. False for a fault in the message itself. */
  failover: boolean;
  retryAfterMs?: number;
  /** Nothing was written to the provider, so this was no attempt. */
  unwritten?: true;
  progress?: Progress;
  raw?: unknown;
}

/** The request was written and no usable answer came. */
export interface InDoubt {
  kind: 'doubt';
  error: Failure;
  retryAfterMs?: number;
  progress?: Progress;
}

/** The parts of a long message that were accepted. It is handed back on the next try, so only the rest is sent. */
export interface Progress {
  reference: number;
  /** Per part: the provider's id, or null while that part is not accepted. */
  ids: (string | null)[];
}
