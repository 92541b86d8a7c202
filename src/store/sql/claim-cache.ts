import type { Message } from '../message';
import type { Mark } from './marks';

/** The marks and the marked messages, as they are stored. A sole instance keeps them, and need not read them again. */
export class ClaimCache {
  /** By seq. */
  readonly claimed: Map<number, Message>;
  /** By provider, and then by seq. */
  readonly marks = new Map<string, Map<number, Mark>>();

  /** It copies, because a Map that lives long keeps its deleted entries alive until a full collection. */
  constructor(earlier?: ClaimCache) {
    this.claimed = new Map(earlier?.claimed);
    earlier?.marks.forEach((marks, provider) => this.marks.set(provider, new Map(marks)));
  }
}
