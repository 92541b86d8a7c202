import type { Failure } from '../../common/errors';

/** It shows how quotes, signs and spaces are escaped. */
export const SAMPLE_TEXT = 'Tank 7: "low" & falling';

/** The answer to the form query `preview`. The editor imports it, so it imports nothing from Node.js. */
export type Preview = { request: string; verdict?: Verdict } | { problem: Failure };

export interface Verdict {
  result: 'accepted' | 'doubt' | 'retried' | 'refused';
  /** What `answerFields` found in the answer. */
  found: { status?: string; id?: string; error?: string };
  error?: Failure;
}
