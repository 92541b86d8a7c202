import { type Failure, failure, failureOf, SmsError } from '../../message/errors';
import type { SmsRecord } from '../../message/record';
import { loadTransliterator, type Transliterator } from '../../message/transliterate';
import type { Input } from '../../store/store';
import type { Core } from '../core';
import { Underway } from '../turn';
import { Composer, countryOf, type SendPlan, TransliteratorNeeded } from './compose';
import { Enqueuer } from './enqueuer';
import { type Entry, listEntries, type SendRequest } from './entries';
import type { LiveProperties } from './origin';
import { Submission } from './submission';

const STOP_LIMIT_MS = 12_000;
const NOBODY: Entry[] = [{ to: undefined, content: { text: undefined } }];

/** How the taking in of one flow message went. */
export interface Receipt {
  /** A message that the store would not take. It is the only outcome that cannot go through the store. */
  unstored(sms: SmsRecord): void;
  /** Every recipient's message is on disk or was `unstored`; or, with an error, the input could not be read. */
  done(error?: Failure): void;
}

/** Takes flow messages in: reads them, and stores a message per recipient. Callbacks cost less here than promises. */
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

  take(plan: SendPlan, request: SendRequest, receipt: Receipt): void {
    this.underway.begin();
    // Waiting with the message that started the loading keeps the order.
    if (this.loading) this.afterLoading(receipt, () => this.list(plan, request, receipt));
    else this.list(plan, request, receipt);
  }

  idle(): Promise<void> {
    return this.underway.idle(STOP_LIMIT_MS);
  }

  private list(plan: SendPlan, request: SendRequest, receipt: Receipt): void {
    let listed: ReturnType<typeof listEntries>;
    try {
      listed = listEntries(request, countryOf(plan));
    } catch (cause) {
      return this.submit(plan, request, receipt, NOBODY, cause);
    }
    if (Array.isArray(listed)) return this.submit(plan, request, receipt, listed);
    listed.then(
      (entries) => this.submit(plan, request, receipt, entries),
      (cause) => this.submit(plan, request, receipt, NOBODY, cause),
    );
  }

  private submit(plan: SendPlan, request: SendRequest, receipt: Receipt, entries: Entry[], unlisted?: unknown): void {
    let submission: Submission;
    try {
      const listError = entries === NOBODY ? failureOf(unlisted, 'invalid_text') : undefined;
      const error = request.error?.failure ?? this.waitObstacle(plan) ?? listError;
      const composer = new Composer(plan, request.msg.smsOptions, error, this.loadedTransliterator);
      submission = new Submission(request.msg, entries, composer, this.live);
    } catch (cause) {
      return this.end(receipt, cause);
    }
    this.advance(submission, receipt);
  }

  private advance(submission: Submission, receipt: Receipt): void {
    let input: Input | undefined;
    try {
      input = submission.next();
    } catch (cause) {
      if (cause instanceof TransliteratorNeeded)
        return this.afterLoading(receipt, () => this.advance(submission, receipt));
      return this.end(receipt, cause);
    }
    if (!input) return this.end(receipt);
    if (submission.storeError) return this.refuse(submission, receipt, input, submission.storeError);
    this.enqueuer.add(input, (handle, error) => {
      if (error) return this.refuse(submission, receipt, input, error);
      submission.stored(handle);
      this.advance(submission, receipt);
    });
  }

  private refuse(submission: Submission, receipt: Receipt, input: Input, error: Failure): void {
    try {
      for (const sms of submission.refused(input, error)) receipt.unstored(sms);
    } catch {
      return this.end(receipt, SmsError.from(error));
    }
    setImmediate(() => this.advance(submission, receipt));
  }

  private end(receipt: Receipt, cause?: unknown): void {
    this.underway.end();
    receipt.done(cause === undefined ? undefined : failureOf(cause, 'invalid_text'));
  }

  private afterLoading(receipt: Receipt, proceed: () => void): void {
    this.loading ??= loadTransliterator()
      .then((loaded) => void (this.transliterator = loaded))
      .finally(() => setImmediate(() => (this.loading = undefined)));
    this.loading.then(proceed, (cause) => this.end(receipt, cause));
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
    const peers = [gateway, ...this.core.sharingAccount(gateway)];
    if (peers.some(({ channels }) => channels[what] !== 'none')) return undefined;
    const remedy = gateway.settings.publicUrl === undefined ? 'Use a bind that receives' : 'Give it a public URL';
    return failure(
      'unsupported',
      `The provider "${gateway.name}" brings no ${what} with its present settings. ${remedy}, or wait for "accepted".`,
    );
  }
}
