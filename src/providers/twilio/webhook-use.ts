import { randomUUID } from 'node:crypto';
import type { AdapterContext } from '../adapter';

/** Leaves a mark when replies come by webhook, so that polling does not later fetch them again from an old cursor. */
export class WebhookUse {
  private readonly name: string;
  private isNoted = false;

  constructor(
    private readonly context: Pick<AdapterContext, 'recall' | 'remember'>,
    account: string,
  ) {
    this.name = `webhook-use:${account}`;
  }

  /** Writes one new mark per deploy. While the store fails, the next reply tries again. */
  note(): void {
    if (this.isNoted) return;
    this.isNoted = true;
    this.context.remember(this.name, randomUUID()).catch(() => (this.isNoted = false));
  }

  lastMark(): Promise<string | undefined> {
    return this.context.recall(this.name);
  }
}
