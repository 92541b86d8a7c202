import type { Clock } from '../../common/clock';

/** A smaller difference between the two clocks is noise. */
const SMALLEST_STEP_MS = 2000;
/** A reading that took longer than this says too little about when it was made. */
const SLOWEST_READING_MS = 1000;

/** A jump of the wall clock, as when a computer without a battery clock first learns the time. */
export interface ClockStep {
  byMs: number;
  /** On the old clock: when the computer started, when the clock was last seen unmoved, and the present. */
  bootedAt: number;
  seenAt: number;
  at: number;
}

/** What the two clocks said at one moment. */
export interface ClockReading {
  now: number;
  elapsed: number;
}

/** Sees steps of the store's clock, by comparing it with one that cannot be set. */
export class ClockWatch {
  last?: ClockReading;

  constructor(readonly clock: Clock) {}

  /** `now` was read after `askedAt`, a value of `clock.elapsed`. Call `keep` once the step, if any, has been dealt with. */
  read(now: number, askedAt: number): { step?: ClockStep; keep(): void } {
    const { last } = this;
    const elapsed = this.clock.elapsed();
    const blur = elapsed - askedAt;
    const at = last ? last.now + elapsed - last.elapsed : now;
    const byMs = Math.round(now - at);
    const stepped = last !== undefined && Math.abs(byMs) >= SMALLEST_STEP_MS + blur;
    return {
      step: stepped ? { byMs, bootedAt: Math.floor(at - elapsed), seenAt: last.now, at: Math.ceil(at) } : undefined,
      keep: () => {
        if (blur <= SLOWEST_READING_MS) this.last = { now, elapsed };
        else if (stepped) this.last = undefined;
      },
    };
  }
}
