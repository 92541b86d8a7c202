import type { Failure } from '../../common/errors';
import type { Phrase } from './phrases';

/** It shows how quotes, signs and spaces are escaped. */
export const SAMPLE_TEXT = 'Tank 7: "low" & falling';

/** The answer to the form query `preview`. The editor imports it, so it imports nothing from Node.js. */
export type Preview =
  { request: string; verdict?: Verdict; report?: Finding[]; reply?: Finding[] } | { problem: Failure; phrase?: Phrase };

/** What is read from one event of a pasted webhook call. */
export type Finding =
  | { passedOver: Phrase }
  | { type: 'inbound'; found: { from: string; to?: string; text: string } }
  | {
      type: 'report';
      status: string;
      id: string;
      /** How it would find its message, or why it would not. */
      match: 'byOurId' | 'byTheirId' | 'notOurId' | 'noAnswerId';
      found: { id?: string; providerId?: string };
    };

export interface Verdict {
  result: 'accepted' | 'doubt' | 'retried' | 'refused';
  /** What `answerFields` found in the answer. */
  found: { status?: string; id?: string; error?: string };
  error?: Failure;
}
