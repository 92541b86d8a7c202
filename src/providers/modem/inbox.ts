import type { AdapterContext } from '../adapter';
import type { Commands } from './at/commands';
import type { Device } from './device';
import { type Incoming, readPdu } from './pdu/incoming';
import type { Entry, Storage } from './storage';

/** Moves messages and reports from the modem into our store. Nothing is deleted before it is stored. */
export class Inbox {
  /** Whether something was left for another try. */
  unfinished = false;
  /** How many entries stay in the receiving storage. Undefined if the modem would not list them. */
  private used?: number = 0;
  /** What could not be read once. Noise on the line may have been the cause, so it is read again. */
  private readonly suspects = new Set<string>();

  constructor(
    private readonly device: Device,
    private readonly storage: Storage,
    private readonly context: Pick<AdapterContext, 'receive' | 'warn'>,
    private readonly warnOnce: (text: string) => void,
    private readonly stopped: AbortSignal,
  ) {}

  /** Empties the receiving storage. With `everywhere`, or after an announcement there, the others too. */
  async empty(commands: Commands, everywhere: boolean): Promise<void> {
    const { storage, device } = this;
    const others = new Set([...(everywhere || this.unfinished ? storage.others : []), ...device.announced.keys()]);
    others.delete(storage.receiving);
    this.unfinished = false;
    try {
      for (const name of others) {
        if (await storage.select(commands, name)) await this.emptySelected(commands, name);
        else if (device.announced.delete(name))
          this.warnOnce(
            `The modem announced something in its storage ${name}, and refuses to open that. It may be lost.`,
          );
      }
    } finally {
      await storage.selectReceiving(commands);
    }
    this.used = await this.emptySelected(commands, storage.receiving);
    if (this.isFull && !this.unfinished && (await storage.receiveElsewhere(commands)))
      await this.empty(commands, false);
  }

  /** The network holds new messages back while this lasts. */
  get isFull(): boolean {
    return this.storage.capacity > 0 && (this.used ?? 0) >= this.storage.capacity;
  }

  /** What keeps replies from arriving, if anything. */
  get problem(): string | undefined {
    if (this.used === undefined)
      return 'Replies cannot be read: the modem refuses to list them. Check the SIM in a phone.';
    if (!this.isFull || this.unfinished) return undefined;
    return `No reply can arrive: all ${this.storage.capacity} places on the SIM are taken. Delete its messages in a phone.`;
  }

  /** Stores what the modem passed on directly, in the order in which it came. */
  async storeDirect(): Promise<void> {
    const { unstored } = this.device;
    while (unstored[0] && (await this.store(unstored[0]))) unstored.shift();
  }

  /** Gives how many entries remain. */
  private async emptySelected(commands: Commands, name: string): Promise<number | undefined> {
    const { device } = this;
    const announced = [...(device.announced.get(name) ?? [])];
    const entries = await this.storage.read(commands, name, announced);
    for (const index of announced) device.announced.get(name)?.delete(index);
    if (device.announced.get(name)?.size === 0) device.announced.delete(name);
    if (!entries) return undefined;
    let remaining = entries.length;
    for (const { index, incoming } of inOrderOfArrival(entries)) {
      // If no listing shows it, only its index leads to it again.
      if (this.needsSecondReading(incoming) || !(await this.store(incoming))) device.announce(name, index);
      else if (await this.delete(commands, name, index)) remaining--;
    }
    return remaining;
  }

  private async delete(commands: Commands, name: string, index: number): Promise<boolean> {
    const { result } = await commands.ask(`AT+CMGD=${index}`);
    if (result === 'OK') return true;
    this.warnOnce(
      `The modem refuses to delete from its storage ${name} (${result}). When that is full, nothing more may arrive ` +
        'there, and a restart of Node-RED emits its entries again. Restart the modem, or empty the SIM in a phone.',
    );
    return false;
  }

  private needsSecondReading({ key, unreadable }: Incoming): boolean {
    if (!unreadable || this.device.wasStored(key) || this.suspects.delete(key)) return false;
    this.suspects.add(key);
    this.unfinished = true;
    return true;
  }

  /** Tells whether it is in the store. */
  private async store({ key, event, unreadable }: Incoming): Promise<boolean> {
    if (this.device.wasStored(key)) return true;
    if (this.stopped.aborted) return false;
    try {
      await this.context.receive([event]);
    } catch {
      // The pipeline logs the store's trouble.
      this.unfinished = true;
      return false;
    }
    this.device.noteStored(key);
    if (unreadable) this.context.warn(`A message from the modem is passed on in hex, because ${unreadable}.`);
    return true;
  }
}

/** Indexes are reused, so a later command can lie before an earlier one. */
function inOrderOfArrival(entries: Entry[]): { index: number; incoming: Incoming }[] {
  const timeOf = ({ event }: Incoming): string => (event.type === 'inbound' && event.receivedAt) || '';
  return entries
    .filter(({ outgoing }) => !outgoing)
    .map(({ index, pdu }) => ({ index, incoming: readPdu(pdu) }))
    .sort((a, b) => timeOf(a.incoming).localeCompare(timeOf(b.incoming)));
}
