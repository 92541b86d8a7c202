import type { AlarmCommand, AlarmPlan, CommandResult } from '../../alarm/alarm';
import { InOrder, type MaybePromise, nextTurn } from '../../common/async';
import { failureOf, SmsError } from '../../common/errors';
import { Job } from '../../common/job';
import type { Services } from '../common/services';
import { type Caller, WaitingCommands } from './waiting-commands';

export const ALARM_COMMANDS_PER_CALL = 500;
/** While a shared store is away, this many commands wait for it in memory. */
const MAX_WAITING = 50_000;
const STOP_LIMIT_MS = 5000;

/** Stores commands in order, many to a call. One that the store refuses fails for its caller, and is still stored later. */
export class CommandQueue {
  private readonly waiting: WaitingCommands;
  /** A command may still be being prepared, and those after it keep their places. */
  private readonly order = new InOrder();
  /** The last call failed. */
  private isAway = false;
  private readonly job: Job;

  constructor(
    private readonly deps: Services,
    private readonly planOf: (node: string) => Promise<AlarmPlan> | undefined,
  ) {
    this.waiting = new WaitingCommands((id) => deps.live.release(id));
    this.job = new Job(deps, 'Storing changes of alarms', () => this.flush());
  }

  add(
    node: string,
    command: MaybePromise<AlarmCommand>,
    plan: Promise<AlarmPlan> | undefined = this.planOf(node),
  ): Promise<CommandResult> {
    this.job.run();
    return this.order.pass(
      command,
      (ready) => new Promise((resolve, reject) => this.admit(ready, plan, { resolve, reject })),
    );
  }

  wake(): void {
    this.job.run();
  }

  /** Waits a while for the commands that have come so far to be stored. */
  settled(): Promise<void> {
    return this.job.idle(STOP_LIMIT_MS);
  }

  idle(): Promise<void> {
    return this.job.finish(STOP_LIMIT_MS);
  }

  private admit(command: AlarmCommand, plan: Promise<AlarmPlan> | undefined, caller: Caller): void {
    const { waiting } = this;
    if (waiting.merge(command, caller)) return;
    if (waiting.size >= MAX_WAITING) {
      if (command.action === 'raise') this.deps.live.release(command.id);
      throw new SmsError(
        'queue_full',
        `${MAX_WAITING} changes of alarms are waiting for the store already. Check that it works.`,
      );
    }
    waiting.add(command, plan, caller);
    // A store that has gone silent fails no call, and shows only in the length of the queue.
    if (this.isAway || waiting.size > MAX_WAITING / 2) waiting.shorten(command);
  }

  private async flush(): Promise<void> {
    const { store, statusChanged } = this.deps;
    // Commands that come in the same turn share a commit, and so a text.
    await nextTurn();
    await this.order.idle();
    while (this.waiting.size > 0 && store.isOpen) {
      await this.waiting.store(ALARM_COMMANDS_PER_CALL, async (batch) => {
        const plans = await Promise.all([
          ...new Set(batch.map(({ command, plan }) => this.planOf(command.node) ?? plan)),
        ]);
        return store
          .commandAlarms(
            plans.filter((plan) => plan !== undefined),
            batch.map(({ command }) => command),
          )
          .catch((cause) => this.failAll(cause));
      });
      this.isAway = false;
      statusChanged();
    }
  }

  private failAll(cause: unknown): never {
    const { message } = failureOf(cause, 'store');
    const error = new SmsError(
      'store',
      `${message} The alarm waits in memory, and nobody is texted until the store works.`,
    );
    this.isAway = true;
    this.waiting.reject(error);
    throw error;
  }
}
