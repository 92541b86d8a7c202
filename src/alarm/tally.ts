import type { ReportRow } from './report';

/** What one alarm adds to a report. A time is null if that has not happened. */
export interface Counted {
  raisedAt: number;
  key: string;
  /** Who took it first. */
  taker: string | undefined;
  unanswered: number;
  chattering: number;
  msToTake: number | null;
  msToClear: number | null;
}

/** Adds alarms up to one row of a report. */
export class Tally {
  count = 0;
  unanswered = 0;
  private chattering = 0;
  private readonly msToTake: number[] = [];
  private readonly msToClear: number[] = [];

  add({ unanswered, chattering, msToTake, msToClear }: Counted): void {
    this.count++;
    this.unanswered += unanswered;
    this.chattering += chattering;
    if (msToTake !== null) this.msToTake.push(msToTake);
    if (msToClear !== null) this.msToClear.push(msToClear);
  }

  row(): ReportRow {
    const { count, unanswered, chattering, msToTake, msToClear } = this;
    return {
      count,
      taken: msToTake.length,
      unanswered,
      chattering,
      medianSecondsToTake: medianSeconds(msToTake),
      medianSecondsToClear: medianSeconds(msToClear),
    };
  }
}

function medianSeconds(times: number[]): number | null {
  if (times.length === 0) return null;
  const sorted = new Float64Array(times).sort();
  const middle = (times.length - 1) / 2;
  return Math.round(((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2) / 1000;
}
