import type { AlarmCommand, AlarmPlan, CommandResult } from '../../alarm/alarm';
import { getOrMake } from '../../common/values';

/** So many of a key's turns are kept when it flaps, which is enough to show that it chatters. */
const TURNS_KEPT = 3;
/** Past this many callers of one command, further ones do not wait for its answer. */
const MAX_CALLERS = 50_000;

export interface Caller {
  resolve(result: CommandResult): void;
  reject(error: unknown): void;
}

export interface Waiting {
  command: AlarmCommand;
  /** For when a deploy removes the node before the command is stored. */
  plan: Promise<AlarmPlan> | undefined;
  caller: Caller;
  /** The callers of the commands that it stands for as well. */
  others: Caller[];
  /** The store has it at present, so it must stay as it is. */
  isSent: boolean;
}

/** The commands that are not stored yet, in order. However often one key changes, it need take only a few places. */
export class WaitingCommands {
  private readonly all = new Set<Waiting>();
  /** By node, and then by key. */
  private readonly byKey = new Map<string, Map<string, Waiting[]>>();

  /** `forget` is given the id of each raise that will not become an alarm of its own. */
  constructor(private readonly forget: (id: string) => void) {}

  get size(): number {
    return this.all.size;
  }

  add(command: AlarmCommand, plan: Waiting['plan'], caller: Caller): void {
    const entry: Waiting = { command, plan, caller, others: [], isSent: false };
    this.all.add(entry);
    getOrMake(this.keysOf(command), command.key, () => []).push(entry);
  }

  /** Makes one of a command and its key's last, if it only repeats that. Gives whether it did. */
  merge(command: AlarmCommand, caller: Caller): boolean {
    const last = this.keysOf(command).get(command.key)?.at(-1);
    if (!last || last.isSent || last.command.action !== command.action) return false;
    if (command.action !== 'raise' && command.id !== last.command.id) return false;
    // A repeat may name people where the first raise named nobody, but never takes the place of those it did name.
    if (
      command.action === 'raise' &&
      last.command.action === 'raise' &&
      !Object.values(last.command.filled ?? {}).some(Boolean)
    )
      last.command = { ...last.command, filled: command.filled };
    this.absorb(last, command, [caller]);
    return true;
  }

  /** Drops the turns of the command's key from which nothing follows that its later ones would not bring. */
  shorten(command: AlarmCommand): void {
    const entries = this.keysOf(command).get(command.key) ?? [];
    // A key is in the same state after one clear as after the next, and likewise after two takes with no clear between.
    this.dropTurns(entries, 'clear', 0);
    this.dropTurns(
      entries,
      'take',
      entries.findLastIndex((entry) => entry.command.action === 'clear'),
    );
  }

  /** Has the first commands stored, and answers their callers. If that fails, they keep their places. */
  async store(limit: number, call: (batch: Waiting[]) => Promise<CommandResult[]>): Promise<void> {
    const batch: Waiting[] = [];
    for (const entry of this.all) if (batch.push(entry) === limit) break;
    for (const entry of batch) entry.isSent = true;
    const results = await call(batch).finally(() => batch.forEach((entry) => (entry.isSent = false)));
    batch.forEach((entry, index) => {
      const result = results[index] ?? 'unchanged';
      entry.caller.resolve(result);
      for (const { resolve } of entry.others) resolve(result === 'refused' ? result : 'unchanged');
      // A caller that was given a failure no longer hears of this.
      if (entry.command.action === 'raise' && result !== 'done') this.forget(entry.command.id);
      this.all.delete(entry);
      const keys = this.keysOf(entry.command);
      const entries = keys.get(entry.command.key) ?? [];
      entries.shift();
      if (entries.length === 0) keys.delete(entry.command.key);
    });
  }

  /** Fails every caller. The commands stay. */
  reject(error: unknown): void {
    for (const { caller, others } of this.all) for (const { reject } of [caller, ...others.splice(0)]) reject(error);
  }

  private keysOf({ node }: AlarmCommand): Map<string, Waiting[]> {
    return getOrMake(this.byKey, node, () => new Map());
  }

  /** Of the turns that end in `action`, from the place `from` on, it keeps the first two and the last. */
  private dropTurns(entries: Waiting[], action: 'clear' | 'take', from: number): void {
    const ends = entries.flatMap(({ command, isSent }, place) =>
      place >= from && command.action === action && command.id === undefined && !isSent ? place + 1 : [],
    );
    const [, start = 0] = ends;
    const dropped = entries.splice(start, ends.length > TURNS_KEPT ? (ends.at(-2) ?? 0) - start : 0);
    const later = entries.slice(start);
    const heir = later.find(({ command }) => command.action === 'raise') ?? later[0];
    for (const entry of dropped) {
      this.all.delete(entry);
      if (heir) this.absorb(heir, entry.command, [entry.caller, ...entry.others]);
    }
  }

  private absorb(heir: Waiting, command: AlarmCommand, callers: Caller[]): void {
    if (command.action === 'raise') {
      this.forget(command.id);
      if (heir.command.action === 'raise') {
        const { severity, text, filled, origin } = command;
        const worse = heir.command.severity === 'warning' && !severity && { severity, text, filled, origin };
        heir.command = { ...heir.command, ...worse, repeats: (heir.command.repeats ?? 0) + (command.repeats ?? 0) + 1 };
      }
    }
    for (const caller of callers) {
      if (heir.others.length < MAX_CALLERS) heir.others.push(caller);
      else caller.resolve('unchanged');
    }
  }
}
