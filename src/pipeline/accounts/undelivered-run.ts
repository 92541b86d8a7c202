import type { ErrorCode, Failure } from '../../common/errors';
import type { Report } from '../../sms/events';
import { RefusalRun } from './refusal-run';

/** Networks give these for one number's trouble too, so they count as a barred number does. */
const VAGUE: readonly ErrorCode[] = ['provider_error', 'unreachable', 'timeout'];

/** The messages that an account took and then reported as failed, since it last reported a delivery. */
export class UndeliveredRun {
  /** Set once the run is too long to be the fault of the messages or of their recipients. */
  cause?: Failure;
  private readonly run = new RefusalRun();

  constructor() {
    // An account that reports on messages has accepted them.
    this.run.end();
  }

  add({ status, error, id, providerId, to, otherwise }: Report): void {
    // Anybody can send a text that looks like a receipt.
    if (otherwise) return;
    if (status === 'delivered') {
      if (this.run.count > 0) this.run.end();
      this.cause = undefined;
    } else if (error && error.code !== 'expired' && (status === 'undelivered' || status === 'rejected')) {
      const key = providerId ?? id ?? '';
      const counted: Failure = VAGUE.includes(error.code) ? { ...error, code: 'blocked' } : { ...error };
      const scope = error.code === 'no_route' ? 'recipient' : 'message';
      this.run.add({ error: counted, scope }, { id: key, to: to ?? key });
      if (this.run.cause !== counted) return;
      this.cause = { ...error, message: `Messages are accepted, and then reported as failed. ${error.message}` };
    }
  }
}
