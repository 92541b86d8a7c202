import { Timer } from '../../common/timer';
import { failure } from '../../message/errors';
import type { Lane } from '../../store/lane';
import { STORE_RETRY_MS } from '../backoff';
import type { Core } from '../core';
import type { Station } from '../station';

/** The lane of one message, or what stands in for it. */
type Routed = Pick<Lane, 'node' | 'route'> & { skip?: string[] };

const NO_ROUTE = failure(
  'no_route',
  'The provider node that this message waited for was deleted or disabled. Send it again through another provider.',
);

/** Knows which lanes have work, and decides which provider serves each. */
export class Router {
  /** The deployed send nodes' providers, which take over from those that a message came in with. */
  readonly routes = new Map<string, string[]>();
  private sizes: { lane: Lane; size: number }[] = [];
  /** Each with the value of `clock` when it last gained work. */
  private readonly active = new Map<number, { lane: Lane; since: number }>();
  private clock = 0;
  private sweeping = false;
  private sweepAgain = false;
  private readonly sweepRetry = new Timer(() => this.sweep());

  constructor(private readonly core: Core) {}

  noteWork(lanes: readonly Lane[]): void {
    for (const lane of lanes) {
      this.active.set(lane.id, { lane, since: ++this.clock });
      if (this.core.paused) continue;
      if (this.candidates(lane).length === 0) this.sweep();
      else this.choose(lane)?.parts?.sender.wake();
    }
  }

  /** Lets every provider look for work, after something changed who should serve which lane. */
  wake(): void {
    for (const station of this.core.stations.values()) station.parts?.sender.wake();
  }

  /** The lanes that a provider should claim from now, and a function that takes those that turned out empty. */
  lanesFor(provider: string): { lanes: number[]; drained(lanes: number[]): void } {
    const asked = this.clock;
    const lanes = [...this.active.values()].filter(({ lane }) => this.choose(lane)?.id === provider);
    return {
      lanes: lanes.map(({ lane }) => lane.id),
      drained: (ids) => {
        for (const id of ids) if ((this.active.get(id)?.since ?? 0) <= asked) this.active.delete(id);
      },
    };
  }

  /** The deployed providers that have not refused the message, in order of preference. */
  candidates(routed: Routed): Station[] {
    return this.openRoute(routed, routed.skip).flatMap((id) => this.core.stations.get(id) ?? []);
  }

  /** Whether a provider other than `current` may yet take the message. During a deploy any on its route may. */
  hasAlternative({ body, skip }: { body: Routed; skip?: string[] }, current: string): boolean {
    const others = this.openRoute(body, skip).filter((id) => id !== current);
    return others.some((id) => this.core.paused || this.core.stations.get(id)?.parts);
  }

  choose(routed: Routed): Station | undefined {
    const usable = this.candidates(routed).filter(({ parts }) => parts);
    const willing = usable.filter(({ availability }) => !availability.isShunned);
    // With nobody willing, the first one that is up gives its refusal, so that the message fails visibly.
    const first = (willing.length > 0 ? willing : usable).find(
      ({ state }) => state === 'ready' || state === 'connecting',
    );
    return first?.state === 'ready' ? first : undefined;
  }

  /** Waiting messages, as of the last `refresh`, in the lanes that `picks` chooses. */
  backlog(picks: (lane: Lane) => boolean): number {
    return this.sizes.reduce((sum, { lane, size }) => (picks(lane) ? sum + size : sum), 0);
  }

  /** Reads the lanes' sizes. With `assumeWork` they are all claimed from, in case a signal was missed. */
  async refresh(assumeWork: boolean): Promise<void> {
    this.sizes = await this.core.store.lanes();
    if (assumeWork) this.noteWork(this.sizes.map(({ lane }) => lane));
  }

  /** Fails, visibly, what no deployed provider can ever send. */
  sweep(): void {
    this.sweepAgain = true;
    if (this.sweeping) return;
    this.sweeping = true;
    this.sweepNow()
      .catch(() => this.core.paused || this.sweepRetry.set(STORE_RETRY_MS))
      .finally(() => (this.sweeping = false));
  }

  async sweepNow(): Promise<void> {
    const { core } = this;
    do {
      this.sweepAgain = false;
      if (core.paused || !core.allStarted) return;
      // In this order, since another instance announces a provider before it stores a message for it.
      const lanes = await core.store.lanes();
      const elsewhere = await core.store.announce([...core.stations.keys()]);
      const isOrphan = (lane: Lane): boolean =>
        !core.paused && this.candidates(lane).length === 0 && !lane.route.some((id) => elsewhere.includes(id));
      while (!core.paused && (await core.store.abandonChecks([...core.stations.keys(), ...elsewhere])));
      for (const { lane } of lanes) {
        while (isOrphan(lane) && (await core.store.withdraw({ lane: lane.id }, 'rejected', NO_ROUTE)) > 0);
      }
    } while (this.sweepAgain);
  }

  stop(): void {
    this.sweepRetry.clear();
    this.active.clear();
    this.sizes = [];
  }

  private openRoute({ node, route }: Routed, skip: string[] | undefined): string[] {
    return (this.routes.get(node) ?? route).filter((id) => !skip?.includes(id));
  }
}
