import type { RuleSet } from '../../alarm/condition/rules';
import { messageFor, type StoredSource } from '../../alarm/condition/source';
import { Sources } from '../../alarm/condition/sources';
import { Timer } from '../../common/clock';
import { failureOf, SmsError } from '../../common/errors';
import { Job, RETRY_MS } from '../../common/job';
import type { FlowMessage } from '../api';
import type { Services } from '../common/services';

/** Readings wait this long for what the store remembers, and are then judged without it. */
const LOAD_PATIENCE_MS = 2000;
/** A search for silent sources looks at every topic, so it is made at most this often. */
const SEARCH_GAP_MS = 250;
const COMPARE_MS = 5000;
const SAVED_PER_CALL = 2000;
const STOP_LIMIT_MS = 3000;

export interface ConditionSpec {
  node: string;
  rules: RuleSet;
  topics: ReadonlySet<string>;
}

export interface ConditionOutlet {
  send(msg: FlowMessage): void;
  statusChanged(): void;
}

export interface ConditionInput {
  topic: string;
  value?: unknown;
  /** MQTT's flag. It is absent from other readings. */
  isRetained?: boolean;
  isReset?: boolean;
  done(error?: Error): void;
}

/** What a node leaves to the one that a deploy puts in its place, which then needs no working store. */
export interface Handover {
  sources: StoredSource[];
  unsaved: string[];
  /** Absent once the store has been read. */
  resetBeforeLoad?: Set<string>;
  waiting: ConditionInput[];
}

/** One running condition node. It judges from memory, and the store follows behind. */
export class Condition {
  private readonly sources: Sources;
  private readonly storeJob: Job;
  private readonly silence: Timer;
  private readonly patience: Timer;
  /** Until the store has been read, the topics that it must not bring back. */
  private resetBeforeLoad?: Set<string> = new Set();
  private awaitsLoad = true;
  private waiting: ConditionInput[] = [];
  /** The topics that are on their way to the store. */
  private saving: string[] = [];
  private comparedAt: number;
  private isClosed = false;

  constructor(
    private readonly deps: Services,
    private readonly spec: ConditionSpec,
    private readonly outlet: ConditionOutlet,
    private inherited?: Handover,
  ) {
    const { clock } = deps;
    this.comparedAt = clock.elapsed();
    this.sources = new Sources(spec.rules, spec.topics, clock.elapsed(), (change) => outlet.send(messageFor(change)));
    this.storeJob = new Job(deps, 'Storing the state of conditions', () => this.followStore());
    this.silence = new Timer(clock, () => this.findSilent());
    this.patience = new Timer(clock, () => this.stopAwaitingLoad());
    this.resume();
  }

  get status(): { topics: number; raised: number } {
    return { topics: this.sources.size, raised: this.sources.raised.size };
  }

  take(input: ConditionInput): void {
    if (this.awaitsLoad || !this.mayEmit) this.waiting.push(input);
    else this.judge(input);
  }

  retell(key: string): void {
    this.sources.retell(key, this.deps.clock.elapsed());
    this.awaitSilence();
  }

  /** Goes on with whatever a deploy has held up. */
  resume(): void {
    if (!this.mayEmit) return;
    if (this.inherited) this.inherit(this.inherited);
    if (this.awaitsLoad) this.patience.set(LOAD_PATIENCE_MS);
    else this.catchUp();
    this.storeJob.run();
  }

  async close(): Promise<Handover> {
    this.isClosed = true;
    this.silence.clear();
    this.patience.clear();
    this.storeJob.run();
    await this.storeJob.finish(STOP_LIMIT_MS);
    const { sources, inherited, resetBeforeLoad, waiting } = this;
    if (inherited) return { ...inherited, waiting: [...inherited.waiting, ...waiting] };
    const unsaved = [...this.saving, ...sources.unsaved];
    // A write that is still to come would undo those of the next node.
    sources.unsaved.clear();
    return { sources: sources.allStored(), unsaved, resetBeforeLoad, waiting };
  }

  /** During a deploy the alarm node may be gone, and a change that it missed would not be sent again. */
  private get mayEmit(): boolean {
    return !this.isClosed && this.deps.deploy.phase !== 'deploying';
  }

