import { type AlarmCommand, type AlarmPlan, type CommandResult } from '../../alarm/alarm';
import { bookingsName } from '../../alarm/bookings';
import { failure, failureOf, SmsError } from '../../common/errors';
import { type Host, Job, RETRY_MS } from '../../common/job';
import { BackgroundLog } from '../../common/log';
import type { Arrival } from '../../outbox/account';
import type { StoreListener } from '../engine/database';
import { callsTo, OPERATIONS, type Operations } from '../features';
import type { StoreHandle } from '../handle';
import { PartlyStored } from '../store';
import { trueAnswers } from './answers';
import { KeptForDisk, onDiskTerms } from './kept-for-disk';
import { FIRST_MEMORY_SEQ, type MemoryStore } from './memory';
import { isPollingValue } from './polling-notes';
import { Standby } from './standby';

/** A disk that is nearly full may take a small write, and still refuse what an alarm needs. */
const PROBE_BYTES = 128 * 1024;

const NO_ROOM = failure('store', 'The SMS store cannot be used, and no more polled events can wait for it in memory.');

const isMemorySeq = (seq: number): boolean => seq > FIRST_MEMORY_SEQ;
/** Webhook secrets, pauses and what adapters remember must last, so memory never keeps those. */
const mustLast = (name: string): boolean => /^(secret|adapter|pause):/.test(name);

/**
 * While the embedded store cannot be written, a store in memory takes its place for the alarms alone, and hands them
 * back once it works. Everything else keeps failing as it would without this.
 */
export class Fallback {
  /** The store's operations, each of which goes to the disk or to memory. */
  readonly operations: Operations;

  private readonly disk: Operations;
  private memory?: MemoryStore;
  /** The clock's `elapsed` when the alarms moved to memory. */
  private movedAt = 0;
  /** The cursors that were last read in memory. A page that was polled by one may come after the move back. */
  private readonly memoryCursors = new Set<string>();
  /** Calls wait for this while the alarms move. */
  private moving?: Promise<void>;
  /** Those of the deployed alarm nodes, by node. */
  private plans = new Map<string, AlarmPlan>();
  private readonly standby: Standby;
  private readonly kept = new KeptForDisk();
  /** The webhook secrets that the disk has given, so that replies still come in after a deploy. */
  private readonly secrets = new Map<string, string>();
  private readonly review: Job;
  private readonly snapshot: Job;

  constructor(
    private readonly handle: StoreHandle,
    private readonly host: Host & { listener: StoreListener },
  ) {
    const disk = handle.operations;
    this.disk = disk;
    this.standby = new Standby(disk, host.clock, handle.instance);
    this.review = new Job(host, 'Moving the alarms between the disk and memory', () => this.moveIfNeeded());
    this.snapshot = new Job(host, 'Noting the open alarms', async () => {
      if (!this.memory && !this.moving && this.isEmbedded) await this.standby.refresh();
    });

    const inUse = callsTo((name, args) =>
      this.use((store) => Reflect.apply(store[name], store, args) as Promise<unknown>),
    );
    const shared = Object.entries(inUse).filter(([name]) => OPERATIONS[name]?.worksInMemory);
    this.operations = {
      ...disk,
      ...Object.fromEntries(shared),
      ...trueAnswers(
        disk,
        (call) => this.use(call),
        () => handle.error?.message,
      ),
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
      receive: (arrivals) =>
        this.use((store) => (store === disk ? this.receiveOnDisk(arrivals) : this.receiveInMemory(store, arrivals))),
      setAlarmPlans: async (plans) => {
        this.plans = new Map(plans.map((plan) => [plan.node, plan]));
        this.review.run();
        if (plans.length === 0) return;
        await inUse.setAlarmPlans(plans).finally(() => this.snapshot.run());
      },
      commandAlarms: (plans, commands) => this.command(plans, commands),
      changeBookings: async (team, change) => {
        const bookings = await this.useEither((store) => store.changeBookings(team, change));
        if (Array.isArray(bookings))
          this.noteStored((store) => store.setValue(bookingsName(team.id), JSON.stringify(bookings)));
        return bookings;
      },
      addSilence: async (request) => {
        const silence = await this.useEither((store) => store.addSilence(request));
        if (silence) this.noteStored((store) => store.addSilence(silence));
        return silence;
      },
      endSilences: async (which) => {
        const ended = await this.useEither((store) => store.endSilences(which));
        for (const { id } of ended) this.noteStored((store) => store.endSilences({ id }));
        return ended;
      },
    };
  }

