import type { Lane } from '../../store/lane';
import type { Account } from '../accounts/account';
import type { Close } from '../api';
import { Job } from '../common/job';
import type { Backlog } from './backlog';
import { Checker, type CheckerDeps } from './checker';
import { failOrphans, type OrphanDeps } from './orphans';
import type { Router } from './router';
import { Sender, type SenderDeps } from './sender';

const STOP_LIMIT_MS = 9000;

export interface DispatcherDeps extends Omit<SenderDeps & CheckerDeps & OrphanDeps, 'wakeSenders'> {
  router: Router;
  backlog: Backlog;
}

/** Runs a sender and a checker for each account, and wakes the one that has work. */
export class Dispatcher {
  private readonly workers = new Map<string, { sender: Sender; checker: Checker }>();
  private readonly orphans = new Job(() => failOrphans(this.deps));

  constructor(private readonly deps: DispatcherDeps) {}

  /** Gives the function that stops the account's workers. */
  add(account: Account): Close {
    const sender = new Sender(account, { ...this.deps, wakeSenders: () => this.wakeSenders() });
    const checker = new Checker(account, this.deps);
    this.workers.set(account.id, { sender, checker });
    return async () => {
      if (this.workers.get(account.id)?.sender === sender) this.workers.delete(account.id);
      await Promise.all([sender.stop(), checker.stop()]);
    };
  }

  noteReady(lanes: readonly Lane[]): void {
    const { backlog, router, isPaused } = this.deps;
    for (const lane of lanes) {
      backlog.markReady(lane);
      if (isPaused()) continue;
      const account = router.choose(lane);
      if (account) this.workers.get(account.id)?.sender.wake();
      else if (router.candidates(lane).length === 0) this.orphans.run();
    }
  }

  noteChecks(providers: readonly string[]): void {
    for (const id of providers) this.workers.get(id)?.checker.wake();
  }

  /** Lets every sender look for work, after something changed who should serve which lane. */
  wakeSenders(): void {
    for (const { sender } of this.workers.values()) sender.wake();
  }

  /** Takes up whatever the store holds, in case a signal was missed. */
  async review(): Promise<void> {
    this.noteReady(await this.deps.backlog.refresh());
    this.orphans.run();
    this.noteChecks([...this.workers.keys()]);
  }

  idle(): Promise<void> {
    return this.orphans.finish(STOP_LIMIT_MS);
  }
}
