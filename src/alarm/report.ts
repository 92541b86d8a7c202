/** The figures of some alarms: those of one key, one day or one person. */
export interface ReportRow {
  count: number;
  /** How many somebody took, how many went through all their steps without an answer, and how many chattered. */
  taken: number;
  unanswered: number;
  chattering: number;
  /** From the raise. Null if none was taken, or none has cleared. */
  medianSecondsToTake: number | null;
  medianSecondsToClear: number | null;
}
