import { RETRY_MS } from '../../common/job';
import type { HealthOutlet } from '../api';
import type { Fault, Finding } from './finding';
import { Inquiry } from './inquiry';
import { readValue, storeWorks, type WatchParts } from './parts';

const SHARED_GAP_MS = 30_000;

/** Emits what has changed. The open faults are stored, so that a later start can clear those whose check has gone. */
export class OpenFaults {
  private readonly open = new Map<string, Fault>();
  /** The topics that have been raised or cleared since the start. */
  private readonly told = new Set<string>();
  private readonly unsaved = new Set<string>();
  private readonly syncing: Inquiry;
  private isLoaded = false;

  constructor(
    private readonly parts: WatchParts,
    private readonly outlet: HealthOutlet,
  ) {
    this.syncing = new Inquiry(parts, 'Keeping track of the health alarms', () => this.merge());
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
      this.noteChange(topic);
      if (isNews) this.outlet.changed(topic, finding);
    }
  }

  /** A fault that still holds is then raised again. */
  retell(topic: string): void {
    if (this.open.has(topic)) this.told.delete(topic);
  }

  clear(topic: string): void {
    if (this.open.delete(topic)) this.noteChange(topic);
    this.told.add(topic);
    this.outlet.changed(topic, undefined);
  }

  /** While the store fails, this waits. */
  sync(): void {
    if (!this.isLoaded || this.unsaved.size > 0) this.syncing.askIfDue(RETRY_MS);
    else if (this.parts.store.shared && this.open.size > 0) this.syncing.askIfDue(SHARED_GAP_MS);
  }

  private noteChange(topic: string): void {
    this.unsaved.add(topic);
    this.syncing.makeDue();
  }

  private async merge(): Promise<void> {
    const { parts, open, unsaved } = this;
    const name = `health:${parts.spec.node}`;
    const entries = await readValue<[string, Fault][]>(parts, name);
    if (entries === undefined) return;
    const stored = new Map(entries);
    if (!this.isLoaded) for (const [topic, fault] of stored) if (!this.told.has(topic)) open.set(topic, fault);
    this.isLoaded = true;
    // Another instance has cleared these. One that still holds here is raised again by its check.
    for (const topic of open.keys()) if (!stored.has(topic) && !unsaved.has(topic)) open.delete(topic);
    if (unsaved.size === 0) return;
    const saving = [...unsaved].map((topic) => [topic, open.get(topic)] as const);
    await parts.store.setValue(name, JSON.stringify([...new Map([...stored, ...saving])].filter(([, fault]) => fault)));
    if (!storeWorks(parts)) return;
    for (const [topic, fault] of saving) if (open.get(topic) === fault) unsaved.delete(topic);
  }
}
