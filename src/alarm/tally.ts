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
  const middle = (times.length - 1) / 2;
  return Math.round((ranked(times, Math.floor(middle)) + ranked(times, Math.ceil(middle))) / 2) / 1000;
}

/** The value that would be at this place if they were sorted. It reorders them, and takes a fraction of a sort's time. */
function ranked(values: number[], place: number): number {
  const at = (index: number): number => values[index] as number;
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = at(place);
    let left = low;
    let right = high;
    while (left <= right) {
      while (at(left) < pivot) left++;
      while (at(right) > pivot) right--;
      if (left > right) break;
      const value = at(left);
      values[left++] = at(right);
      values[right--] = value;
    }
    if (right < place) low = left;
    if (left > place) high = right;
  }
  return at(place);
}
