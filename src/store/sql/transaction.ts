import { PendingAlarmWork } from '../alarms/pending';
import type { Lane } from '../lane';
import type { Signal } from '../store';
import type { ClaimCache } from './claim-cache';
import { Counters } from './counters';
import type { Connection } from './database';
import { EventWriter } from './event-writer';
import { LaneSizes } from './lanes';
import { Marks } from './marks';
import { Queries, type Settings } from './queries';

/**
 * One group commit. Rows that nearly every call touches are gathered here and written once, at the end, which also
 * keeps their locks short.
 */
export class Transaction extends Queries {
  readonly counters = new Counters(this);
  readonly events = new EventWriter(this);
  readonly lanes = new LaneSizes(this);
  readonly marks: Marks;
  readonly claimed?: ClaimCache['claimed'];
  readonly alarms = new PendingAlarmWork();
  readonly recalled: number[] = [];
  readonly readyLanes = new Set<Lane>();
  readonly checkedProviders = new Set<string>();
  /** The earliest time for which this transaction has left housekeeping something to do. */
  wakeAt = Infinity;

  constructor(connection: Connection, now: number, settings: Settings, cache?: ClaimCache) {
    super(connection, now, settings);
    this.marks = new Marks(this, cache?.marks);
    this.claimed = cache?.claimed;
  }

  /** An instance that was given up for dead takes no work, and emits nothing, until it has joined again. */
  async isMember(): Promise<boolean> {
    return (await this.livingInstances()).includes(this.settings.instance);
  }

  wakeBy(time: number): void {
    this.wakeAt = Math.min(this.wakeAt, time);
  }

  /** Writes what was gathered. Gives what there is to tell once it has committed. */
  async finish(): Promise<Signal | undefined> {
    await this.events.flush();
    await this.marks.flush();
    const signal: Signal = {
      lanes: [...this.readyLanes],
      checks: [...this.checkedProviders],
      events: this.events.forOthers,
    };
    if (this.recalled.length > 0) signal.recalled = this.recalled;
    const hasWork = signal.lanes.length > 0 || signal.checks.length > 0 || this.recalled.length > 0;
    if (hasWork || signal.events) await this.connection.notify(signal);
    await this.counters.flush();
    await this.lanes.flush();
    return hasWork || this.events.forUs ? { ...signal, events: this.events.forUs } : undefined;
  }
}
