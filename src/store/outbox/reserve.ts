import { digest } from '../../common/digest';
import type { MessageBody } from '../../outbox/body';
import type { Transaction } from '../engine/transaction';

/** Shares out a provider's reserve past its daily limit, so that one fault cannot leave none for the others. */

const SHARE_PER_KEY = 1 / 4;

type Keyed = Pick<MessageBody, 'reserveKeys'>;

function countersOf({ reserveKeys }: Keyed, provider: string, day: number): string[] {
  return [...new Set(reserveKeys)].map((key) => `reserve:${day}:${provider}:${digest(key)}`);
}

/** Adds to what each of the text's keys has used. Negative `parts` are a refund. */
export function chargeKeys(tx: Transaction, text: Keyed, provider: string, day: number, parts: number): void {
  for (const name of countersOf(text, provider, day)) tx.counters.add(name, parts);
}

/** What the keys of some texts have used of one provider's reserve on one day. */
export class Shares {
  private readonly used = new Map<string, number>();

  constructor(
    private readonly tx: Transaction,
    private readonly provider: string,
    private readonly day: number,
    private readonly reserve: number,
  ) {}

  async read(texts: Keyed[]): Promise<void> {
    const names = new Set(texts.flatMap((text) => countersOf(text, this.provider, this.day)));
    await Promise.all([...names].map(async (name) => this.used.set(name, await this.tx.counters.lock(name))));
  }

  /** A key's first text always fits, however small the reserve is. */
  admits(text: Keyed, parts: number): boolean {
    const used = countersOf(text, this.provider, this.day).map((name) => this.used.get(name) ?? 0);
    return used.length === 0 || used.some((own) => own <= 0 || own + parts <= this.reserve * SHARE_PER_KEY);
  }

  charge(text: Keyed, parts: number): void {
    for (const name of countersOf(text, this.provider, this.day))
      this.used.set(name, (this.used.get(name) ?? 0) + parts);
    chargeKeys(this.tx, text, this.provider, this.day, parts);
  }
}
