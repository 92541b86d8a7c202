import type { Failure } from '../../message/errors';
import type { SmsRecord } from '../../message/record';
import { initialState, Message } from '../../store/message';
import type { Input, NewMessage } from '../../store/store';
import { capture, type Captured, type FlowMessage, type LiveProperties } from '../common/flow-message';
import type { Composer } from './composer';
import { type Entry, fingerprintOf, ownEntryOf } from './recipients';

/** A long list is checked and stored in chunks, so that other flows keep running. */
const RECIPIENTS_PER_CHUNK = 250;

/** What a list of recipients needs beyond a single one. */
interface List {
  id: string;
  /** Set when the message stands for one entry of the list, and is sent to that one alone. */
  own?: SmsRecord['list'];
  /** By text, the recipients so far. */
  seen: Map<string, Set<string>>;
}

/** One flow message on its way into the store, chunk by chunk. */
export class PendingInput {
  /** Why the store refused a chunk. The later ones are then not offered to it. */
  storeError?: Failure;
  /** What is left to compose. A thousand inputs may be awaiting a commit, so this is let go as early as it can be. */
  private rest?: { entries: Entry[]; composer: Composer; start: number; list?: List; live: Captured['live'] };
  private origin: Input['origin'];
  private liveKey?: string;

  constructor(
    msg: FlowMessage,
    all: Entry[],
    composer: Composer,
    private readonly liveProperties: LiveProperties,
  ) {
    const list: List | undefined = all.length > 1 ? { id: fingerprintOf(all), seen: new Map() } : undefined;
    const own = list && ownEntryOf(msg, all, list.id);
    if (own) list.own = (msg.sms as SmsRecord).list;
    const { json, live } = capture(msg);
    this.origin = json;
    this.rest = { entries: own ? [own] : all, composer, start: 0, list, live };
  }

  /** Composes the next chunk; nothing when there is none. */
  next(): Input | undefined {
    const { rest } = this;
    if (!rest) return undefined;
    const { entries, composer, start, list, live } = rest;
    const composed = entries.slice(start, start + RECIPIENTS_PER_CHUNK).map((entry) => composer.compose(entry));
    rest.start += composed.length;
    if (rest.start >= entries.length) this.rest = undefined;

    if (live && start === 0)
      this.liveProperties.hold((this.liveKey = composed[0]?.body.id ?? ''), live, entries.length);
    for (const [index, { body }] of composed.entries()) {
      if (live) body.live = this.liveKey;
      if (list) body.list = list.own ?? { id: list.id, index: start + index };
    }
    const messages = list ? composed.filter(({ body }) => isFirst(list.seen, body)) : composed;
    this.release(composed.length - messages.length);
    return { origin: this.origin, shared: entries.length > 1 || undefined, messages };
  }

  stored(handle: number | null): void {
    this.origin = handle ?? this.origin;
  }

  /** Gives the records that the chunk's messages leave with. */
  refused({ messages }: Input, storeError: Failure): SmsRecord[] {
    this.storeError = storeError;
    this.release(messages.length);
    return messages.map((message) => unstoredRecord(message, storeError));
  }

  private release(uses: number): void {
    if (this.liveKey && uses > 0) this.liveProperties.release(this.liveKey, uses);
  }
}

/** A repeat of a recipient with the same text counts once. Blank recipients are each a failure of their own. */
function isFirst(seen: List['seen'], { to, text }: NewMessage['body']): boolean {
  const recipients = seen.get(text) ?? new Set();
  if (to !== '' && recipients.has(to)) return false;
  seen.set(text, recipients.add(to));
  return true;
}

function unstoredRecord({ body, error }: NewMessage, storeError: Failure): SmsRecord {
  const now = Date.now();
  const state = { ...initialState(), status: 'rejected' as const, error: error ?? storeError, doneAt: now };
  const record = new Message(0, { ...body, queuedAt: now }, state, '{}', null).toRecord();
  return JSON.parse(JSON.stringify(record)) as SmsRecord;
}
