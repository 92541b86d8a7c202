import type { HealthFault } from '../api';

/** What a check makes of its matter. Undefined: it cannot tell yet, and its alarm stays as it is. */
export type Finding = Fault | 'fine' | undefined;

export interface Fault extends HealthFault {
  /** No connection test shows this fault, so after a restart only an accepted message can show that it is mended. */
  needsMessage?: true;
}

export interface Check {
  /** `open` is the fault that its alarm was raised for, perhaps before a restart. */
  judge(open: Fault | undefined): Finding;
  stop?(): Promise<void>;
}

/** A fault must have been gone for this long before its alarm clears, or for as long as it took to raise it. */
const STEADY_MS = 60_000;

/** Lets a fault count only once it has lasted, and its end only once that has lasted too. */
export class Lasting {
  private badSince?: number;
  private fineSince?: number;

  constructor(private readonly raiseAfterMs: number) {}

  /** `now` is the clock's `elapsed`. `faultAfter` is given the seconds that it has lasted. */
  bad(now: number, open: Fault | undefined, faultAfter: (seconds: number) => Fault): Finding {
    this.badSince ??= now;
    this.fineSince = Infinity;
    const lastedMs = now - this.badSince;
    if (!open && lastedMs < this.raiseAfterMs) return undefined;
    return faultAfter(Math.round(Math.max(lastedMs, this.raiseAfterMs) / 1000));
  }

  fine(now: number, open: Fault | undefined): Finding {
    this.badSince = undefined;
    this.fineSince = Math.min(this.fineSince ?? -Infinity, now);
    return !open || now - this.fineSince >= Math.min(this.raiseAfterMs, STEADY_MS) ? 'fine' : undefined;
  }
}

export function spanOf(seconds: number): string {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}
