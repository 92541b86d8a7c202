import type { AlarmPlan, AlarmSnapshot } from '../../store/alarms/alarm';
import type { Store } from '../../store/store';

/** A snapshot is taken after every change, so it is kept to this many alarms. */
const SNAPSHOT_ALARMS = 500;
/** A file that can still be read when writing fails gives this many. */
const RESCUED_ALARMS = 20_000;

type Change = (store: Store) => Promise<unknown>;

/** What is noted of the alarms while the disk works, so that they can go on even if the file can no longer be read. */
export class Standby {
  private snapshot: AlarmSnapshot = { alarms: [], alerts: [], texts: [], values: [], seen: [] };
  /** What the disk has stored since the snapshot. */
  private changes: Change[] = [];

  constructor(private readonly disk: Pick<Store, 'exportAlarms'>) {}

  async refresh(limit: number = SNAPSHOT_ALARMS): Promise<void> {
    const snapshot = await this.disk.exportAlarms(limit);
    if (snapshot) this.startFrom(snapshot);
  }

  startFrom(snapshot: AlarmSnapshot): void {
    this.snapshot = snapshot;
    this.changes = [];
  }

  note(change: Change): void {
    this.changes.push(change);
  }

  async copyTo(memory: Store, plans: AlarmPlan[]): Promise<void> {
    await this.refresh(RESCUED_ALARMS).catch(() => undefined);
    await memory.importAlarms(plans, this.snapshot);
    await Promise.all(this.changes.map((change) => change(memory)));
  }
}
