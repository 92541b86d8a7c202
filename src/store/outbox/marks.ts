import type { SendingAccount } from '../../outbox/account';
import type { Message } from '../../outbox/message';
import { perTransaction, type Transaction } from '../engine/transaction';

/**
 * `day` is the day whose limit the parts were charged to; 0 for a message that a guard barred from being sent.
 * `reserved` of the parts were past that limit.
 */
export type Mark = [seq: number, parts: number, day: number, reserved?: number];

/** As stored: a mark, and how many messages after it in `seq` have the same one. A window then fits in one page. */
type Run = [seq: number, parts: number, day: number, more: number, reserved?: number];

export function readMarks(json: string): Mark[] {
  return (JSON.parse(json) as Run[]).flatMap(([seq, parts, day, more = 0, reserved]) =>
    Array.from({ length: 1 + more }, (_, index): Mark =>
      reserved ? [seq, parts, day, reserved] : [seq + index, parts, day],
    ),
  );
}

export function writeMarks(marks: Iterable<Mark>): string {
  const runs: Run[] = [];
  for (const [seq, parts, day, reserved] of marks) {
    const run = runs.at(-1);
    if (reserved) runs.push([seq, parts, day, 0, reserved]);
    else if (run && !run[4] && run[0] + run[3] + 1 === seq && run[1] === parts && run[2] === day) run[3]++;
    else runs.push([seq, parts, day, 0]);
  }
  return JSON.stringify(runs);
}

interface Remembered {
  claimed: Map<number, Message>;
  loaded: Map<string, Map<number, Mark>>;
}

/**
 * The messages that this instance is submitting to each provider. There are at most two windows' worth, so they are
 * one row, rewritten per commit: far cheaper than marking and unmarking a row for each.
 */
export class Marks {
  private readonly changed = new Map<string, SendingAccount>();

  /** By provider, and then by seq. */
  private readonly loaded = new Map<string, Map<number, Mark>>();
  /** The marked messages as they are stored, by seq. A sole instance keeps these and the marks, and need not read them again. */
  readonly claimed?: Map<number, Message>;

  constructor(private readonly tx: Transaction) {
    if (!tx.memory) return;
    const earlier = tx.memory.get(Marks) as Remembered | undefined;
    // It copies, because a Map that lives long keeps its deleted entries alive until a full collection.
    this.claimed = new Map(earlier?.claimed);
    earlier?.loaded.forEach((marks, provider) => this.loaded.set(provider, new Map(marks)));
    tx.memory.set(Marks, { claimed: this.claimed, loaded: this.loaded } satisfies Remembered);
  }

  /** By seq. After changing it, call `touch`. */
  async of(provider: string): Promise<Map<number, Mark>> {
    let marks = this.loaded.get(provider);
    if (!marks) {
      const [entries = '[]'] = await this.tx.column<string>(
        'SELECT entries FROM marks WHERE instance = $1 AND provider = $2 FOR UPDATE',
        this.tx.settings.instance,
        provider,
      );
      marks = new Map(readMarks(entries).map((mark) => [mark[0], mark]));
      this.loaded.set(provider, marks);
    }
    return marks;
  }

  touch(account: SendingAccount): void {
    this.changed.set(account.via.id, account);
  }

  /** Whether any instance is submitting anything. After `flush`, the question is sent at once. */
  async any(): Promise<boolean> {
    if (this.changed.size > 0) await this.flush();
    return (await this.tx.query('SELECT 1 FROM marks LIMIT 1')).length > 0;
  }

  async flush(): Promise<void> {
    const { tx } = this;
    for (const [provider, account] of this.changed) {
      const marks = this.loaded.get(provider);
      if (!marks?.size) {
        await tx.run('DELETE FROM marks WHERE instance = $1 AND provider = $2', tx.settings.instance, provider);
        continue;
      }
      await tx.run(
        `INSERT INTO marks VALUES ($1, $2, $3, $4)
         ON CONFLICT (instance, provider) DO UPDATE SET carrier = excluded.carrier, entries = excluded.entries`,
        tx.settings.instance,
        provider,
        JSON.stringify(account),
        writeMarks(marks.values()),
      );
    }
    this.changed.clear();
  }
}

export const marksOf = perTransaction((tx) => new Marks(tx));
