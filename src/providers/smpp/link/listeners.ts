import { messageOf } from '../../../common/errors';

/** Listeners whose faults are logged, so that they cannot break the connection that called them. */
export class Listeners<Value> {
  private readonly listeners = new Set<(value: Value) => void>();

  constructor(private readonly warn: (text: string) => void) {}

  add(listener: (value: Value) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** `make` runs once per listener, so that each gets its own copy and nothing is built for nobody. */
  emit(make: () => Value): void {
    for (const listener of this.listeners) {
      try {
        listener(make());
      } catch (error) {
        this.warn(`An SMPP listener failed: ${messageOf(error)}`);
      }
    }
  }
}
