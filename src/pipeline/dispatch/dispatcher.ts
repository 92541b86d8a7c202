import type { Lane } from '../../store/lane';
import type { Account } from '../accounts/account';
import type { Close } from '../api';
import { Job } from '../common/job';
import type { Backlog } from './backlog';
import { Checker, type CheckerDeps } from './checker';
import type { Holds } from './holds';
import { announce, failOrphans, type OrphanDeps } from './orphans';
import { Prober, type ProberDeps } from './prober';
import type { Router } from './router';
import { Sender, type SenderDeps } from './sender';

const STOP_LIMIT_MS = 9000;

export interface DispatcherDeps extends Omit<SenderDeps & CheckerDeps & ProberDeps & OrphanDeps, 'wakeSenders'> {
  router: Router;
  backlog: Backlog;
  holds: Holds;
  /** The store is failing, and holds nothing that could be sent but the alarms in memory. */
  alarmsInMemory(): boolean;
}

/** Runs a sender, a checker and a prober for each account, and wakes the one that has work. */
export class Dispatcher {
  private readonly workers = new Map<string, { sender: Sender; checker: Checker; prober: Prober }>();
  private readonly orphans = new Job(() => failOrphans(this.deps));

  constructor(private readonly deps: DispatcherDeps) {}

  /** Gives the function that stops the account's workers. */
  add(account: Account): Close {
    const sender = new Sender(account, { ...this.deps, wakeSenders: () => this.wakeSenders() });
    const checker = new Checker(account, this.deps);
    const prober = new Prober(account, this.deps);
    this.workers.set(account.id, { sender, checker, prober });
    return async () => {
      if (this.workers.get(account.id)?.sender === sender) this.workers.delete(account.id);
      await Promise.all([sender.stop(), checker.stop(), prober.stop()]);
    };
  }

  noteReady(lanes: readonly Lane[]): void {
    const { backlog, router, deploy } = this.deps;
    for (const lane of lanes) {
      backlog.markReady(lane);
      if (deploy.isSuspended) continue;
      if (lane.routing?.resend) for (const { prober } of this.workers.values()) prober.wake();
      const account = router.choose(lane);
      if (account) this.workers.get(account.id)?.sender.wake();
      else if (router.candidates(lane).length === 0) this.orphans.run();
    }
  }

  recall(seqs: readonly number[]): void {
    for (const { sender } of this.workers.values()) sender.recall(seqs);
  }

  noteChecks(providers: readonly string[]): void {
    for (const id of providers) this.workers.get(id)?.checker.wake();
  }

  /** Lets every sender look for work, after something changed who should serve which lane. */
  wakeSenders(): void {
    for (const { sender, prober } of this.workers.values()) {
      sender.reroute();
      prober.wake();
    }
  }

  /** Other instances must know of a new provider before they see its first message. Each review repeats this. */
  announce(): void {
    announce(this.deps).catch(() => undefined);
  }

  /** Takes up whatever the store holds, in case a signal was missed. */
  async review(): Promise<void> {
    if (!this.deps.alarmsInMemory()) await this.deps.holds.load();
    this.noteReady(await this.deps.backlog.refresh());
    this.orphans.run();
    this.noteChecks([...this.workers.keys()]);
  }

  idle(): Promise<void> {
    return this.orphans.finish(STOP_LIMIT_MS);
  }
}
