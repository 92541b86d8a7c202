import { nextTurn } from '../common/next-turn';
import type { Team } from '../message/alarm/team';
import type { Failure } from '../message/errors';
import type { PushRequest } from '../providers/adapter';
import type { ProviderDefinition } from '../providers/definition';
import { PROVIDERS } from '../providers/registry';
import type { Lane } from '../store/lane';
import type { Signal } from '../store/store';
import { Account } from './accounts/account';
import { Accounts } from './accounts/accounts';
import { Alarms } from './alarms/alarms';
import { EmergencyStore } from './alarms/emergency-store';
import type { AlarmNodeHandle, AlarmNodeSpec, AlarmOutlet } from './alarms/spec';
import type {
  Close,
  Heard,
  Listener,
  PipelineOptions,
  ProviderSpec,
  ProviderStatus,
  SendNodeHandle,
  SendNodeSpec,
  SendOutlet,
  WebhookAnswer,
} from './api';
import { Batcher } from './common/batcher';
import { Deploy, type SavedNodes } from './common/deploy';
import { Job } from './common/job';
import { LiveProperties } from './common/live-properties';
import { StatusWatchers } from './common/status-watchers';
import { StoreHolder } from './common/store-holder';
import { Backlog } from './dispatch/backlog';
import { Dispatcher } from './dispatch/dispatcher';
import { Holds } from './dispatch/holds';
import type { LaneOwner } from './dispatch/lane-owner';
import { Router } from './dispatch/router';
import { Emitter } from './events/emitter';
import { Pollers } from './inbound/pollers';
import { Receiver } from './inbound/receiver';
import { admitsWebhook, answerWebhook } from './inbound/webhook';
import { sendNodeOf } from './intake/composer';
import { Intake } from './intake/intake';
import { Operations } from './operations/operations';
import { Statuses } from './operations/statuses';

/** A notification from another instance can be missed, so a shared store is looked over this often. */
const SHARED_REVIEW_MS = 2000;

/** Every kind of provider, for the nodes that declare its settings. */
export const DEFINITIONS: readonly ProviderDefinition[] = PROVIDERS.map(({ definition }) => definition);

export { readStoreOptions } from '../store/options';
export { ALARM_COMMANDS_PER_CALL } from './alarms/command-queue';

/** The front door, and the only file that knows all the parts. There is one per process, and it outlives deploys. */
export class Pipeline {
  readonly operations: Operations;

  private readonly laneOwners = new Map<string, LaneOwner>();
  private readonly storeHolder: StoreHolder;
  private readonly emergency: EmergencyStore;
  private readonly deploy: Deploy;
  private readonly accounts: Accounts;
  private readonly intake: Intake;
  private readonly holds: Holds;
  private readonly backlog: Backlog;
  private readonly dispatcher: Dispatcher;
  private readonly receiver: Receiver;
  private readonly pollers: Pollers;
  private readonly emitter: Emitter;
  private readonly alarms: Alarms;
  private readonly statuses: Statuses;
  private readonly watchers = new StatusWatchers(() => [
    this.backlog.refresh(),
    this.alarms.refreshSummaries(),
    this.emergency.takeSnapshot(),
  ]);
  private readonly reviewJob = new Job(() => this.review());
  private readonly deployJob = new Job(() => this.saveDeployedNodes());

