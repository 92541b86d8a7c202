import type { Failure } from '../message/errors';
import type { Accepted, Progress } from '../message/outcome';
import type { InboundRecord, SmsRecord } from '../message/record';
import type { Status } from '../message/status';
import type { Arrival, SendingAccount } from './account';
import type { AlarmOperations } from './alarms/alarm';
import type { MessageBody } from './body';
import type { EventBatch } from './events';
import type { Filter } from './filter';
import type { Lane, Routing } from './lane';
import type { Step } from './message';
import type { Withdrawal } from './rules/withdrawal';

/**
 * Everything that must outlive the process. Each call is atomic and resolves once it is synced to disk; calls take
 * effect in the order they were made, but that acceptances may pass a claim. A call that could not be stored rejects
 * with the code `store`.
 */
export interface Store extends Operations {
  /** Whether this instance is the one that does the named job, such as polling an account. Ask before each turn. */
  lead(job: string): Promise<boolean>;
  resign(job: string): Promise<void>;
  close(): Promise<void>;
}

export interface Operations extends AlarmOperations {
  /** Gives, per input, the handle of its origin if that is shared. */
  enqueue(inputs: Input[] | PackedInputs): Promise<(number | null)[]>;
  lanes(): Promise<{ lane: Lane; size: number }[]>;
  /** Marks the next messages as being submitted. */
  claim(request: ClaimRequest): Promise<Claim>;
  /** Records what became of marked messages, and lifts their marks. */
  settle(account: SendingAccount, settlements: Settlement[]): Promise<void>;
  /** Ends waiting messages: one by id, or the first few hundred of a lane. Gives how many. */
  withdraw(target: { id: string } | { lane: number }, status: Status, error: Failure, quiet?: boolean): Promise<number>;
  /** Looks at a few hundred messages of a lane, and ends those that match. Go on from `next` while there is one. */
  withdrawMatching(
    lane: number,
    filter: Filter,
    withdrawal: Withdrawal,
    after?: QueuePlace,
  ): Promise<{ count: number; next?: QueuePlace }>;
  /** Keeps the marked messages of these lanes that match from being written or tried again, as far as it still can. */
  recallMatching(lanes: number[], filter: Filter, withdrawal: Withdrawal): Promise<void>;
  /** Ends a message's wait for its delivery or for a reply. */
  endWait(id: string, error: Failure, quiet: boolean): Promise<void>;
  /** Sends finished messages again as new ones, and gives the new ids. `onlyOnce` passes over those that were before. */
  resend(ids: string[], onlyOnce: boolean): Promise<string[]>;

  /** Messages that it is time to ask the provider about. They come due again unless they end first. */
  takeChecks(provider: string, followUpMs: number): Promise<Checks>;
  /** Ends the doubt of those of the messages that are still in the same one. */
  resolveDoubts(resolutions: Resolution[]): Promise<void>;
  /** Stops asking providers other than these. Gives whether more is left to do. */
  abandonChecks(providers: string[]): Promise<boolean>;

  receive(arrivals: Arrival[]): Promise<void>;
  /** Whether a message sent through one of the providers waits for this. */
  isAwaited(providers: string[], what: 'delivered' | 'reply'): Promise<boolean>;

  /** The oldest batches of events for this instance's flows, but for those in `except`. They stay until acknowledged. */
  takeEvents(except: number[]): Promise<EventBatch[]>;
  ackEvents(seqs: number[]): Promise<void>;

  setOptOut(numbers: string[], optedOut: boolean): Promise<void>;
  optOuts(): Promise<{ number: string; at: string; simulated?: true }[]>;

  /** Reads a named value; stores `initial` first if there is none. */
  value(name: string, initial?: string): Promise<string | null>;
  /** The names of the values that begin with this. */
  valueNames(prefix: string): Promise<string[]>;
  /** Replaces a named value, or deletes it. */
  setValue(name: string, value: string | null): Promise<void>;
  /**
   * Publishes this instance's provider nodes and its other SMS nodes. Gives the nodes that it must not take for deleted:
   * the providers of the other instances, and the nodes of other projects in the same database.
   */
  announce(providers: string[], otherNodes?: string[]): Promise<string[]>;

  find(id: string): Promise<Found | null>;
  search(query: Search): Promise<{ messages: Listed[]; next?: string }>;
  inbox(
    limit: number,
    simulatedOnly: boolean,
    before?: number,
  ): Promise<{ seq: number; provider: string; sms: InboundRecord }[]>;
  usage(providers: string[]): Promise<Usage>;
  /** The figures of a span of UTC days, both ends included; or with none, those of all time. */
  traffic(days?: [first: number, last: number]): Promise<TrafficFigure[]>;
}

