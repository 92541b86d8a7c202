import type { AlarmCommand, CommandResult } from '../../alarm/alarm';
import type { Arrival } from '../../outbox/account';
import type { Operations } from '../features';

/** Past this many events polling stops, and past this many commands no more are kept. */
const MAX_KEPT = 10_000;

/** What the store in memory had no use for, and the disk is given once it works. */
export class KeptForDisk {
  /** Takes and clears that found no alarm in memory. The disk may have one. */
  private readonly commands = new Map<string, AlarmCommand>();
  /** Polled events, which the provider would not repeat. */
  private arrivals: Arrival[] = [];

  get hasRoom(): boolean {
    return this.arrivals.reduce((sum, { events }) => sum + events.length, 0) < MAX_KEPT;
  }

  addCommand(command: AlarmCommand, result: CommandResult | undefined): void {
    const name = JSON.stringify([command.node, command.key]);
    if (command.action === 'raise') {
      this.commands.delete(name);
      return;
    }
    const isCleared = this.commands.get(name)?.action === 'clear';
    if (result === 'unchanged' && !isCleared && this.commands.size < MAX_KEPT) this.commands.set(name, command);
  }

  addArrival(arrival: Arrival): void {
    this.arrivals.push(arrival);
  }

  /** Gives the arrivals that the disk has now. */
  async handOverArrivals(disk: Operations): Promise<Arrival[]> {
    const arrivals = await Promise.all(this.arrivals.map((arrival) => onDiskTerms(disk, arrival)));
    await disk.receive(arrivals);
    this.arrivals.splice(0, arrivals.length);
    return arrivals;
  }

  async handOverCommands(disk: Operations): Promise<void> {
    await disk.commandAlarms([], [...this.commands.values()]);
    this.commands.clear();
  }
}

/**
 * For a page that was polled by the values in memory. The disk keeps its own cursor, which must not skip what came
 * before the one in memory began, and it may know that the flow has listened for longer.
 */
export async function onDiskTerms(disk: Operations, arrival: Arrival): Promise<Arrival> {
  const { account } = arrival;
  const since = account.emitFrom ? await disk.value(`listening:${account.via.account}`) : null;
  const emitFrom = since === null ? account.emitFrom : Math.min(Number(since), account.emitFrom ?? 0);
  return { ...arrival, account: { ...account, emitFrom }, cursor: undefined };
}