  constructor({ store: settings, log, providers = PROVIDERS, openBackend }: PipelineOptions) {
    const { laneOwners } = this;
    const batcher = new Batcher();
    const live = new LiveProperties();
    const signal = (work: Signal): void => this.takeUp(work);
    const health = (): void => this.storeHealthChanged();
    const changed = (): void => this.scheduleStatus();
    const retain = (): Close => this.retain();
    const alarmsInMemory = (): boolean => this.emergency.isActive;

    this.storeHolder = new StoreHolder({ settings, openBackend, listener: { signal, health }, log });
    const { storeHolder } = this;
    this.deploy = new Deploy(storeHolder);
    this.emergency = new EmergencyStore({ storeHolder, log, plans: () => this.alarms.plans, signal, switched: health });
    const { deploy, emergency } = this;
    const { store } = emergency;

    this.receiver = new Receiver({ store, batcher, alarmsInMemory });
    this.backlog = new Backlog(store);
    this.holds = new Holds({ store, laneOwners, deploy, changed: () => this.holdsChanged() });
    this.accounts = new Accounts({
      store,
      providers,
      alarmsInMemory,
      receive: (account, events) => this.receiver.receive(account, events),
      healthChanged: () => this.routesChanged(),
    });
    const { receiver, backlog, holds, accounts } = this;
    const router = new Router({ accounts, laneOwners, holds, deploy });
    const outbox = { accounts, laneOwners, backlog, holds, router };

    const expectIn = (lane: Lane): void => this.dispatcher.noteReady([lane]);
    this.intake = new Intake({ store, storeHolder, batcher, accounts, live, expectIn, enqueued: changed });
    this.dispatcher = new Dispatcher({ ...outbox, store, storeHolder, deploy, batcher, receiver, alarmsInMemory });
    this.alarms = new Alarms({ store, storeHolder, accounts, holds, live, log, alarmsInMemory, changed });
    const { alarms } = this;
    this.emitter = new Emitter({ store, deploy, live, log, emitAlarm: (event, origin) => alarms.emit(event, origin) });
    const { emitter } = this;
    this.pollers = new Pollers({ store, storeHolder, emergency, deploy, accounts, receiver, emitter, retain });
    this.statuses = new Statuses({ backlog, holds, router, deploy });
    this.operations = new Operations({
      ...outbox,
      store,
      storeHolder,
      deploy,
      providers,
      receiver,
      alarms,
      alarmsInMemory,
      retain,
    });
  }

  addProvider(spec: ProviderSpec): Close {
    const release = this.retain();
    const account = this.accounts.add(spec);
    const stop = account instanceof Account ? this.startAccount(account) : undefined;
    return async () => {
      this.accounts.remove(account);
      await stop?.();
      await release();
    };
  }

  addSendNode(spec: SendNodeSpec, outlet: SendOutlet): SendNodeHandle {
    const release = this.retain();
    const sendNode = sendNodeOf(spec, this.accounts);
    this.laneOwners.set(spec.node, spec);
    this.emitter.sendOutlets.set(spec.node, outlet);
    return {
      send: (request, callbacks) => this.intake.take(sendNode, request, callbacks),
      status: () => this.statuses.ofSendNode(sendNode),
      close: () => {
        this.laneOwners.delete(spec.node);
        this.emitter.sendOutlets.delete(spec.node);
        return release();
      },
    };
  }

  addTeam(team: Team): Close {
    this.alarms.teams.set(team.id, team);
    const release = this.retain();
    return () => {
      this.alarms.teams.delete(team.id);
      return release();
    };
  }

  addAlarmNode(spec: AlarmNodeSpec, outlet: AlarmOutlet): AlarmNodeHandle {
    const release = this.retain();
    this.laneOwners.set(spec.node, { route: spec.route, waitOnAccountFault: true, isAlarm: true });
    const close = (): Promise<void> => {
      this.laneOwners.delete(spec.node);
      this.alarms.remove(spec.node);
      return release();
    };
    return { ...this.alarms.add(spec, outlet), close };
  }

  listen<What extends keyof Heard>(what: What, listener: Listener<Heard[What]>): Close {
    const release = this.retain();
    this.emitter.listeners[what].add(listener);
    return () => {
      this.emitter.listeners[what].delete(listener);
      return release();
    };
  }

  /** Whether a provider node takes calls to this webhook with this secret. Rejects when that cannot be told. */
  async admitsWebhook(provider: string, endpoint: string, secret: string): Promise<boolean> {
    return admitsWebhook(this.accounts.mustBeUsable(provider), endpoint, secret);
  }

  /** Rejects when the call's events could not be stored. */
  async answerWebhook(provider: string, request: PushRequest): Promise<WebhookAnswer> {
    return answerWebhook(this.accounts.mustBeUsable(provider), request, this.receiver);
  }

  hasProvider(id: string): boolean {
    return this.accounts.get(id) !== undefined;
  }

  /** Throws if the provider node is not deployed. */
  requireProvider(id: string): void {
    this.accounts.mustBeDeployed(id);
  }

