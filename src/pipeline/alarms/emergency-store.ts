import type { Arrival } from '../../store/account';
import { type AlarmCommand, type AlarmPlan, type CommandResult, standInName } from '../../store/alarms/alarm';
import { FIRST_MEMORY_SEQ, openMemoryStore } from '../../store/memory';
import type { Signal, Store } from '../../store/store';
import { Job } from '../common/job';
import type { Log } from '../common/log';
import type { StoreHolder } from '../common/store-holder';
import { KeptForDisk } from './kept-for-disk';
import { Standby } from './standby';

const RECOVERY_TRY_MS = 1000;
/** A disk that is nearly full may take a small write, and still refuse what an alarm needs. */
const PROBE_BYTES = 128 * 1024;

export interface EmergencyDeps {
  storeHolder: Pick<StoreHolder, 'store' | 'shared' | 'isOpen'>;
  log: Log;
  /** The deployed alarm nodes. */
  plans(): AlarmPlan[];
  signal(signal: Signal): void;
  /** The alarms have moved from one store to the other. */
  switched(): void;
}

const isMemorySeq = (seq: number): boolean => seq > FIRST_MEMORY_SEQ;
/** Webhook secrets, pauses and what adapters remember must last, so memory never keeps those. */
const mustLast = (name: string): boolean => /^(secret|adapter|pause):/.test(name);

/**
 * Stands between the pipeline and the embedded store. While that cannot be written, a store in memory takes its place
 * for the alarms alone, and hands them back once it works. Everything else keeps failing as it would without this.
 */
export class EmergencyStore {
  /** What the pipeline uses in place of the store. */
  readonly store: Store;

  private readonly disk: Store;
  private memory?: Store;
  /** Calls wait for this while the alarms move. */
  private moving?: Promise<void>;
  private readonly standby: Standby;
  private readonly kept = new KeptForDisk();
  /** The webhook secrets that the disk has given, so that replies still come in after a deploy. */
  private readonly secrets = new Map<string, string>();
  private readonly recovery = new Job(() => this.recover());

  constructor(private readonly deps: EmergencyDeps) {
    const disk = deps.storeHolder.store;
    this.disk = disk;
    this.standby = new Standby(disk);
    const { use } = this;
    this.store = {
      ...disk,
      lanes: () => use((store) => store.lanes()),
      claim: (request) => use((store) => store.claim(request)),
      takeChecks: (...args) => use((store) => store.takeChecks(...args)),
      resolveDoubts: (resolutions) => use((store) => store.resolveDoubts(resolutions)),
      abandonChecks: (providers) => use((store) => store.abandonChecks(providers)),
      withdraw: (...args) => use((store) => store.withdraw(...args)),
      announce: (...args) => use((store) => store.announce(...args)),
      isAwaited: (...args) => use((store) => store.isAwaited(...args)),
      takeEvents: (except) => use((store) => store.takeEvents(except)),
      lead: (job) => use((store) => store.lead(job)),
      search: (query) => use((store) => store.search(query)),
      inbox: (...args) => use((store) => store.inbox(...args)),
      setAlarmPlans: (plans) => use((store) => store.setAlarmPlans(plans)),
      alarms: (query) => use((store) => store.alarms(query)),
      alarmSummaries: () => use((store) => store.alarmSummaries()),
      value: (name, initial) => this.value(name, initial),
      setValue: (name, text) => this.setValue(name, text),
      settle: (account, settlements) =>
        this.bySeq(
          settlements,
          ({ seq }) => seq,
          (store, own) => store.settle(account, own),
        ),
      ackEvents: (seqs) =>
        this.bySeq(
          seqs,
          (seq) => seq,
          (store, own) => store.ackEvents(own),
        ),
      commandAlarms: (plans, commands) => this.command(plans, commands),
      receive: (arrivals) =>
        use((store) => (store === disk ? disk.receive(arrivals) : this.receiveInMemory(store, arrivals))),
    };
  }

  get isActive(): boolean {
    return this.memory !== undefined;
  }

  /** Whether a page that is polled now could be kept. */
  get hasRoom(): boolean {
    return this.isActive && this.kept.hasRoom;
  }

  /** Notes the open alarms, so that they can go on even if the file can no longer be read. */
  async takeSnapshot(): Promise<void> {
    if (!this.memory && !this.moving && this.mayTakeOver) await this.standby.refresh();
  }

  /** Moves the alarms to memory if the disk really cannot be written. */
  async takeOverIfNeeded(): Promise<void> {
    if (!this.memory && this.mayTakeOver && !(await this.diskWorks())) await this.leaveDisk();
  }

  private get mayTakeOver(): boolean {
    const { storeHolder, plans } = this.deps;
    return storeHolder.isOpen && !storeHolder.shared && plans().length > 0;
  }