  get isActive(): boolean {
    return this.memory !== undefined;
  }

  /** Has the open alarms noted, so that they can go on even if the file can no longer be read. */
  alarmsChanged(): void {
    if (this.isEmbedded) this.snapshot.runIn(this.standby.pauseMs);
  }

  diskFailed(): void {
    this.review.runIn(0);
  }

  private get isEmbedded(): boolean {
    return this.handle.isOpen && !this.handle.shared;
  }

  /** By the clock as it is now, which may have been set since. */
  private get leftDiskAt(): number {
    const { clock } = this.host;
    return clock.now() - (clock.elapsed() - this.movedAt);
  }

  private get mayTakeOver(): boolean {
    return this.isEmbedded && this.plans.size > 0;
  }

  private use<Result>(call: (store: Operations) => Promise<Result>): Promise<Result> {
    return this.moving ? this.moving.then(() => this.use(call)) : call(this.memory ?? this.disk);
  }

  /** A call that is the first to meet the disk's failure is made again in memory. */
  private useEither<Result>(call: (store: Operations) => Promise<Result>): Promise<Result> {
    return this.use(call).catch(() => this.leaveDisk().then(() => this.use(call)));
  }

  private value(name: string, initial?: string): Promise<string | null> {
    if (mustLast(name) && !isPollingValue(name)) return this.lastingValue(name, initial);
    return this.use(async (store) => {
      if (store === this.disk) this.memoryCursors.delete(name);
      else if (name.startsWith('cursor:')) this.memoryCursors.add(name);
      const text = await store.value(name, initial);
      if (store === this.disk) this.standby.polling.noteValue(name, text);
      return text;
    });
  }

  private async setValue(name: string, text: string | null): Promise<void> {
    const write = async (store: Operations): Promise<void> => {
      await store.setValue(name, text);
      if (store === this.disk) this.standby.polling.noteValue(name, text);
    };
    await (mustLast(name) ? write(this.disk) : this.use(write));
  }

  private async lastingValue(name: string, initial?: string): Promise<string | null> {
    const known = this.secrets.get(name);
    if (known !== undefined && this.memory) return known;
    const stored = await this.disk.value(name, initial);
    if (stored !== null && name.startsWith('secret:')) this.secrets.set(name, stored);
    return stored;
  }

  private noteStored(change: (store: Operations) => Promise<unknown>): void {
    if (!this.memory && this.isEmbedded) this.standby.note(change);
    this.alarmsChanged();
  }

  private bySeq<Item>(
    items: Item[],
    seqOf: (item: Item) => number,
    call: (store: Operations, own: Item[]) => Promise<void>,
  ): Promise<void> {
    const inMemory = items.filter((item) => isMemorySeq(seqOf(item)));
    if (inMemory.length === 0) return call(this.disk, items);
    const onDisk = items.filter((item) => !isMemorySeq(seqOf(item)));
    const calls = [this.memory && call(this.memory, inMemory), onDisk.length > 0 && call(this.disk, onDisk)];
    return Promise.all(calls).then(() => undefined);
  }

  private async command(plans: AlarmPlan[], commands: AlarmCommand[]): Promise<CommandResult[]> {
    for (const plan of plans) this.plans.set(plan.node, plan);
    const results = await this.useEither((store) => store.commandAlarms(plans, commands));
    if (this.memory) commands.forEach((command, index) => this.kept.addCommand(command, results[index]));
    // A repeat matters only after another change, such as a clear that it calls off.
    const isChange = (result?: CommandResult): boolean => result === 'done' || result === 'worsened';
    const matters = this.standby.hasChanges || results.some(isChange);
    const done = commands.filter(
      ({ action }, index) =>
        isChange(results[index]) || (matters && action === 'raise' && results[index] === 'unchanged'),
    );
    if (done.length > 0) this.noteStored((store) => store.commandAlarms(plans, done));
    return results;
  }