  private inherit({ sources, unsaved, resetBeforeLoad, waiting }: Handover): void {
    this.inherited = undefined;
    this.resetBeforeLoad = resetBeforeLoad;
    this.awaitsLoad = resetBeforeLoad !== undefined;
    this.waiting = [...waiting, ...this.waiting];
    for (const topic of unsaved) this.sources.unsaved.add(topic);
    const now = this.deps.clock.elapsed();
    for (const source of sources) this.sources.restore(source, now);
  }

  private judge({ topic, value, isRetained, isReset, done }: ConditionInput): void {
    const { sources } = this;
    const now = this.deps.clock.elapsed();
    let error: SmsError | undefined;
    try {
      if (isReset) {
        this.resetBeforeLoad?.add(topic);
        sources.forget(topic, now);
      } else sources.read(topic, value, isRetained, now);
    } catch (cause) {
      error = SmsError.from(failureOf(cause, 'invalid_option'));
    }
    this.awaitSilence();
    this.saveSoon();
    done(error);
  }

  private awaitSilence(): void {
    const { shortestSilenceMs } = this.sources;
    if (shortestSilenceMs < Infinity) this.silence.set(shortestSilenceMs);
  }

  private findSilent(): void {
    if (this.awaitsLoad || !this.mayEmit) return;
    const now = this.deps.clock.elapsed();
    const next = this.sources.findSilent(now);
    if (next < Infinity) this.silence.set(Math.max(next - now, SEARCH_GAP_MS));
    this.saveSoon();
  }

  private saveSoon(): void {
    if (this.sources.unsaved.size === 0) return;
    this.outlet.statusChanged();
    // A store that fails, or has yet to be read, is not asked again at every reading.
    this.storeJob.runIn(this.deps.store.error || this.resetBeforeLoad ? RETRY_MS : 0);
  }

  private stopAwaitingLoad(): void {
    this.awaitsLoad = false;
    this.patience.clear();
    if (this.mayEmit) this.catchUp();
  }

  private catchUp(): void {
    for (const input of this.waiting.splice(0)) this.judge(input);
    this.findSilent();
    this.outlet.statusChanged();
  }

  private async followStore(): Promise<void> {
    if (this.resetBeforeLoad && this.mayEmit) await this.load().finally(() => this.stopAwaitingLoad());
    // A row that has not been read must not be written over.
    if (this.resetBeforeLoad) return;
    await this.save();
    if (this.deps.store.shared && this.mayEmit) await this.compare();
  }

  private async load(): Promise<void> {
    const stored = await this.fetch('all');
    if (!this.mayEmit) return;
    const now = this.deps.clock.elapsed();
    for (const source of stored) this.sources.restore(source, now, this.resetBeforeLoad?.has(source.topic));
    this.resetBeforeLoad = undefined;
  }

  private async save(): Promise<void> {
    const { sources, deps } = this;
    while (sources.unsaved.size > 0 && deps.store.isOpen) {
      for (const topic of sources.unsaved) {
        sources.unsaved.delete(topic);
        if (this.saving.push(topic) >= SAVED_PER_CALL) break;
      }
      const changed = this.saving.flatMap((topic) => sources.stored(topic) ?? []);
      const forgotten = this.saving.filter((topic) => !sources.stored(topic));
      try {
        await deps.store.saveSources(this.spec.node, changed, forgotten);
      } catch (error) {
        // What is left at a close has been handed over.
        if (this.isClosed) return;
        for (const topic of this.saving.splice(0)) sources.unsaved.add(topic);
        throw error;
      }
      this.saving = [];
    }
  }

  private async compare(): Promise<void> {
    const { clock } = this.deps;
    if (clock.elapsed() >= this.comparedAt + COMPARE_MS) {
      const raised = await this.fetch('raised');
      if (!this.mayEmit) return;
      this.comparedAt = clock.elapsed();
      this.sources.compare(raised);
      this.saveSoon();
    }
    this.storeJob.runIn(this.comparedAt + COMPARE_MS - clock.elapsed());
  }

  private async fetch(which: 'all' | 'raised'): Promise<StoredSource[]> {
    const sources: StoredSource[] = [];
    let after: string | undefined = '';
    while (after !== undefined) {
      const page: { found: StoredSource[]; next?: string } = await this.deps.store.sources(
        this.spec.node,
        which,
        after,
      );
      sources.push(...page.found);
      after = page.next;
    }
    return sources;
  }
}
