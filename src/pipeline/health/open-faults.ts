import type { HealthOutlet } from '../api';
import type { Fault, Finding } from './finding';
import { Inquiry } from './inquiry';
import { readValue, storeWorks, type WatchParts } from './parts';

const RETRY_MS = 1000;

/** Emits what has changed. The open faults are stored, so that a later start can clear those whose check has gone. */
export class OpenFaults {
  private readonly open = new Map<string, Fault>();
  /** The topics that have been raised or cleared since the start. */
  private readonly told = new Set<string>();
  private readonly syncing: Inquiry;
  private readonly name: string;
  private isLoaded = false;
  private isUnsaved = false;

  constructor(
    private readonly parts: WatchParts,
    private readonly outlet: HealthOutlet,
  ) {
    this.name = `health:${parts.spec.node}`;
    this.syncing = new Inquiry(parts, 'Keeping track of the health alarms', () => this.load());
  }

  get topics(): string[] {
    return [...this.open.keys()];
  }

  get(topic: string): Fault | undefined {
    return this.open.get(topic);
  }

  hasTold(topic: string): boolean {
    return this.told.has(topic);
  }

  take(topic: string, finding: Finding): void {
    const before = this.open.get(topic);
    if (finding === 'fine') {
      // Whether a fault from before the start is mended cannot be judged until it is known.
      if (before || (this.isLoaded && !this.told.has(topic))) this.clear(topic);
    } else if (finding) {
      const isNews = !before || !this.told.has(topic);
      if (!isNews && before.needsMessage === finding.needsMessage) return;
      this.open.set(topic, finding);
      this.told.add(topic);
      this.isUnsaved = true;
      if (isNews) this.outlet.changed(topic, finding);
    }
  }

  clear(topic: string): void {
    if (this.open.delete(topic)) this.isUnsaved = true;
    this.told.add(topic);
    this.outlet.changed(topic, undefined);
  }

  /** Reads the stored faults, or stores what has changed. While the store fails, both wait. */
  sync(): void {
    if (!this.isLoaded) return this.syncing.askIfDue(RETRY_MS);
    if (!this.isUnsaved || !storeWorks(this.parts)) return;
    this.isUnsaved = false;
    // The store logs its own failure, and the next round tries again.
    this.parts.store.setValue(this.name, JSON.stringify([...this.open])).catch(() => (this.isUnsaved = true));
  }

  private async load(): Promise<void> {
    const stored = await readValue<[string, Fault][]>(this.parts, this.name);
    if (stored === undefined) return;
    for (const [topic, fault] of stored ?? []) if (!this.told.has(topic)) this.open.set(topic, fault);
    this.isLoaded = true;
  }
}
