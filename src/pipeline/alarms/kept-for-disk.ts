import type { Arrival } from '../../store/account';
import type { AlarmCommand, AlarmPlan, AlarmSnapshot, CommandResult } from '../../store/alarms/alarm';
import type { Store } from '../../store/store';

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
    // The disk keeps its own cursor, which must not skip what came before the one in memory began.
    this.arrivals.push({ ...arrival, cursor: undefined });
  }

  /** The alarms go first, so that a clear which was repeated does not clear the disk's outdated copy once more. */
  async handOver(disk: Store, plans: AlarmPlan[], snapshot: AlarmSnapshot): Promise<void> {
    await disk.importAlarms(plans, snapshot);
    await disk.commandAlarms([], [...this.commands.values()]);
    this.commands.clear();
    await disk.receive(this.arrivals);
    this.arrivals = [];
  }
}
