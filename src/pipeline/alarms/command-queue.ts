import { nextTurn } from '../../common/next-turn';
import { failureOf, SmsError } from '../../message/errors';
import type { AlarmCommand, AlarmPlan, CommandResult } from '../../store/alarms/alarm';
import type { Store } from '../../store/store';
import { Job } from '../common/job';

export const ALARM_COMMANDS_PER_CALL = 500;
/** While a shared store is away, this many commands wait for it in memory. */
const MAX_WAITING = 50_000;
const STOP_LIMIT_MS = 5000;

export interface CommandQueueDeps {
  store: Pick<Store, 'commandAlarms'>;
  planOf(node: string): Promise<AlarmPlan> | undefined;
  isOpen(): boolean;
  stored(): void;
}

interface Waiting {
  command: AlarmCommand | Promise<AlarmCommand>;
  node: string;
  /** For when a deploy removes the node before the command is stored. */
  plan: Promise<AlarmPlan> | undefined;
  resolve(result: CommandResult): void;
  reject(error: SmsError): void;
}

/** Stores commands in order, many to a call. One that the store refuses fails for its caller, and is still stored later. */
export class CommandQueue {
  private readonly waiting: Waiting[] = [];
  private readonly job = new Job(() => this.flush());

  constructor(private readonly deps: CommandQueueDeps) {}

  add(
    node: string,
    command: Waiting['command'],
    plan: Waiting['plan'] = this.deps.planOf(node),
  ): Promise<CommandResult> {
    if (this.waiting.length >= MAX_WAITING) {
      return Promise.reject(
        new SmsError(
          'queue_full',
          `${MAX_WAITING} changes of alarms are waiting for the store already. Check that it works.`,
        ),
      );
    }
    return new Promise((resolve, reject) => {
      this.waiting.push({ command, node, plan, resolve, reject });
      this.job.run();
    });
  }

  wake(): void {
    this.job.run();
  }

  idle(): Promise<void> {
    return this.job.finish(STOP_LIMIT_MS);
  }

  private async flush(): Promise<void> {
    const { store, planOf, isOpen, stored } = this.deps;
    // Commands that come in the same turn share a commit, and so a text.
    await nextTurn();
    while (this.waiting.length > 0 && isOpen()) {
      const batch = this.waiting.slice(0, ALARM_COMMANDS_PER_CALL);
      const commands = await Promise.all(batch.map(({ command }) => command));
      const plans = await Promise.all([...new Set(batch.map(({ node, plan }) => planOf(node) ?? plan))]);
      const results = await store
        .commandAlarms(
          plans.filter((plan) => plan !== undefined),
          commands,
        )
        .catch((cause) => this.failAll(cause));
      this.waiting.splice(0, batch.length).forEach(({ resolve }, index) => resolve(results[index] ?? 'unchanged'));
      stored();
    }
  }

  private failAll(cause: unknown): never {
    const { message } = failureOf(cause, 'store');
    const error = new SmsError(
      'store',
      `${message} The alarm waits in memory, and nobody is texted until the store works.`,
    );
    for (const { reject } of this.waiting) reject(error);
    throw error;
  }
}
