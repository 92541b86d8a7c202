import { nextTurn } from '../common/next-turn';
import type { Team } from '../message/alarm/team';
import type { Failure } from '../message/errors';
import type { PushRequest } from '../providers/adapter';
import type { ProviderDefinition } from '../providers/definition';
import { PROVIDERS } from '../providers/registry';
import type { Signal, StoreListener } from '../store/store';
import { Account } from './accounts/account';
import { Accounts, type DeployedAccount } from './accounts/accounts';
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
import { Holds, type SendingNode } from './dispatch/holds';
import { Router } from './dispatch/router';
import { Emitter } from './events/emitter';
import { noteListeners } from './inbound/listening';
import { Poller, type PollerDeps } from './inbound/poller';
import { Receiver } from './inbound/receiver';
import { admitsWebhook, answerWebhook } from './inbound/webhook';
import { sendNodeOf } from './intake/composer';
import { Enqueuer } from './intake/enqueuer';
import { Intake } from './intake/intake';
import { Operations } from './operations/operations';
import { backlogOf } from './operations/overview';

/** A notification from another instance can be missed, so a shared store is looked over this often. */
const SHARED_REVIEW_MS = 2000;

/** Every kind of provider, for the nodes that declare its settings. */
export const DEFINITIONS: readonly ProviderDefinition[] = PROVIDERS.map(({ definition }) => definition);

export { readStoreOptions } from '../store/options';

/** The front door, and the only file that knows all the parts. There is one per process, and it outlives deploys. */
export class Pipeline {
  readonly operations: Operations;

  private readonly storeHolder: StoreHolder;
  private readonly deploy: Deploy;
  private readonly holds: Holds;
  private readonly sendNodes = new Map<string, SendingNode>();
  private readonly emergency: EmergencyStore;
  private readonly alarms: Alarms;
  private readonly accounts: Accounts;
  private readonly enqueuer: Enqueuer;
  private readonly intake: Intake;
  private readonly router: Router;
  private readonly backlog: Backlog;
  private readonly dispatcher: Dispatcher;
  private readonly receiver: Receiver;
  private readonly emitter: Emitter;
  private readonly pollerDeps: PollerDeps;
  private readonly watchers = new StatusWatchers(() => [
    this.backlog.refresh(),
    this.alarms.refreshSummaries(),
    this.emergency.takeSnapshot(),
  ]);
  private readonly reviewJob = new Job(() => this.review());
  private readonly deployJob = new Job(() => this.storeDeploy());

