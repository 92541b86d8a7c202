import type { ErrorCode, Failure } from '../../common/errors';
import type { Refused } from '../../sms/outcome';

/** This many refusals in a row show that an account does not work. */
const SHORT_RUN = 3;
/** A list may hold many bad numbers or texts in a row. This many suggest that the requests are written wrongly. */
const LONG_RUN = 50;
/** These never say anything about the account. */
const RECIPIENTS_OWN: readonly ErrorCode[] = ['opted_out', 'absent', 'duplicate'];
const LIKELY_THE_MESSAGES_OWN: readonly ErrorCode[] = ['invalid_recipient', 'invalid_text', 'too_long'];

/** The messages that an account has refused for good since it last accepted one. */
export class RefusalRun {
  count = 0;
  /** Set once the run is too long to be the fault of the messages or of their recipients. */
  cause?: Failure;
  hasAccepted = false;
  private readonly telling = new Set<string>();
  private readonly all = new Set<string>();

  add({ error, scope }: Pick<Refused, 'error' | 'scope'>, { id, to }: { id: string; to: string }): void {
    if (RECIPIENTS_OWN.includes(error.code)) return;
    this.count++;
    const isTelling =
      !LIKELY_THE_MESSAGES_OWN.includes(error.code) && !(error.code === 'blocked' && scope === 'recipient');
    // One number that cannot be reached does not speak against an account that has reached others.
    const isAboutNumber = scope === 'recipient' || error.code === 'blocked';
    if (isTelling && this.telling.size < SHORT_RUN) this.telling.add(isAboutNumber && this.hasAccepted ? to : id);
    if (this.all.size < LONG_RUN) this.all.add(to);
    if (this.telling.size === SHORT_RUN ? isTelling : this.all.size === LONG_RUN) this.cause = error;
  }

  /** A message was accepted. */
  end(): void {
    this.hasAccepted = true;
    this.count = 0;
    this.cause = undefined;
    this.telling.clear();
    this.all.clear();
  }
}
