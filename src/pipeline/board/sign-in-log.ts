import type { CodeLimit } from '../../alarm/sign-in';
import { quote } from '../../common/errors';
import type { Host } from '../../common/job';
import { DAY_MS } from '../../common/time';

/** Anybody can ask for a code, so the same failure is logged only this often. */
const QUIET_MS = 15 * 60_000;

/** Tells the log why a member got no code, since whoever asked is told nothing. */
export class SignInLog {
  /** Until when each line is not repeated, by the clock's `elapsed`. */
  private readonly quiet = new Map<string, number>();

  constructor(
    private readonly host: Host,
    private readonly title: string,
  ) {}

  /** `why` names the cause and the remedy. */
  unsent(number: string, why: string, quietMs: number = QUIET_MS): void {
    this.warn(`The board ${quote(this.title)} could not text a sign-in code to ${number}. ${why}`, quietMs);
  }

  limitReached(number: string, { of, codes, withinMs }: CodeLimit): void {
    const time = withinMs === DAY_MS ? '24 hours' : `${withinMs / 60_000} minutes`;
    const remedy =
      'More are sent as that time passes. If the team did not ask for them, limit who can reach the board.';
    if (of === 'number') this.unsent(number, `That number has had ${codes} codes within ${time}. ${remedy}`, withinMs);
    else
      this.warn(`The board ${quote(this.title)} has sent ${codes} sign-in codes within ${time}. ${remedy}`, withinMs);
  }

  private warn(text: string, quietMs: number): void {
    const now = this.host.clock.elapsed();
    for (const [line, until] of this.quiet) if (until <= now) this.quiet.delete(line);
    if (this.quiet.has(text)) return;
    this.quiet.set(text, now + quietMs);
    this.host.log.warn(text);
  }
}
