import { failure, type Failure, failureOf } from '../../message/errors';
import type { SmsRecord } from '../../message/record';
import { loadTransliterator, type Transliterator } from '../../message/transliterate';
import { initialState, Message } from '../../store/message';
import type { Input, NewMessage } from '../../store/store';
import type { Core } from '../core';
import { nextTurn, Underway } from '../turn';
import { Composer, countryOf, type SendPlan, TransliteratorNeeded } from './compose';
import { type Entry, fingerprintOf, listEntries, ownEntryOf, type SendRequest } from './entries';
import { Enqueuer } from './enqueuer';
import { capture, type LiveProperties } from './origin';

/** A long list is checked and stored in stretches, so that other flows keep running. */
const RECIPIENTS_PER_TURN = 500;
const STOP_LIMIT_MS = 12_000;

/** Told of each message that the store would not take. It is the only outcome that cannot go through the store. */
export type Unstored = (sms: SmsRecord) => void;

/** Takes flow messages in: reads them, and stores a message per recipient. */
export class Intake {
  readonly enqueuer: Enqueuer;
  private readonly underway = new Underway();
  private transliterator?: Transliterator;
  private loading?: Promise<void>;

  constructor(
    private readonly core: Core,
    private readonly live: LiveProperties,
  ) {
    this.enqueuer = new Enqueuer(core);
  }

  /** Resolves once every recipient's message is on disk or was given to `unstored`. */
  async take(plan: SendPlan, request: SendRequest, unstored: Unstored): Promise<void> {
    this.underway.begin();
    try {
      // Waiting with the message that started the loading keeps the order.
      if (this.loading) await this.loading;
      let error = request.error?.failure ?? this.waitObstacle(plan);
      let entries: Entry[] = [{ to: undefined, content: { text: undefined } }];
      try {
        const listed = listEntries(request, countryOf(plan));
        entries = Array.isArray(listed) ? listed : await listed;
      } catch (cause) {
        error ??= failureOf(cause, 'invalid_text');
      }
      const composer = new Composer(plan, request.msg.smsOptions, error, this.loadedTransliterator);
      await this.store(entries, composer, request, unstored);
    } finally {
      this.underway.end();
    }
  }

  idle(): Promise<void> {
    return this.underway.idle(STOP_LIMIT_MS);
  }

  private async store(all: Entry[], composer: Composer, { msg }: SendRequest, unstored: Unstored): Promise<void> {
    const list = all.length > 1 ? fingerprintOf(all) : undefined;
    const own = list ? ownEntryOf(msg, all, list) : undefined;
    const entries = own ? [own] : all;
    const { json, live } = capture(msg);
    const input: Omit<Input, 'messages'> = { origin: json, shared: entries.length > 1 || undefined };
    const seen = input.shared ? new Map<string, Set<string>>() : undefined;
    let liveKey: string | undefined;
    let storeError: Failure | undefined;

    for (let start = 0; start < entries.length; start += RECIPIENTS_PER_TURN) {
      const stretch = entries.slice(start, start + RECIPIENTS_PER_TURN);
      const composed = this.compose(composer, stretch);
      const all = Array.isArray(composed) ? composed : await composed;
      if (live && !liveKey) this.live.hold((liveKey = all[0]?.body.id ?? ''), live, entries.length);
      const messages = all.filter(({ body }, index) => {
        body.live = liveKey;
        if (list) body.list = own ? (msg.sms as SmsRecord).list : { id: list, index: start + index };
        return !seen || isFirst(seen, body);
      });
      try {
        if (!storeError) input.origin = (await this.enqueuer.add({ ...input, messages })) ?? input.origin;
      } catch (cause) {
        storeError = failureOf(cause, 'store');
      }
      if (liveKey) this.live.release(liveKey, stretch.length - (storeError ? 0 : messages.length));
      if (!storeError) continue;
      for (const message of messages) unstored(unstoredRecord(message, storeError));
      await nextTurn();
    }
  }

  private compose(composer: Composer, entries: Entry[]): NewMessage[] | Promise<NewMessage[]> {
    const composeAll = (): NewMessage[] => entries.map((entry) => composer.compose(entry));
    try {
      return composeAll();
    } catch (error) {
      if (!(error instanceof TransliteratorNeeded)) throw error;
      this.loading ??= loadTransliterator()
        .then((loaded) => void (this.transliterator = loaded))
        .finally(() => setImmediate(() => (this.loading = undefined)));
      return this.loading.then(composeAll);
    }
  }

  private readonly loadedTransliterator = (): Transliterator => {
    if (this.transliterator) return this.transliterator;
    throw new TransliteratorNeeded();
  };

  /** Waiting for what can never come would only ever time out. Another node on the same account may bring it. */
  private waitObstacle({ wait, stations }: SendPlan): Failure | undefined {
    const gateway = wait && stations[0]?.parts?.gateway;
    if (!gateway) return undefined;
    const what = wait.until === 'reply' ? 'replies' : 'reports';
    const peers = [...this.core.stations.values()].flatMap(({ parts }) => parts?.gateway ?? []);
    const { account } = gateway.source.via;
    if ([gateway, ...peers].some((peer) => peer.source.via.account === account && peer.channels[what] !== 'none'))
      return undefined;
    const remedy = gateway.settings.publicUrl === undefined ? 'Use a bind that receives' : 'Give it a public URL';
    return failure(
      'unsupported',
      `The provider "${gateway.name}" brings no ${what} with its present settings. ${remedy}, or wait for "accepted".`,
    );
  }
}

/** A repeat of a recipient with the same text counts once. Blank recipients are each a failure of their own. */
function isFirst(seen: Map<string, Set<string>>, { to, text }: NewMessage['body']): boolean {
  const recipients = seen.get(text) ?? new Set();
  if (to !== '' && recipients.has(to)) return false;
  seen.set(text, recipients.add(to));
  return true;
}

function unstoredRecord({ body, error }: NewMessage, storeError: Failure): SmsRecord {
  const now = Date.now();
  const state = { ...initialState(), status: 'rejected' as const, error: error ?? storeError, doneAt: now };
  return JSON.parse(
    JSON.stringify(new Message(0, { ...body, queuedAt: now }, state, '{}', null).toRecord()),
  ) as SmsRecord;
}
