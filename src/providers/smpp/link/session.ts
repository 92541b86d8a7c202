import { type Failure, failureOf } from '../../../common/errors';
import type { Role } from './bind';
import type { Connection } from './connection';
import type { Dialer } from './dialer';
import { Latch } from './waiting';

const LONGEST_WAIT_FACTOR = 60;
const LONGEST_WAIT_SECONDS = 300;
/** A bind has lasted once it is this many first waits old. */
const LASTING_FACTOR = 10;
const JITTER = 0.25;

/** Keeps one bind up, from construction until `retire`. */
export class Session {
  connection?: Connection;
  /** Why it is not bound. With no connection either, the first attempt is still under way. */
  failure?: Failure;
  private retired = false;
  private pause = new Latch();

  /** Starts once `after` resolves. `changed` is called after each bind, loss and failed attempt. */
  constructor(
    readonly role: Role,
    private readonly dialer: Dialer,
    private readonly firstWaitSeconds: number,
    private readonly changed: (session: Session) => void,
    after: Promise<void>,
  ) {
    void after.then(() => this.run());
  }

  /** Ends the wait before the next attempt. */
  hurry(): void {
    this.pause.open();
  }

  /** Makes no more attempts. Closing the connection is left to the dialer. */
  retire(): void {
    this.retired = true;
    this.hurry();
  }

  private async run(): Promise<void> {
    for (let failures = 0; !this.retired; failures++) {
      try {
        const connection = await this.dialer.open(this.role);
        const boundAt = performance.now();
        this.report(connection, undefined);
        this.report(undefined, await connection.ending.opened);
        // A server that takes every bind and then fails it gets longer and longer waits too.
        const lasted = performance.now() - boundAt >= LASTING_FACTOR * this.firstWaitSeconds * 1000;
        if (lasted && connection.worked) failures = 0;
        await connection.closing.opened;
      } catch (error) {
        this.report(undefined, failureOf(error, 'unreachable'));
      }
      if (!this.retired) await this.pause.within(this.waitSeconds(failures) * 1000 * (1 - JITTER * Math.random()));
    }
  }

  /** Refused credentials get the longest wait at once, since quick repeats can lock an account. */
  private waitSeconds(failures: number): number {
    const factor = this.failure?.code === 'auth' ? LONGEST_WAIT_FACTOR : Math.min(2 ** failures, LONGEST_WAIT_FACTOR);
    return Math.max(this.firstWaitSeconds, Math.min(this.firstWaitSeconds * factor, LONGEST_WAIT_SECONDS));
  }

  private report(connection: Connection | undefined, failure: Failure | undefined): void {
    this.connection = connection;
    this.failure = failure;
    this.pause = new Latch();
    if (!this.retired) this.changed(this);
  }
}
