import type { Lane } from '../../outbox/lane';
import type { Claim, Store } from '../../store/store';

interface ReadyLane {
  lane: Lane;
  /** The value of `clock` when it last gained a message. */
  since: number;
  /** Its first message has no earlier place in the sending order. It is 0 until a claim has looked at the lane, and below 0 for alerts. */
  front: number;
}

export interface FirstLanes {
  lanes: Lane[];
  /** The place at which the lanes that were left out begin. */
  before?: number;
  /** Notes what a claim on these lanes found. Gives whether any of that was news. */
  learn(claim: Pick<Claim, 'drained' | 'fronts'>): boolean;
}

/** What this instance knows of the lanes: how long each is, and which may have a message that is ready to send. */
export class Backlog {
  private sizes: { lane: Lane; size: number }[] = [];
  private readonly ready = new Map<number, ReadyLane>();
  /** Those of them that hold alerts, so that a sender whose window is full need not look through all. */
  private readonly alerts = new Set<number>();
  private clock = 0;

  constructor(private readonly store: Pick<Store, 'lanes'>) {}

  markReady(lane: Lane): void {
    this.clock++;
    this.ready.set(lane.id, { lane, since: this.clock, front: 0 });
    if (lane.urgency === 'alert') this.alerts.add(lane.id);
  }

  get hasAlerts(): boolean {
    return this.alerts.size > 0;
  }

  isReady({ id }: Lane): boolean {
    return this.ready.has(id);
  }

  hasReady(picks: (lane: Lane) => boolean): boolean {
    return [...this.ready.values()].some(({ lane }) => picks(lane));
  }

  /**
   * Of the ready lanes that `picks` chooses, those that can hold the next `count` messages, so that a claim need not
   * look at them all. Lanes of alerts are always among them, and so are those of retries, whose place depends on the claim.
   */
  firstLanes(count: number, picks: (lane: Lane) => boolean): FirstLanes {
    const lanes: Lane[] = [];
    let known = 0;
    let before: number | undefined;
    for (const { lane, front } of [...this.ready.values()].sort((a, b) => a.front - b.front)) {
      const isKnown = front > 0 && !lane.routing?.avoid;
      if ((isKnown && before !== undefined) || !picks(lane)) continue;
      if (isKnown) known++;
      if (isKnown && known > count) before = front;
      else lanes.push(lane);
    }
    const askedAt = this.clock;
    return { lanes, before, learn: (claim) => this.learn(claim, askedAt) };
  }

  /** Waiting messages, as of the last `refresh`, in the lanes that `picks` chooses. */
  size(picks: (lane: Lane) => boolean): number {
    return this.sizes.reduce((sum, { lane, size }) => (picks(lane) ? sum + size : sum), 0);
  }

  get lanes(): Lane[] {
    return this.sizes.map(({ lane }) => lane);
  }

  /** Reads the sizes again, and gives the lanes that hold anything. */
  async refresh(): Promise<Lane[]> {
    this.sizes = await this.store.lanes();
    return this.lanes;
  }

  clear(): void {
    this.ready.clear();
    this.alerts.clear();
    this.sizes = [];
  }

  /** A lane that has gained a message since `askedAt` may hold what the claim did not see. */
  private learn({ drained, fronts }: Pick<Claim, 'drained' | 'fronts'>, askedAt: number): boolean {
    let isNews = drained.length > 0;
    for (const id of drained) {
      if ((this.ready.get(id)?.since ?? 0) > askedAt) continue;
      this.ready.delete(id);
      this.alerts.delete(id);
    }
    for (const [id, front] of fronts) {
      const entry = this.ready.get(id);
      if (!entry || entry.since > askedAt) continue;
      if (entry.front !== front && !entry.lane.routing?.avoid) isNews = true;
      entry.front = front;
    }
    return isNews;
  }
}
