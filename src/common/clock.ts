import { uptime } from 'node:os';

/** All that the pipeline and the store know of time. Tests hand in one that they can move. */
export interface Clock {
  /** The wall time, in milliseconds since 1970. Somebody may set it, forward or back. */
  now(): number;
  /** Milliseconds since the computer started. It cannot be set, so waits are measured by it. */
  elapsed(): number;
  /** Gives the function that calls it off. A `weak` timer does not keep the process alive. */
  after(ms: number, fire: () => void, weak?: boolean): () => void;
}

/** A smaller drift between the wall clock and `performance.now()` is noise, and so is a shorter sleep. */
const NOISE_MS = 100;

let wallLead = -Infinity;
let uptimeLead = -Infinity;

export const systemClock: Clock = {
  now: () => Date.now(),

  // `performance.now()` stands still while the computer sleeps. The uptime does not, but reading it costs several
  // system calls, so that is done only once the wall clock has moved against `performance.now()`.
  elapsed() {
    const running = performance.now();
    const lead = Date.now() - running;
    if (Math.abs(lead - wallLead) > NOISE_MS) {
      wallLead = lead;
      const latest = uptime() * 1000 - running;
      if (latest > uptimeLead + NOISE_MS) uptimeLead = latest;
    }
    return running + uptimeLead;
  },

  after(ms, fire, weak) {
    const timer = setTimeout(fire, ms);
    if (weak) timer.unref();
    return () => clearTimeout(timer);
  },
};

/** It does not keep the process alive. */
export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve, true));
}

/** A timer that is this late was slept through, and is no reason to refuse a new time. */
const OVERDUE_MS = 5000;

/** One timer that keeps the earliest of the times it is asked for. */
export class Timer {
  private callOff?: () => void;
  private due = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly fire: () => void,
  ) {}

  get isSet(): boolean {
    return this.due !== Infinity;
  }

  /** Unlike `set`, it also puts an earlier time off. */
  restart(inMs: number): void {
    this.clear();
    this.set(inMs);
  }

  set(inMs: number): void {
    const now = this.clock.elapsed();
    // A timer of more than 24 days would fire at once.
    const delay = this.due < now - OVERDUE_MS ? 0 : Math.min(Math.max(0, Math.ceil(inMs)), 2 ** 30);
    if (now + delay >= this.due && this.due >= now - OVERDUE_MS) return;
    this.clear();
    this.due = now + delay;
    this.callOff = this.clock.after(delay, () => {
      this.due = Infinity;
      this.fire();
    });
  }

  clear(): void {
    this.callOff?.();
    this.due = Infinity;
  }
}