  constructor({ store: settings, log, providers = PROVIDERS, openBackend }: PipelineOptions) {
    const listener: StoreListener = { signal: (signal) => this.hear(signal), health: () => this.storeHealthChanged() };
    const storeState = (this.storeHolder = new StoreHolder({ settings, openBackend, listener, log }));
    const deploy = (this.deploy = new Deploy(storeState));
    const emergency = (this.emergency = new EmergencyStore({
      storeState,
      log,
      plans: () => this.alarms.plans,
      signal: listener.signal,
      switched: () => this.storeHealthChanged(),
    }));
    const common = {
      store: emergency.store,
      isInMemory: () => emergency.isActive,
      canKeepPageInMemory: () => emergency.hasRoom,
      storeState,
      deploy,
      sendNodes: this.sendNodes,
      log,
      providers,
      batcher: new Batcher(),
      live: new LiveProperties(),
      isPaused: () => this.deploy.isPaused,
      isDeployComplete: () => this.deploy.isComplete,
      isStoreFailing: () => storeState.error !== undefined,
      watchOpening: () => storeState.watchOpening(),
      retain: () => this.retain(),
      announce: () => this.announce(),
    };
    const receiver = (this.receiver = new Receiver(common));
    const accounts = (this.accounts = new Accounts({
      ...common,
      receive: (account, events) => receiver.receive(account, events),
      healthChanged: () => this.routesChanged(),
    }));
    const holds = (this.holds = new Holds({ ...common, changed: () => this.holdsChanged() }));
    const router = (this.router = new Router({ ...common, accounts, holds }));
    const backlog = (this.backlog = new Backlog(common.store));
    const alarms = (this.alarms = new Alarms({ ...common, accounts, holds, changed: () => this.scheduleStatus() }));
    const parts = { ...common, receiver, accounts, router, backlog, holds, alarms };
    this.dispatcher = new Dispatcher(parts);
    this.enqueuer = new Enqueuer({
      ...common,
      expect: (lane) => this.dispatcher.noteReady([lane]),
      enqueued: () => this.scheduleStatus(),
    });
    this.intake = new Intake({ ...parts, enqueuer: this.enqueuer });
    this.emitter = new Emitter({ ...common, emitAlarm: (event, origin) => alarms.emit(event, origin) });
    this.pollerDeps = { ...parts, hasListener: (what, ids) => this.emitter.hasListener(what, ids) };
    this.operations = new Operations(parts);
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
    const sendNode = sendNodeOf(
      spec,
      spec.route.flatMap((id) => this.accounts.get(id) ?? []),
    );
    this.sendNodes.set(spec.node, spec);
    this.emitter.sendNodes.set(spec.node, outlet);
    return {
      send: (request, callbacks) => this.intake.take(sendNode, request, callbacks),
      status: () => {
        const [first] = sendNode.accounts;
        const serving = this.router.choose(spec) ?? first;
        const backlog = backlogOf({ backlog: this.backlog, holds: this.holds, deploy: this.deploy }, spec.node);
        return { ...backlog, provider: serving && this.statusOf(serving), onFallback: serving !== first };
      },
      close: () => {
        this.sendNodes.delete(spec.node);
        this.emitter.sendNodes.delete(spec.node);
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
    this.sendNodes.set(spec.node, { route: spec.route, waitOnAccountFault: true, isAlarm: true });
    const close = (): Promise<void> => {
      this.sendNodes.delete(spec.node);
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
    return () => this.statusOf(account);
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
    this.storeHolder.hold();
    let released: Promise<void> | undefined;
    return () => (released ??= this.release());
  }

  beginDeploy(): void {
    this.deploy.phase = 'running';
  }

  /** Unless every node has started, nothing is failed for want of its provider. */
  endDeploy(allStarted: boolean = true, saved: SavedNodes = this.deploy.saved): void {
    this.deploy.phase = allStarted ? 'complete' : 'incomplete';
    this.deploy.saved = saved;
    this.holds.followHours();
    // Other instances must know of a new provider before they see its first message. The review repeats this.
    if (this.inUse) this.announce().catch(() => undefined);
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

  private statusOf({ id, status }: DeployedAccount): ProviderStatus {
    return this.holds.isProviderPaused(id) ? { ...status, state: 'paused' } : status;
  }

  private announce(): Promise<string[]> {
    return this.emergency.store.announce(this.accounts.ids, [...this.sendNodes.keys()]);
  }

  private startAccount(account: Account): Close {
    const stopDispatch = this.dispatcher.add(account);
    const poller = new Poller(account, this.pollerDeps);
    account.start();
    poller.start();
    return async () => {
      await Promise.allSettled([stopDispatch(), poller.stop(), account.stop()]);
      await this.receiver.idle();
      account.health.stop();
    };
  }

  private async release(): Promise<void> {
    // Every holder waits for the work in progress, since it may turn out to be the last.
    await nextTurn();
    if (this.deploy.phase === 'running')
      await Promise.all([this.intake.idle(), this.alarms.commands.idle(), this.emitter.idle()]);
    const released = this.storeHolder.release();
    if (!this.inUse) {
      this.watchers.stop();
      this.backlog.clear();
    }
    await released;
  }

  private hear({ lanes, checks, events, recalled }: Signal): void {
    if (recalled) this.dispatcher.recall(recalled);
    this.dispatcher.noteReady(lanes);
    this.dispatcher.noteChecks(checks);
    if (events) this.emitter.wake();
    this.scheduleStatus();
  }

  /** Takes up whatever the store holds: after a deploy, after a failure, and now and then on a shared store. */
  private async review(): Promise<void> {
    if (this.deploy.isPaused) return;
    if (this.storeError) await this.emergency.standIn();
    await this.dispatcher.review();
    this.emitter.wake();
    this.scheduleStatus();
    if (this.storeHolder.shared) this.reviewJob.runIn(SHARED_REVIEW_MS);
    this.watchers.notify();
  }

  /** Tells the store what it must know of the deployed nodes. */
  private async storeDeploy(): Promise<void> {
    if (this.deploy.isPaused) return;
    await this.alarms.storePlans();
    await noteListeners(this.pollerDeps, () => this.deploy.isComplete);
  }

  private storeHealthChanged(): void {
    this.enqueuer.wake();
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
