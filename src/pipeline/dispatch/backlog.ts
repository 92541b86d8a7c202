import type { Lane } from '../../store/lane';
import type { Store } from '../../store/store';

/** What this instance knows of the lanes: how long each is, and which may have a message that is ready to send. */
export class Backlog {
  private sizes: { lane: Lane; size: number }[] = [];
  /** Each with the value of `clock` when it last gained a message. */
  private readonly ready = new Map<number, { lane: Lane; since: number }>();
  private clock = 0;

  constructor(private readonly store: Pick<Store, 'lanes'>) {}

  markReady(lane: Lane): void {
    this.ready.set(lane.id, { lane, since: ++this.clock });
  }

  /** The ready lanes that `picks` chooses, and a function to call with those that turn out to be empty. */
  readyLanes(picks: (lane: Lane) => boolean): { lanes: Lane[]; drained(ids: number[]): void } {
    const asked = this.clock;
    return {
      lanes: [...this.ready.values()].map(({ lane }) => lane).filter(picks),
      drained: (ids) => {
        for (const id of ids) if ((this.ready.get(id)?.since ?? 0) <= asked) this.ready.delete(id);
      },
    };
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
    this.sizes = [];
  }
}
