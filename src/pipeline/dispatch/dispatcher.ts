import { Job } from '../../common/job';
import { BackgroundLog } from '../../common/log';
import type { Lane } from '../../outbox/lane';
import type { Account } from '../accounts/account';
import type { Close } from '../api';
import { AlertWatch } from './alert-watch';
import { Checker } from './checker';
import { announce, failOrphans } from './orphans';
import type { Dispatch } from './parts';
import { Prober } from './prober';
import { Sender } from './sender';

const STOP_LIMIT_MS = 9000;

/** Runs a sender, a checker and a prober for each account, and wakes the one that has work. */
export class Dispatcher {
  private readonly workers = new Map<string, { sender: Sender; checker: Checker; prober: Prober }>();
  private readonly orphans: Job;
  private readonly alerts: AlertWatch;

  constructor(private readonly deps: Dispatch) {
    this.orphans = new Job(deps, 'Failing the messages of deleted providers', () => failOrphans(deps));
    this.alerts = new AlertWatch(deps, ({ id }) => this.workers.get(id)?.sender.noteOverdue());
  }

  /** Gives the function that stops the account's workers. */
  add(account: Account): Close {
    const sender = new Sender(account, this.deps, this.alerts, () => this.wakeSenders());
    const checker = new Checker(account, this.deps);
    const prober = new Prober(account, this.deps);
    this.workers.set(account.id, { sender, checker, prober });
    return async () => {
      if (this.workers.get(account.id)?.sender === sender) this.workers.delete(account.id);
      await Promise.all([sender.stop(), checker.stop(), prober.stop()]);
    };
  }

  /** Unless they `haveGained` a message, the lanes were only found to hold some. */
  noteReady(lanes: readonly Lane[], haveGained: boolean = true): void {
    const { backlog, router, deploy } = this.deps;
    for (const lane of lanes) {
      this.alerts.noteReady(lane, haveGained);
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
    this.alerts.wake();
  }

  /** Other instances must know of a new provider before they see its first message. Each review repeats this. */
  announce(): void {
    announce(this.deps).catch(new BackgroundLog(this.deps.log, 'Announcing the nodes').failed);
  }

  /** Takes up whatever the store holds, in case a signal was missed. */
  async review(): Promise<void> {
    try {
      await this.deps.holds.load();
    } finally {
      // Alarms' texts leave even if the pauses cannot be read.
      this.noteReady(await this.deps.backlog.refresh(), false);
      for (const { prober } of this.workers.values()) prober.wake();
      this.orphans.run();
      this.noteChecks([...this.workers.keys()]);
    }
  }

  /** For when the store has been shut. */
  forgetLanes(): void {
    this.alerts.clear();
  }

  idle(): Promise<void> {
    return this.orphans.finish(STOP_LIMIT_MS);
  }
}
