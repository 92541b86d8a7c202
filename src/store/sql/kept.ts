import type { Message } from '../message';
import type { Mark } from './marks';

/** What a sole instance keeps from one commit to the next, as it is stored. That spares reading it again. */
export class Kept {
  /** By seq. */
  readonly claimed: Map<number, Message>;
  /** By provider, and then by seq. */
  readonly marks = new Map<string, Map<number, Mark>>();

  /** It copies, because a Map that lives long keeps its deleted entries alive until a full collection. */
  constructor(earlier?: Kept) {
    this.claimed = new Map(earlier?.claimed);
    earlier?.marks.forEach((marks, provider) => this.marks.set(provider, new Map(marks)));
  }
}
