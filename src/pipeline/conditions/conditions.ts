import type { Close } from '../api';
import type { Services } from '../common/services';
import { Condition, type ConditionInput, type ConditionOutlet, type ConditionSpec, type Handover } from './condition';

export interface ConditionHandle {
  take(input: ConditionInput): void;
  /** How many topics it knows, and how many of them have an alarm raised. */
  status(): Condition['status'];
  close: Close;
}

/** The condition nodes, and what each passes on across a deploy. */
export class Conditions {
  private readonly running = new Set<Condition>();
  private readonly handovers = new Map<string, Handover>();

  constructor(private readonly deps: Services) {}

  add(spec: ConditionSpec, outlet: ConditionOutlet): ConditionHandle {
    const release = this.deps.retain();
    const condition = new Condition(this.deps, spec, outlet, this.handovers.get(spec.node));
    this.handovers.delete(spec.node);
    this.running.add(condition);
    return {
      take: (input) => condition.take(input),
      status: () => condition.status,
      close: async () => {
        this.running.delete(condition);
        this.handovers.set(spec.node, await condition.close());
        // A deploy does not wait for a store that is slow to shut.
        void release();
      },
    };
  }

  retell(key: string): void {
    for (const condition of this.running) condition.retell(key);
  }

  endDeploy(): void {
    this.handovers.clear();
    for (const condition of this.running) condition.resume();
  }
}
