import type { SendingAccount } from '../../outbox/account';
import type { MessageBody } from '../../outbox/body';
import type { Routing } from '../../outbox/lane';
import type { Progress } from '../../sms/outcome';

export interface ClaimRequest {
  account: SendingAccount;
  lanes: number[];
  /** Only messages before this place in the sending order may be taken, since other lanes begin there. */
  before?: number;
  /** Those of them that are served only after the others. Priority still comes first. */
  lastLanes?: number[];
  /** Those of them from which only priority messages may be taken. */
  priorityOnly?: number[];
  /** Parts that this instance may have marked for this provider, earlier marks included. */
  maxMarked: number;
  /** Parts a second, and per UTC day; 0 for no limit. */
  rate: number;
  dailyLimit: number;
  /** Parts that alerts may use past the daily limit. */
  alarmReserve?: number;
}

export interface Claim {
  messages: Claimed[];
  /** Lanes with nothing more that is ready. */
  drained: number[];
  /** The other lanes, each with a place in the sending order before which it has nothing left. */
  fronts: [lane: number, place: number][];
  /** When the rate allows more. */
  retryInMs?: number;
  /** The store's clock. */
  now: number;
}

export interface Claimed {
  seq: number;
  /** So far. */
  attempts: number;
  body: MessageBody;
  skip?: string[];
  routing?: Routing;
  refusals?: number;
  progress?: Progress;
  /** The rate lets it go this long after `now`. */
  delayMs?: number;
  /** A guard forbids sending it. */
  barred?: 'opted_out' | 'daily_limit' | 'reserve_share';
}
