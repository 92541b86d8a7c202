import { uptime } from 'node:os';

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

/** The wall clock and `performance.now()` may drift this far apart before the uptime is read again. */
const DRIFT_MS = 100;

let reading: { wallLead: number; uptimeLead: number } | undefined;

/**
 * Time since the computer started. Unlike `performance.now()` it goes on during sleep, which is no step. Reading it
 * costs several system calls, so that is done only once the wall clock has moved against `performance.now()`.
 */
function sinceBoot(): number {
  const running = performance.now();
  const wallLead = Date.now() - running;
  if (!reading || Math.abs(wallLead - reading.wallLead) > DRIFT_MS) {
    reading = { wallLead, uptimeLead: uptime() * 1000 - running };
  }
  return running + reading.uptimeLead;
}

/** What the two clocks said at one moment. */
export interface ClockReading {
  now: number;
  elapsed: number;
}

/** Sees steps of the store's clock, by comparing it with one that cannot be set. */
export class ClockWatch {
  last?: ClockReading;

  constructor(readonly elapsed: () => number = sinceBoot) {}

  /** `now` was read after `askedAt`, a value of `elapsed`. Call `keep` once the step, if any, has been dealt with. */
  read(now: number, askedAt: number): { step?: ClockStep; keep(): void } {
    const { last } = this;
    const elapsed = this.elapsed();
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