  private async receiveOnDisk(given: Arrival[]): Promise<void> {
    const isFromMemory = ({ cursor }: Arrival): boolean => this.memoryCursors.has(cursor?.name ?? '');
    const arrivals = given.some(isFromMemory)
      ? await Promise.all(given.map((arrival) => (isFromMemory(arrival) ? onDiskTerms(this.disk, arrival) : arrival)))
      : given;
    await this.disk.receive(arrivals);
    if (this.isEmbedded) this.standby.polling.noteArrivals(arrivals);
  }

  /** What is not the alarms' fails as the disk does, so that the provider repeats it. A polled page cannot be repeated. */
  private async receiveInMemory(memory: Operations, arrivals: Arrival[]): Promise<void> {
    const unknownBefore = this.standby.polling.isComplete ? 0 : this.leftDiskAt;
    for (const arrival of arrivals) {
      const { account, events, cursor } = arrival;
      if (account.sharedWith && !this.kept.hasRoom) throw SmsError.from(NO_ROOM);
      const others = new Set(await memory.receiveForAlarms(arrival, unknownBefore));
      const rest = { ...arrival, events: events.filter((_, index) => others.has(index)) };
      if (account.sharedWith && rest.events.length > 0) this.kept.addArrival(rest);
      if (cursor && this.memory) await memory.setValue(cursor.name, cursor.value);
      if (!account.sharedWith && rest.events.length > 0) {
        await this.receiveOnDisk([rest]).catch((cause) => {
          throw new PartlyStored(failureOf(cause, 'store'), new Set(events.filter((_, index) => !others.has(index))));
        });
      }
    }
  }

  private async moveIfNeeded(): Promise<void> {
    const { handle, memory } = this;
    if (memory) {
      this.review.runIn(RETRY_MS);
      if (!handle.isOpen || !(await this.diskWorks())) return;
      await this.move(() => this.moveToDisk(memory));
      this.snapshot.run();
    } else if (handle.error && this.mayTakeOver && !(await this.diskWorks())) await this.leaveDisk();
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

  private move(work: () => Promise<void>): Promise<void> {
    const moved = work().finally(() => (this.moving = undefined));
    // The calls that wait go on either way, and the caller is given the failure.
    this.moving = moved.catch(() => undefined);
    return moved;
  }

  private async leaveDisk(): Promise<void> {
    if (!this.memory && this.mayTakeOver) await (this.moving ?? this.move(() => this.moveToMemory()));
  }

  private async moveToMemory(): Promise<void> {
    const { clock, log, listener } = this.host;
    const errors = new BackgroundLog(log, 'Keeping the alarms in memory');
    this.movedAt = clock.elapsed();
    this.memory = await this.standby.openMemory([...this.plans.values()], {
      signal: (signal) => listener.signal(signal),
      health: (error) => (error ? errors.failed(error.message) : errors.succeeded()),
    });
    log.warn(
      'The SMS store cannot be used, so alarms are kept in memory. They are still sent and can be taken, but a restart ' +
        'forgets them. They move back once the store works.',
    );
    this.review.runIn(RETRY_MS);
    listener.health(this.handle.error);
  }

  private async moveToDisk(memory: MemoryStore): Promise<void> {
    const { log, listener } = this.host;
    const snapshot = await memory.exportAlarms('all');
    if (!snapshot) return;
    const { disk, kept, standby } = this;
    // The replies that were left for the disk go first, as they answer none of the alarms that were in memory.
    standby.polling.noteArrivals(await kept.handOverArrivals(disk));
    await disk.importAlarms([...this.plans.values()], snapshot, this.leftDiskAt);
    // These go last, so that a clear which was repeated does not clear the disk's outdated copy once more.
    await kept.handOverCommands(disk);
    this.memory = undefined;
    standby.startFrom(snapshot);
    log.info('The alarms that were kept in memory are in the SMS store again.');
    listener.health(this.handle.error);
    await memory.close();
  }
}