export interface StoreOptions {
  /** A folder, or a `postgres://` URL. */
  location: string;
  /** Names this process among those that share the store. */
  instance: string;
  retentionDays: number;
  maxQueued: number;
  /** The PostgreSQL schema, if it is not the default one. */
  schema?: string;
  /** Logs what a person must know although the store works, such as the loss of its file. */
  warn?(text: string): void;
}

/** What a commit, here or on another instance, has left to do. */
export interface Signal {
  /** Lanes that gained a message that is ready to send. */
  lanes: Lane[];
  /** Providers that gained a check. */
  checks: string[];
  events: boolean;
  /** Marked messages that must not be written any more, if that can still be helped. */
  recalled?: number[];
}

export interface StoreListener {
  signal(signal: Signal): void;
  /** Called with the cause when the store starts failing, and with nothing when it works again. */
  health(error?: Failure): void;
}

/** One flow message, or one chunk of its recipients. */
export interface Input {
  /** The stored copy of the flow message as JSON; or the handle that an earlier chunk was given for it. */
  origin: string | number;
  /** Store the origin once and give a handle. */
  shared?: true;
  messages: NewMessage[];
}

/** Inputs as one string, which is how they await their commit and cross to the store's thread. */
export type PackedInputs = string;

export interface NewMessage {
  body: Omit<MessageBody, 'queuedAt' | 'home'>;
  /** The body as JSON, where it came packed. */
  json?: string;
  /** It was refused on sight. It is stored all the same, so that its outcome is no less durable. */
  error?: Failure;
  /** Keep it in the outbox until its `sendAt`. */
  hold?: true;
  routing?: Routing;
}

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
  /** Parts that alarms' texts may use past the daily limit. */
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
  barred?: 'opted_out' | 'daily_limit';
}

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
}

/** `skip` gives the provider up for this message, and `avoid` prefers any other. `routing` replaces the message's. */
export type Requeue = { kind: 'requeue'; holdMs?: number; provider?: 'skip' | 'avoid'; routing?: Routing } & Unsent;

/** What is to become of a marked message. A doubt's `waitMs` stands in for the account's `doubtMs`. */
export type Disposition =
  | Accepted
  | Requeue
  | ({ kind: 'fail'; error: Failure } & Unsent)
  | { kind: 'expire' }
  | { kind: 'doubt'; error: Failure; progress?: Progress; waitMs?: number };

export type Settlement = Settled & Disposition;

export interface Check {
  seq: number;
  inDoubt: boolean;
  /** It is in its first doubt, and its node allows a resend. */
  mayResend: boolean;
  attempts: number;
  attemptedAt?: number;
  body: MessageBody;
  skip?: string[];
  providerIds: string[];
}

export interface Resolution extends Pick<Check, 'seq' | 'attempts'> {
  /** The provider surely never had it, so the attempt costs nothing. Otherwise `onDoubt` decides. */
  neverArrived?: boolean;
}

export interface Checks {
  due: Check[];
  nextInMs?: number;
  /** The store's clock. */
  now: number;
}

export interface Found {
  sms: SmsRecord;
  body: MessageBody;
  /** JSON. */
  origin: string;
  /** The provider node that has it. */
  provider?: string;
  providerIds: string[];
  attemptedAt?: number;
  isAwaited: boolean;
}

export type QueuePlace = [rank: number, seq: number];

export interface Search extends Filter {
  simulated?: boolean;
  /** The `next` of the previous page, or the id of its last message. */
  before?: string;
  limit: number;
}

export interface Listed {
  sms: SmsRecord;
  provider?: string;
  timeline: (Omit<Step, 'at'> & { at: string })[];
  /** What decides its route, and what can still be done with it. */
  lane: Lane;
  priority: boolean;
  isAwaited: boolean;
  isAlarm: boolean;
  resent: boolean;
  sendAt?: number;
}

/** `measure` is `accepted`, `parts`, a final status, or `cost` and a currency, whose value is in millionths. */
export interface TrafficFigure {
  day?: number;
  provider: string;
  measure: string;
  value: number;
}

export interface Usage {
  instances: number;
  /** In the order asked for. */
  providers: {
    partsToday: number;
    hours: { start: string; accepted: number; delivered: number; failed: number }[];
  }[];
}
