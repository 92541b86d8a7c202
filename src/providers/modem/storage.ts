import type { Commands } from './at/commands';
import { type Line, valuesOf } from './at/lines';

/** A message or report that the modem holds. */
export interface Entry {
  index: number;
  pdu: string;
  /** A draft or a sent message, which is someone else's and is left alone. */
  outgoing: boolean;
}

/** The SIM and the modem's own memory, which can take messages, in the order of preference. */
const FOR_MESSAGES = ['SM', 'ME'];
const FOR_REPORTS = 'SR';
/** What some modems answer to listing an empty storage. */
const INVALID_INDEX = /^\+CMS ERROR:\s*321$/;

/** The places in which a modem keeps what it receives. */
export class Storage {
  /** Where new messages go. Empty if the modem lets nobody choose. */
  receiving = '';
  capacity = 0;
  /** The rest, which may hold something from before. */
  others: string[] = [];
  /** Some modems hang on AT+CMGL. After an unanswered listing the other way of reading is tried. */
  private readsByIndex = false;

  /** Some modems list storages that they lack, so each is tried. */
  async choose(commands: Commands): Promise<void> {
    const offered = (await commands.ask('AT+CPMS=?')).lines[0]?.text ?? '"SM"';
    const names = [...FOR_MESSAGES, FOR_REPORTS].filter((name) => offered.includes(`"${name}"`));
    this.receiving = '';
    this.others = names;
    await this.receiveElsewhere(commands);
  }

  /** Tells whether there was another storage that takes messages. */
  async receiveElsewhere(commands: Commands): Promise<boolean> {
    const later = FOR_MESSAGES.slice(FOR_MESSAGES.indexOf(this.receiving) + 1);
    for (const name of later.filter((each) => this.others.includes(each))) {
      const { result, lines } = await commands.ask(`AT+CPMS="${name}","${name}","${name}"`);
      if (result !== 'OK') continue;
      this.others = [...this.others, this.receiving].filter((each) => each && each !== name);
      this.receiving = name;
      this.capacity = capacityIn(lines[0]);
      return true;
    }
    return false;
  }

  /** Makes `name` the storage that is read and deleted from. Gives its capacity, or undefined if the modem lacks it. */
  async select(commands: Commands, name: string): Promise<number | undefined> {
    const { result, lines } = await commands.ask(`AT+CPMS="${name}"`);
    return result === 'OK' ? capacityIn(lines[0]) : undefined;
  }

  /** All entries, read or not, since reading marks one as read before it is stored. Undefined if the modem refuses. */
  async read(commands: Commands, capacity: number): Promise<Entry[] | undefined> {
    try {
      return await (this.readsByIndex ? readByIndex(commands, capacity) : list(commands));
    } catch (error) {
      if (commands.channel.wentSilent) this.readsByIndex = !this.readsByIndex;
      throw error;
    }
  }
}

function capacityIn(line: Line | undefined): number {
  const numbers = valuesOf(line).filter((value) => /^\d{1,4}$/.test(value));
  return Number(numbers[1] ?? 0);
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

/** Indexes start at 0 on some modems and at 1 on others. */
async function readByIndex(commands: Commands, capacity: number): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let index = 0; index <= capacity; index++) {
    const [line] = (await commands.ask(`AT+CMGR=${index}`)).lines;
    if (line) entries.push(...entriesOf(index, valuesOf(line)[0], line));
  }
  return entries;
}
