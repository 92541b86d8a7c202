import { Timer } from '../common/timer';
import type { Failure } from '../message/errors';
import { newId } from '../message/id';
import type { Provider } from '../providers/adapter';
import { PROVIDERS } from '../providers/registry';
import type { OpenBackend } from '../store/backend';
import { isShared, openBackend, openStore } from '../store/open';
import type { Signal, Store, StoreOptions } from '../store/store';
import { STORE_RETRY_MS } from './backoff';
import type { Core } from './core';
import { Emitter, type SendOutlet } from './emitter';
import type { Gateway, GatewaySpec } from './gateway';
import type { Log } from './log';
import type { SendPlan } from './outbound/compose';
import { Intake } from './outbound/intake';
import { LiveProperties } from './outbound/origin';
import { Router } from './outbound/router';
import { Station } from './station';
import { TroubleLog } from './trouble-log';
import { nextTurn, Turn } from './turn';

/** Statuses follow the store at most this often. */
const STATUS_MS = 500;
/** On a shared store, the look for anything whose notification was missed. */
const SHARED_REVIEW_MS = 2000;

export interface PipelineOptions {
  /** Read each time the store is opened. It may throw for a bad setting. */
  store(): Omit<StoreOptions, 'instance'>;
  log: Log;
  providers?: readonly Provider[];
  openBackend?: OpenBackend;
}

/** One per process. It outlives deploys; its store is open while any node holds it. */
export class Pipeline implements Core {
  readonly turn = new Turn();
  readonly troubles = new TroubleLog();
  readonly stations = new Map<string, Station>();
  readonly router: Router = new Router(this);
  readonly intake: Intake;
  readonly emitter: Emitter;
  readonly providers: readonly Provider[];
  readonly log: Log;
  storeError: Failure | undefined;
  shared = false;
  allStarted = false;

  private readonly instance = newId();
  private readonly watchers = new Set<() => void>();
  private readonly statusAlarm = new Timer(() => void this.showStatus());
  private readonly reviewAlarm = new Timer(() => this.review());
  private current?: Store;
  private closed: Promise<void> = Promise.resolve();
  private users = 0;
  private deploying = true;

  constructor(private readonly options: PipelineOptions) {
    this.log = options.log;
    this.providers = options.providers ?? PROVIDERS;
    const live = new LiveProperties();
    this.intake = new Intake(this, live);
    this.emitter = new Emitter(this, live);
  }

  /** While nothing retains the pipeline, this is a closed store, whose calls fail. */
  get store(): Store {
    if (!this.current) void (this.current = this.open()).close();
    return this.current;
  }

  get paused(): boolean {
    return this.deploying || this.users === 0;
  }

  get inUse(): boolean {
    return this.users > 0;
  }

  isOpen(store: Store): boolean {
    return this.current === store && this.users > 0;
  }

  /** Keeps the store open until the function that it gives is called. The last call resolves once the store is shut. */
  retain(): () => Promise<void> {
    if (this.users++ === 0) this.current = this.open();
    let released: Promise<void> | undefined;
    return () => (released ??= this.release());
  }

  /** A deploy has begun: nothing is claimed or emitted until `resume`, while the set of nodes is incomplete. */
  pause(): void {
    this.deploying = true;
  }

  /** Unless every node has started, nothing is failed for want of its provider. */
  resume(allStarted: boolean = true): void {
    this.deploying = false;
    this.allStarted = allStarted;
    // Other instances must know of a new provider before they see its first message. The review repeats this.
    if (this.inUse) this.store.announce([...this.stations.keys()]).catch(() => undefined);
    this.review();
  }

  addStation(spec: GatewaySpec): { station: Station; remove(): Promise<void> } {
    const release = this.retain();
    const station = new Station(spec, this);
    this.stations.set(station.id, station);
    station.start();
    const remove = async (): Promise<void> => {
      if (this.stations.get(station.id) === station) this.stations.delete(station.id);
      await station.stop();
      await release();
    };
    return { station, remove };
  }

  addSendNode({ node, route }: SendPlan, outlet: SendOutlet): () => void {
    this.router.routes.set(node, route);
    this.emitter.sendNodes.set(node, outlet);
    return () => {
      this.router.routes.delete(node);
      this.emitter.sendNodes.delete(node);
    };
  }

  sharingAccount({ source }: Gateway): Gateway[] {
    return [...this.stations.values()]
      .flatMap(({ parts }) => parts?.gateway ?? [])
      .filter((peer) => peer.source.via.account === source.via.account);
  }

  hasListener(what: 'reports' | 'replies', providers: string[]): boolean {
    const listeners = what === 'reports' ? this.emitter.reportNodes : this.emitter.inboundNodes;
    return [...listeners].some(({ provider }) => !provider || providers.includes(provider));
  }

  /** `watcher` is called, at a bounded rate, when something that a status shows may have changed. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  changed(): void {
    for (const watcher of this.watchers) watcher();
  }

  recount(): void {
    if (this.inUse) this.statusAlarm.set(STATUS_MS);
  }

  private open(): Store {
    const { closed, options, instance } = this;
    return openStore(
      { signal: (signal) => this.hear(signal), health: (error) => this.setHealth(error) },
      async (listener) => {
        // The last holder of the file must have let go of it.
        await closed;
        const settings = options.store();
        this.shared = isShared(settings.location);
        return (options.openBackend ?? openBackend)({ ...settings, instance }, listener);
      },
    );
  }

  private async release(): Promise<void> {
    // Every holder waits for what is under way, since it may turn out to be the last.
    await nextTurn();
    if (this.deploying) await Promise.all([this.intake.idle(), this.emitter.idle()]);
    if (--this.users > 0) return;
    const store = this.current;
    this.statusAlarm.clear();
    this.reviewAlarm.clear();
    this.router.stop();
    this.storeError = undefined;
    this.closed = store?.close().catch(() => undefined) ?? this.closed;
    await this.closed;
  }

  private hear({ lanes, checks, events }: Signal): void {
    if (this.users === 0) return;
    this.router.noteWork(lanes);
    for (const id of checks) this.stations.get(id)?.parts?.checker.wake();
    if (events) this.emitter.wake();
    this.recount();
  }

  /** Takes up whatever the store holds: after a deploy, after a failure, and now and then on a shared store. */
  private review(): void {
    if (this.paused) return;
    this.router.refresh(true).then(
      () => {
        if (this.paused) return;
        this.router.sweep();
        this.emitter.wake();
        for (const station of this.stations.values()) station.parts?.checker.wake();
        if (this.shared) this.reviewAlarm.set(SHARED_REVIEW_MS);
        this.changed();
      },
      () => this.paused || this.reviewAlarm.set(STORE_RETRY_MS),
    );
  }

  private async showStatus(): Promise<void> {
    await this.router.refresh(false).catch(() => undefined);
    this.changed();
  }

  private setHealth(error: Failure | undefined): void {
    if (this.users === 0) return;
    if (error && !this.storeError) this.log.error(error.message);
    if (!error && this.storeError) this.log.info('The SMS store works again.');
    this.storeError = error;
    this.intake.enqueuer.wake();
    this.reviewAlarm.set(error ? STORE_RETRY_MS : 0);
    this.changed();
  }
}
