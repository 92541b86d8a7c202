import { BackgroundLog } from '../../common/log';
import type { WatchParts } from './parts';

const GAP_MS = { shortest: 1000, longest: 300_000 };

/** A question that a check asks now and then. Nobody waits for it, so one that hangs holds up no other check. */
export class Inquiry {
  /** Its answer is awaited. */
  isOpen = false;
  private readonly errors: BackgroundLog;
  private askedAt = 0;
  private isDue = true;

  constructor(
    private readonly parts: WatchParts,
    what: string,
    private readonly ask: () => Promise<void>,
  ) {
    this.errors = new BackgroundLog(parts.log, what);
  }

  /** How long its answer has been awaited. */
  get waitedMs(): number {
    return this.isOpen ? this.parts.clock.elapsed() - this.askedAt : 0;
  }

  makeDue(): void {
    this.isDue = true;
  }

  /** The answer is known by other means. */
  putOff(): void {
    if (!this.isOpen) this.askedAt = this.parts.clock.elapsed();
  }

  /** It is asked once in `downSeconds`, and at least once in `longestGapMs`. */
  askIfDue(longestGapMs: number = GAP_MS.longest): void {
    const { clock, spec, answered } = this.parts;
    const gapMs = Math.max(GAP_MS.shortest, Math.min(spec.downSeconds * 1000, longestGapMs));
    if (this.isOpen || (!this.isDue && clock.elapsed() - this.askedAt < gapMs)) return;
    this.isDue = false;
    this.isOpen = true;
    this.askedAt = clock.elapsed();
    void this.ask()
      .then(() => this.errors.succeeded(), this.errors.failed)
      .finally(() => {
        this.isOpen = false;
        answered();
      });
  }
}
