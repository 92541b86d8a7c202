import type { ErrorCode, Failure } from '../../common/errors';
import { getOrMake } from '../../common/values';
import type { Refused } from '../../sms/outcome';

/** How many refusals in a row show that an account does not work. The likelier the messages' own fault, the more. */
const TELLING_RUN = { usual: 3, barredNumbers: 10, badMessages: 50 };
/** These never say anything about the account. */
const RECIPIENTS_OWN: readonly ErrorCode[] = ['opted_out', 'absent', 'duplicate'];
/** A list may hold many of these in a row, but so does a request that is written wrongly. */
const BAD_MESSAGE: readonly ErrorCode[] = ['invalid_recipient', 'invalid_text', 'too_long'];

/** The messages that an account has refused for good since it last accepted one. */
export class RefusalRun {
  count = 0;
  /** Set once the run is too long to be the fault of the messages or of their recipients. */
  cause?: Failure;
  hasAccepted = false;
  /** The refused messages or numbers, by how many of their kind it takes. */
  private readonly witnesses = new Map<number, Set<string>>();

  add({ error, scope }: Pick<Refused, 'error' | 'scope'>, { id, to }: { id: string; to: string }): void {
    if (RECIPIENTS_OWN.includes(error.code)) return;
    this.count++;
    const needed = this.tellingRunOf(error.code);
    const witnesses = getOrMake(this.witnesses, needed, () => new Set<string>());
    // One number counts once, unless it lacks a route from an account that has reached nobody.
    const countsOnce =
      error.code === 'blocked' || BAD_MESSAGE.includes(error.code) || (scope === 'recipient' && this.hasAccepted);
    if (witnesses.size < needed) witnesses.add(countsOnce ? to : id);
    if (witnesses.size === needed) this.cause = error;
  }

  /** A message was accepted. */
  end(): void {
    this.hasAccepted = true;
    this.count = 0;
    this.cause = undefined;
    this.witnesses.clear();
  }

  private tellingRunOf(code: ErrorCode): number {
    if (BAD_MESSAGE.includes(code)) return TELLING_RUN.badMessages;
    // This is said of a number on a do-not-disturb list, but also of every number when a SIM has no credit.
    return code === 'blocked' && this.hasAccepted ? TELLING_RUN.barredNumbers : TELLING_RUN.usual;
  }
}
