import type { Arrival } from '../../outbox/account';
import type { AlarmSnapshot } from '../alarms/transfer';
import type { Operations } from '../features';
import { REPEAT_MEMORY_MS, repeatNameOf } from '../inbound/inbox';

/** How many of the latest replies are known again. */
const MAX_REPLIES = 5000;
/** The beginnings of the names of the values that polling goes by, as patterns of SQL. */
const PREFIXES = ['cursor:', 'listening:', 'adapter:%:webhook-use:'];
const POLLING_NAME = new RegExp(`^(${PREFIXES.join('|').replaceAll('%', '.*')})`);

export const isPollingValue = (name: string): boolean => POLLING_NAME.test(name);

/** How far the disk has come with the replies, so that the store in memory does not take an old one for new. */
export class PollingNotes {
  /** Until the disk has been read, these notes may lack anything. */
  isComplete = false;
  private readonly values = new Map<string, string>();
  /** Their names in the table `seen`, oldest first. */
  private readonly replies = new Set<string>();

  constructor(private readonly disk: Pick<Operations, 'value' | 'valueNames' | 'latestRepeats'>) {}

  /** Once is enough, as every later change passes through here. */
  async read(): Promise<void> {
    if (this.isComplete) return;
    const { disk } = this;
    const names = await Promise.all(PREFIXES.map((prefix) => disk.valueNames(prefix)));
    await Promise.all(names.flat().map(async (name) => this.noteValue(name, await disk.value(name))));
    this.noteReplies((await disk.latestRepeats(MAX_REPLIES)).reverse());
    this.isComplete = true;
  }

  noteValue(name: string, text: string | null): void {
    if (text === null) this.values.delete(name);
    else if (isPollingValue(name)) this.values.set(name, text);
  }

  noteArrivals(arrivals: Arrival[]): void {
    for (const { account, events, cursor } of arrivals) {
      if (cursor) this.noteValue(cursor.name, cursor.value);
      this.noteReplies(events.flatMap((event) => (event.type === 'inbound' && repeatNameOf(account, event)) || []));
    }
  }

  noteReplies(names: string[]): void {
    for (const name of names) this.replies.add(name);
    for (const oldest of this.replies) {
      if (this.replies.size <= MAX_REPLIES) break;
      this.replies.delete(oldest);
    }
  }

  async copyTo(memory: Operations, now: number): Promise<void> {
    const seen: AlarmSnapshot['seen'] = [...this.replies].map((name) => [name, now + REPEAT_MEMORY_MS]);
    await Promise.all([
      memory.importAlarms([], { alarms: [], texts: [], values: [], seen }),
      ...[...this.values].map(([name, text]) => memory.setValue(name, text)),
    ]);
  }
}
