import { isSameAccount, type SendingAccount } from '../../outbox/account';
import { recipientOf } from '../../outbox/report-matching';
import type { Transaction } from '../engine/transaction';
import { type Mark, readMarks, writeMarks } from '../outbox/marks';
import { readMessages } from '../outbox/messages';
import type { Incoming } from './unmatched';

const NONE = writeMarks([]);

/**
 * What all instances are submitting. A report can have overtaken only an answer that was open when it came, so it waits
 * for those marks of its account, however long they last, and for no later one.
 */
export class OpenMarks {
  /** Reports that came together wait for the same marks, so those are worked out once. */
  private readonly known = new Map<string, string>();

  private constructor(
    private readonly tx: Transaction,
    private readonly rows: [account: string, entries: string][],
  ) {}

  /** Flush this instance's marks first. */
  static async read(tx: Transaction): Promise<OpenMarks> {
    return new OpenMarks(tx, await tx.query<[string, string]>('SELECT carrier, entries FROM marks'));
  }

  /** Whether the report has a mark to wait for. It notes in the report which are left. */
  holdUp(item: Incoming): boolean {
    const key = `${item.account.via.id} ${item.awaits}`;
    item.awaits = this.known.get(key) ?? writeMarks(this.leftFor(item));
    this.known.set(key, item.awaits);
    return item.awaits !== NONE;
  }

  /** Lets reports that are held up wait only for the messages whose recipient they may name. */
  async keepSameRecipient(incoming: Incoming[]): Promise<void> {
    if (incoming.length === 0) return;
    const seqs = this.rows.flatMap(([, entries]) => readMarks(entries)).map(([seq]) => seq);
    const messages = new Map((await readMessages(this.tx, seqs)).map((message) => [message.seq, message]));
    for (const item of incoming) {
      const mayBeNamed = ([seq]: Mark): boolean => {
        const message = messages.get(seq);
        return message !== undefined && recipientOf(item.event, message) !== 'other';
      };
      item.awaits = writeMarks(readMarks(item.awaits ?? NONE).filter(mayBeNamed));
    }
  }

  private leftFor({ account, awaits }: Incoming): Mark[] {
    const open = this.rows
      .filter(([sending]) => isSameAccount((JSON.parse(sending) as SendingAccount).via, account.via))
      .flatMap(([, entries]) => readMarks(entries));
    if (awaits === undefined) return open;
    const awaited = new Set(readMarks(awaits).map(([seq]) => seq));
    return open.filter(([seq]) => awaited.has(seq));
  }
}