  /** Gives a function that reads a provider node's status. Throws if that node is not deployed. */
  providerStatus(id: string): () => ProviderStatus {
    const account = this.accounts.mustBeDeployed(id);
    return () => this.statuses.ofProvider(account);
  }

  providerStatuses(): ProviderStatus[] {
    return this.accounts.all.map(({ status }) => status);
  }

  /** Why the store is failing, while it is. */
  get storeError(): Failure | undefined {
    return this.storeHolder.error;
  }

  get inUse(): boolean {
    return this.storeHolder.isOpen;
  }

  /** `watcher` is called, at a bounded rate, when something that a status shows may have changed. */
  watch(watcher: () => void): () => void {
    return this.watchers.add(watcher);
  }

  /** Keeps the store open until the function that it gives is called. The last call resolves once the store is shut. */
  retain(): Close {
    this.storeHolder.retain();
    let released: Promise<void> | undefined;
    return () => (released ??= this.release());
  }

  beginDeploy(): void {
    this.deploy.phase = 'deploying';
  }

  /** Unless every node has started, nothing is failed for want of its provider. */
  endDeploy(allStarted: boolean = true, saved: SavedNodes = this.deploy.saved): void {
    this.deploy.phase = allStarted ? 'complete' : 'partlyStarted';
    this.deploy.saved = saved;
    this.holds.followHours();
    if (this.inUse) this.dispatcher.announce();
    this.deployJob.run();
    this.reviewJob.run();
  }

  /** For when the last SMS node has been deleted: what still waits can never be sent, and the log must say so. */
  async failStranded(): Promise<void> {
    const release = this.retain();
    // A store that fails has said so, and keeps its messages.
    await this.dispatcher.review().catch(() => undefined);
    await this.dispatcher.idle();
    this.emitter.wake();
    await this.emitter.idle();
    await release();
  }

  private startAccount(account: Account): Close {
    const stopDispatch = this.dispatcher.add(account);
    account.start();
    const stopPolling = this.pollers.add(account);
    return async () => {
      await Promise.allSettled([stopDispatch(), stopPolling(), account.stop()]);
      await this.receiver.idle();
      account.health.stop();
    };
  }

  private async release(): Promise<void> {
    await nextTurn();
    // During a deploy any release may turn out to be the one that closes the store, so each waits for the work in progress.
    if (this.deploy.phase === 'deploying')
      await Promise.all([this.intake.idle(), this.alarms.commands.idle(), this.emitter.idle()]);
    const released = this.storeHolder.release();
    if (!this.inUse) {
      this.watchers.stop();
      this.backlog.clear();
    }
    await released;
  }

  /** Wakes the parts for which a commit has left work. */
  private takeUp({ lanes, checks, events, recalled }: Signal): void {
    if (recalled) this.dispatcher.recall(recalled);
    this.dispatcher.noteReady(lanes);
    this.dispatcher.noteChecks(checks);
    if (events) this.emitter.wake();
    this.scheduleStatus();
  }

  /** Takes up whatever the store holds: after a deploy, after a failure, and now and then on a shared store. */
  private async review(): Promise<void> {
    if (this.deploy.isSuspended) return;
    if (this.storeError) await this.emergency.takeOverIfNeeded();
    await this.dispatcher.review();
    this.emitter.wake();
    this.scheduleStatus();
    if (this.storeHolder.shared) this.reviewJob.runIn(SHARED_REVIEW_MS);
    this.watchers.notify();
  }

  /** Tells the store what it must know of the deployed nodes. */
  private async saveDeployedNodes(): Promise<void> {
    if (this.deploy.isSuspended) return;
    await this.alarms.storePlans();
    await this.pollers.noteListeners();
  }

  private storeHealthChanged(): void {
    this.intake.wake();
    this.deployJob.runIn(0);
    this.reviewJob.runIn(0);
    this.watchers.notify();
  }

  private holdsChanged(): void {
    this.routesChanged();
    // A lane that was held in part may have been taken for empty.
    this.reviewJob.runIn(0);
  }

  private routesChanged(): void {
    this.dispatcher.wakeSenders();
    this.watchers.notify();
  }

  private scheduleStatus(): void {
    if (this.inUse) this.watchers.refreshSoon();
  }
}
