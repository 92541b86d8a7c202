/** A reading of the clock that cannot be set. It is stored as JSON. */
export interface Tick {
  /** Names one run of one instance. Only the readings of the same run can be compared. */
  run: string;
  elapsed: number;
}
