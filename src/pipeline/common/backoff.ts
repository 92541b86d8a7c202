const FIRST_MS = 1000;

/** Doubles with each failure up to `longestMs`. The jitter keeps many senders from returning at the same moment. */
export function backoff(failures: number, longestMs: number): number {
  return Math.min(FIRST_MS * 2 ** (failures - 1), longestMs) * (0.75 + Math.random() / 4);
}
