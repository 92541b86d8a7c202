import type { AlarmPlan } from '../../alarm/alarm';
import type { Clock } from '../../common/clock';
import { digest } from '../../common/digest';
import { CODE_BASE } from '../alarms/codes';
import type { AlarmSnapshot } from '../alarms/transfer';
import type { StoreListener } from '../engine/database';
import type { Operations } from '../features';
import { type MemoryStore, openMemoryStore } from './memory';
import { PollingNotes } from './polling-notes';

/** A snapshot is taken after every change, so it is kept to this many alarms. */
const SNAPSHOT_ALARMS = 500;
/** A file that can still be read when writing fails gives this many. */
const RESCUED_ALARMS = 20_000;

/** Alarms that keep changing are noted at most this often. A larger snapshot costs more, and so is taken more rarely. */
const PAUSE_MS = { least: 400, perAlarm: 4 };

/** The codes that count on from such a base have five digits too. */
const CODE_BASES = { least: 10_000, count: 89_000 };

type Change = (store: Operations) => Promise<unknown>;

/** What is noted of the alarms while the disk works, so that they can go on even if the file can no longer be read. */
export class Standby {
  readonly polling: PollingNotes;
  private snapshot: AlarmSnapshot = { alarms: [], texts: [], values: [], seen: [] };
  /** What the disk has stored since the snapshot. */
  private changes: Change[] = [];
  /** The clock's `lead` when the snapshot was taken. */
  private leadThen?: number;
  private knowsCodes = false;

  constructor(
    private readonly disk: Operations,
    private readonly clock: Clock,
    private readonly run: string,
  ) {
    this.polling = new PollingNotes(disk);
  }

  get pauseMs(): number {
    return (
      PAUSE_MS.least + PAUSE_MS.perAlarm * Math.min(this.snapshot.alarms.length + this.changes.length, SNAPSHOT_ALARMS)
    );
  }

  get hasChanges(): boolean {
    return this.changes.length > 0;
  }

  async refresh(limit: number = SNAPSHOT_ALARMS): Promise<void> {
    const snapshot = await this.disk.exportAlarms(limit);
    if (snapshot) this.startFrom(snapshot);
    this.knowsCodes = true;
    await this.polling.read();
  }

  startFrom(snapshot: AlarmSnapshot): void {
    this.polling.noteReplies(snapshot.seen.map(([name]) => name));
    this.snapshot = { ...snapshot, seen: [] };
    this.changes = [];
    this.leadThen = this.lead;
  }

  note(change: Change): void {
    this.changes.push(change);
  }

  /** Gives a store in memory that has all that is known. */
  async openMemory(plans: AlarmPlan[], listener: StoreListener): Promise<MemoryStore> {
    // The file is known to be failing, and the snapshot is there for the case that it cannot be read.
    await this.refresh(RESCUED_ALARMS).catch(() => undefined);
    const { clock } = this;
    // The store is filled by the clock as it was at the snapshot, so that it sees a step since then, and follows it.
    let stepMs = Math.round(this.lead - (this.leadThen ?? this.lead));
    const memory = await openMemoryStore(
      this.run,
      { now: () => clock.now() - stepMs, elapsed: () => clock.elapsed(), after: (...args) => clock.after(...args) },
      listener,
    );
    try {
      if (!this.knowsCodes) await memory.setValue(CODE_BASE, String(this.codeBase(plans)));
      await memory.importAlarms([], this.snapshot);
      await Promise.all(this.changes.map((change) => change(memory)));
      stepMs = 0;
      // A deploy may have edited them since.
      await memory.setAlarmPlans(plans);
      await this.polling.copyTo(memory, clock.now());
      return memory;
    } catch (error) {
      await memory.close();
      throw error;
    }
  }

  /** It changes only when the clock is set. */
  private get lead(): number {
    return this.clock.now() - this.clock.elapsed();
  }

  /** People may still hold texts with the file's codes, or with those of a run before this one. */
  private codeBase(plans: AlarmPlan[]): number {
    const name = digest(this.clock.now(), this.clock.elapsed(), ...plans.map(({ node }) => node));
    return CODE_BASES.least + (Buffer.from(name, 'base64url').readUInt32BE() % CODE_BASES.count);
  }
}
