import { systemClock, Timer } from '../../../common/clock';
import { failure } from '../../../common/errors';
import type { SmppSettings } from '../definition';
import type { KeepAlive } from './keep-alive';
import type { Server } from './socket';
import { Timeout } from './waiting';
import type { Window } from './window';

/** How long after its time-out an answer is still waited for. */
const LATE_ANSWER_MS = 3000;

/** The timers of a window: the gap between the parts of a long message, and the time-out of each submit. */
export class WindowClock {
  private readonly timeoutMs: number;
  private readonly partGap: Timer;
  private readonly deadline = new Timeout(() => this.onDeadline());

  /** `changed` is called when a gap has passed or slots have been freed. */
  constructor(
    private readonly window: Window,
    private readonly keepAlive: KeepAlive,
    private readonly server: Server,
    private readonly settings: SmppSettings,
    private readonly changed: () => void,
  ) {
    this.timeoutMs = settings.timeoutSeconds * 1000;
    this.partGap = new Timer(systemClock, changed);
  }

  /** Appends the frames that may be written now to `output`. */
  fill(output: Buffer[], nextSequence: () => number): void {
    // More submits into a half-open link would only put more messages in doubt.
    if (this.keepAlive.suspect) return;
    const gapMs = this.window.fill(output, nextSequence, performance.now());
    if (gapMs > 0) this.partGap.set(gapMs);
    if (this.window.open > 0) this.deadline.set(this.timeoutMs);
  }

  stop(): void {
    this.partGap.clear();
    this.deadline.clear();
  }

  private onDeadline(): void {
    const cutoff = performance.now() - this.timeoutMs;
    const { oldest } = this.window;
    if (oldest !== undefined && oldest <= cutoff && this.keepAlive.heardAt <= oldest)
      this.keepAlive.giveGrace(LATE_ANSWER_MS);
    const message = `${this.server.label} did not answer the message within ${this.settings.timeoutSeconds} s.`;
    const error = failure('timeout', `${message} Raise "timeoutSeconds" or lower "window".`);
    this.window.expire(cutoff, error, LATE_ANSWER_MS);
    const next = this.window.oldest;
    if (next !== undefined) this.deadline.set(next - cutoff);
    this.changed();
  }
}
