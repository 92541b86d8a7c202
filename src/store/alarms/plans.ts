import { peopleOf, type Reach } from '../../message/alarm/steps';
import type { Transaction } from '../sql/transaction';
import { value } from '../sql/values';
import { type AlarmPlan, standInFrom, standInName } from './alarm';
import type { Context } from './rules';

/** Instances change alarms one at a time, so that an alarm that is raised on several at once is one alarm. */
export async function lockAlarms(tx: Transaction): Promise<void> {
  await tx.counters.lockAll();
}

export async function setAlarmPlans(tx: Transaction, plans: AlarmPlan[]): Promise<void> {
  for (const plan of plans) {
    tx.alarms.contexts.delete(plan.node);
    await tx.run(
      `INSERT INTO alarm_plans VALUES ($1, $2)
       ON CONFLICT (node) DO UPDATE SET plan = excluded.plan WHERE alarm_plans.plan <> excluded.plan`,
      plan.node,
      JSON.stringify(plan),
    );
  }
}

/** What the rules need to know for the alarms of a node. Undefined for a node that the store has never been told of. */
export async function contextOf(tx: Transaction, node: string): Promise<Context | undefined> {
  const known = tx.alarms.contexts.get(node);
  if (known) return known;
  const [json] = await tx.column<string>('SELECT plan FROM alarm_plans WHERE node = $1', node);
  if (json === undefined) return undefined;
  const plan = JSON.parse(json) as AlarmPlan;
  const standIn = plan.team && standInFrom(await value(tx, standInName(plan.team.id)));
  const { now } = tx;
  // Rotas and national numbers are slow to work out, and a flood of alarms asks for the same step again and again.
  const reached = new Map<string, Reach>();
  const reach = (to: string): Reach => {
    const found = reached.get(to) ?? peopleOf(to, { ...plan, standIn, now });
    reached.set(to, found);
    return found;
  };
  const context = { plan, now, reach };
  tx.alarms.contexts.set(node, context);
  return context;
}

/** Whether an alarm that texts through one of these providers waits for somebody to take it. */
export async function awaitsReply(tx: Transaction, providers: string[]): Promise<boolean> {
  const plans = await tx.column<string>(
    'SELECT plan FROM alarm_plans WHERE EXISTS (SELECT 1 FROM alarms WHERE stage IN (0, 1) AND alarms.node = alarm_plans.node)',
  );
  return plans.some((json) => (JSON.parse(json) as AlarmPlan).route.some((id) => providers.includes(id)));
}