  private readonly use = <Result>(call: (store: Store) => Promise<Result>): Promise<Result> =>
    this.moving ? this.moving.then(() => this.use(call)) : call(this.memory ?? this.disk);

  private move(work: () => Promise<void>): Promise<void> {
    this.moving = work()
      .catch(() => undefined)
      .finally(() => (this.moving = undefined));
    return this.moving;
  }

  private async leaveDisk(): Promise<void> {
    if (!this.memory && this.mayTakeOver) await (this.moving ?? this.move(() => this.moveToMemory()));
  }

  private async value(name: string, initial?: string): Promise<string | null> {
    if (!mustLast(name)) return this.use((store) => store.value(name, initial));
    const known = this.secrets.get(name);
    if (known !== undefined && this.memory) return known;
    const stored = await this.disk.value(name, initial);
    if (stored !== null && name.startsWith('secret:')) this.secrets.set(name, stored);
    return stored;
  }

  private async setValue(name: string, text: string | null): Promise<void> {
    if (mustLast(name)) return this.disk.setValue(name, text);
    await this.use((store) => store.setValue(name, text));
    if (name.startsWith(standInName(''))) this.noteStored((store) => store.setValue(name, text));
  }

  private noteStored(change: (store: Store) => Promise<unknown>): void {
    if (!this.memory && this.mayTakeOver) this.standby.note(change);
  }

  private bySeq<Item>(
    items: Item[],
    seqOf: (item: Item) => number,
    call: (store: Store, own: Item[]) => Promise<void>,
  ): Promise<void> {
    const inMemory = items.filter((item) => isMemorySeq(seqOf(item)));
    if (inMemory.length === 0) return call(this.disk, items);
    const onDisk = items.filter((item) => !isMemorySeq(seqOf(item)));
    const calls = [this.memory && call(this.memory, inMemory), onDisk.length > 0 && call(this.disk, onDisk)];
    return Promise.all(calls).then(() => undefined);
  }

  private async command(plans: AlarmPlan[], commands: AlarmCommand[]): Promise<CommandResult[]> {
    const run = (): Promise<CommandResult[]> => this.use((store) => store.commandAlarms(plans, commands));
    const results = await run().catch(() => this.leaveDisk().then(run));
    if (this.memory) commands.forEach((command, index) => this.kept.addCommand(command, results[index]));
    const done = commands.filter((_, index) => results[index] === 'done');
    if (done.length > 0) this.noteStored((store) => store.commandAlarms(plans, done));
    return results;
  }

  /** What is not the alarms' fails as the disk does, so that the provider repeats it. A polled page cannot be repeated. */
  private async receiveInMemory(memory: Store, arrivals: Arrival[]): Promise<void> {
    for (const arrival of arrivals) {
      const others = new Set(await memory.receiveForAlarms(arrival));
      const rest = { ...arrival, events: arrival.events.filter((_, index) => others.has(index)) };
      if (arrival.cursor) await memory.setValue(arrival.cursor.name, arrival.cursor.value);
      if (rest.events.length === 0) continue;
      if (arrival.account.sharedWith) this.kept.addArrival(rest);
      else await this.disk.receive([rest]);
    }
  }

  private async diskWorks(): Promise<boolean> {
    try {
      await this.disk.setValue('probe', 'x'.repeat(PROBE_BYTES));
      await this.disk.setValue('probe', null);
      return true;
    } catch {
      return false;
    }
  }

  private async moveToMemory(): Promise<void> {
    const { deps } = this;
    const memory = openMemoryStore({ signal: deps.signal, health: () => undefined });
    try {
      await this.standby.copyTo(memory, deps.plans());
    } catch (error) {
      await memory.close();
      throw error;
    }
    this.memory = memory;
    deps.log.warn(
      'The SMS store cannot be used, so alarms are kept in memory. They are still sent and can be taken, but a restart ' +
        'forgets them. They move back once the store works.',
    );
    this.recovery.runIn(RECOVERY_TRY_MS);
    deps.switched();
  }

  private async recover(): Promise<void> {
    const { memory } = this;
    if (!memory) return;
    if (this.deps.storeHolder.isOpen && (await this.diskWorks())) await this.move(() => this.moveToDisk(memory));
    if (this.memory) this.recovery.runIn(RECOVERY_TRY_MS);
  }

  private async moveToDisk(memory: Store): Promise<void> {
    const { disk, deps } = this;
    const snapshot = await memory.exportAlarms('all');
    if (!snapshot) return;
    await this.kept.handOver(disk, deps.plans(), snapshot);
    this.memory = undefined;
    this.standby.startFrom({ ...snapshot, seen: [] });
    void memory.close();
    deps.log.info('The alarms that were kept in memory are in the SMS store again.');
    deps.switched();
  }
}
