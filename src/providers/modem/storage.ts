import { Commands } from './at/commands';
import { type Line, listsOf, valuesOf } from './at/lines';

/** A message or report that the modem holds. */
export interface Entry {
  index: number;
  pdu: string;
  /** A draft or a sent message, which is someone else's and is left alone. */
  outgoing: boolean;
}

/** The SIM, the modem's own memory, and the two as one, in the order of preference. */
const FOR_MESSAGES = ['SM', 'ME', 'MT'];
const FOR_REPORTS = 'SR';
/** For a modem that does not tell its own. */
const USUAL_CAPACITY = 50;
/** What some modems answer to listing an empty storage. */
const INVALID_INDEX = /^\+CMS ERROR:\s*321$/;

/** The places in which a modem keeps what it receives. AT+CPMS names one to read, one to write and one to receive in. */
export class Storage {
  /** Where new messages go. Empty if the modem does not tell. */
  receiving = '';
  capacity = 0;
  /** The names that the modem offers for each of the three. Old modems have only two. */
  private offer: string[][] = [];
  /** The three as they are set, or as many as the modem has. */
  private chosen: string[] = [];
  private isElsewhere = false;
  /** For each storage, the count of entries at which a search by index last found nothing new. */
  private readonly searchedAt = new Map<string, number>();
  /** Some modems hang on AT+CMGL. After an unanswered listing the other way of reading is tried. */
  private readsByIndex = false;

  /** The rest, which may hold reports, or something from before. `MT` has nothing of its own. */
  get others(): string[] {
    return ['SM', 'ME', FOR_REPORTS].filter((name) => name !== this.receiving && this.offer[0]?.includes(name));
  }

  async choose(commands: Commands): Promise<void> {
    const offer = listsOf((await commands.ask('AT+CPMS=?')).lines[0]).map((list) => list.match(/[A-Z]{2}\w*/g) ?? []);
    this.offer = offer.length > 0 ? offer.slice(0, 3) : [FOR_MESSAGES, FOR_MESSAGES, FOR_MESSAGES];
    this.receiving = '';
    this.isElsewhere = false;
    if (await this.receiveElsewhere(commands)) return;
    // The modem lets nobody choose, so the storage that it receives in is read.
    this.chosen = (await readState(commands)).map(({ name }) => name);
    this.receiving = this.chosen[2] ?? this.chosen[0] ?? '';
    if (this.receiving === this.chosen[0] || !this.receiving || (await this.set(commands, this.receiving))) return;
    this.receiving = this.chosen[0] ?? '';
  }

  /** Tells whether there was another storage that takes messages. Some modems list one that they lack, so each is tried. */
  async receiveElsewhere(commands: Commands): Promise<boolean> {
    const [readable = [], writable, receivable = readable] = this.offer;
    const later = FOR_MESSAGES.slice(FOR_MESSAGES.indexOf(this.receiving) + 1);
    for (const name of later.filter((each) => readable.includes(each) && receivable.includes(each))) {
      const written = writable?.includes(name) ? name : (writable?.[0] ?? name);
      const names = [name, written, name].slice(0, this.offer.length);
      if (!(await accepts(commands, names))) continue;
      this.chosen = names;
      this.receiving = name;
      return true;
    }
    return false;
  }

  /** Makes `name` the storage that is read and deleted from, if the modem has it. Call `selectReceiving` afterwards. */
  select(commands: Commands, name: string): Promise<boolean> {
    // Also after a refusal, since the modem may have done part of it.
    this.isElsewhere = true;
    return this.set(commands, name);
  }

  /** Puts all three back, even for a node that was stopped meanwhile. */
  async selectReceiving(commands: Commands): Promise<void> {
    if (!this.isElsewhere || !this.receiving || commands.channel.error) return;
    const lasting = new Commands(commands.channel, new AbortController().signal);
    if (!(await accepts(lasting, [this.receiving, ...this.chosen.slice(1)])))
      await lasting.require(`AT+CPMS="${this.receiving}"`);
    this.isElsewhere = false;
  }

  /**
   * All entries of the selected storage, read or not, since reading marks one as read before it is stored. Some modems
   * leave entries out of a listing, so those that were announced or are counted are read by their index. Undefined if
   * the modem refuses.
   */
  async read(commands: Commands, name: string, announced: number[]): Promise<Entry[] | undefined> {
    const [{ used, capacity } = { used: 0, capacity: 0 }] = await readState(commands);
    if (name === this.receiving) this.capacity = capacity;
    try {
      const listed = this.readsByIndex ? [] : await list(commands);
      const entries = listed ?? [];
      for (const index of announced) await addByIndex(commands, entries, index);
      const known = entries.length;
      if (this.readsByIndex || (known < used && this.searchedAt.get(name) !== used)) {
        // Indexes start at 0 on some modems and at 1 on others.
        for (let index = 0; index <= (capacity || USUAL_CAPACITY); index++) {
          if (this.readsByIndex || entries.length < used) await addByIndex(commands, entries, index);
        }
        this.searchedAt.set(name, entries.length > known ? 0 : used);
      }
      return listed || entries.length > 0 ? entries : undefined;
    } catch (error) {
      if (commands.channel.wentSilent) this.readsByIndex = !this.readsByIndex;
      throw error;
    }
  }

  /** Some modems take only all three names at once. */
  private async set(commands: Commands, name: string): Promise<boolean> {
    return (await accepts(commands, [name])) || accepts(commands, [name, ...this.chosen.slice(1)]);
  }
}

async function accepts(commands: Commands, names: string[]): Promise<boolean> {
  return (await commands.ask(`AT+CPMS=${names.map((name) => `"${name}"`).join()}`)).result === 'OK';
}

async function readState(commands: Commands): Promise<{ name: string; used: number; capacity: number }[]> {
  const text = (await commands.ask('AT+CPMS?')).lines[0]?.text ?? '';
  return [...text.matchAll(/([A-Z]{2})\w*"?,\s*(\d{1,4}),\s*(\d{1,4})/g)].map(([, name = '', used, capacity]) => ({
    name,
    used: Number(used),
    capacity: Number(capacity),
  }));
}

function entriesOf(index: number, status: string | undefined, { pdu }: Line): Entry[] {
  return pdu && Number.isInteger(index) ? [{ index, pdu, outgoing: status === '2' || status === '3' }] : [];
}

async function list(commands: Commands): Promise<Entry[] | undefined> {
  const { result, lines } = await commands.ask('AT+CMGL=4');
  if (result !== 'OK' && lines.length === 0 && !INVALID_INDEX.test(result)) return undefined;
  return lines.flatMap((line) => {
    const [index = '', status] = valuesOf(line);
    return entriesOf(parseInt(index, 10), status, line);
  });
}

async function addByIndex(commands: Commands, entries: Entry[], index: number): Promise<void> {
  if (entries.some((entry) => entry.index === index)) return;
  const [line] = (await commands.ask(`AT+CMGR=${index}`)).lines;
  if (line) entries.push(...entriesOf(index, valuesOf(line)[0], line));
}
