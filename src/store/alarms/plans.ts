import type { AlarmPlan, Context } from '../../alarm/alarm';
import { isReplanned } from '../../alarm/escalation';
import { toMs } from '../../alarm/waits';
import { DAY_MS } from '../../common/time';
import type { Transaction } from '../engine/transaction';
import { followTeam, noteTeam } from './journal-rows';
import { apply, loadAlarms, saveAlarms } from './rows';
import { contextOf, lockAlarms, workOf } from './work';

/** A node's plan is kept for as long as it has alarms. Every command brings it along. */

/** Every stage is named, so that the index `alarms_stage` serves. What is added must suggest no other index. */
const OF_NODE = (node: string): string => `FROM alarms WHERE stage IN (0, 1, 2) AND alarms.node = ${node}`;

/** Stores the plans, and has the alarms follow those that were edited. */
export async function setAlarmPlans(tx: Transaction, plans: AlarmPlan[]): Promise<void> {
  for (const plan of plans) {
    const { node } = plan;
    const json = JSON.stringify(plan);
    const before = (await contextOf(tx, node))?.plan;
    if (JSON.stringify(before) === json) continue;
    await lockAlarms(tx);
    // They are read under the plan that they have followed so far.
    const ids =
      before && isReplanned(before, plan)
        ? await tx.column<string>(`SELECT id ${OF_NODE('$1')} AND coalesce(slot, '') <> ''`, node)
        : [];
    const loaded = await loadAlarms(tx, 'id', ids);
    workOf(tx).contexts.delete(node);
    await tx.run(
      'INSERT INTO alarm_plans VALUES ($1, $2) ON CONFLICT (node) DO UPDATE SET plan = excluded.plan',
      node,
      json,
    );
    await noteTeam(tx, plan);
    const context = await contextOf(tx, node);
    if (!before || !context) continue;
    for (const one of loaded) {
      one.context = context;
      apply(one, { type: 'replan', before });
    }
    await saveAlarms(tx, loaded);
    await shortenWaits(tx, context);
  }
}

export async function alarmPlan(tx: Transaction, node: string): Promise<AlarmPlan | undefined> {
  return (await contextOf(tx, node))?.plan;
}

/** After a deploy. */
export async function followPlans(tx: Transaction, plans: AlarmPlan[]): Promise<void> {
  await lockAlarms(tx);
  const inUse: AlarmPlan[] = [];
  for (const plan of plans)
    if ((await tx.query(`SELECT 1 ${OF_NODE('$1')} LIMIT 1`, plan.node)).length > 0) inUse.push(plan);
    else await followTeam(tx, plan);
  await setAlarmPlans(tx, inUse);
  await purgePlans(tx);
}

/** A plan holds names and numbers, so it does not outlast its alarms. */
export async function purgePlans(tx: Transaction): Promise<void> {
  await lockAlarms(tx);
  workOf(tx).contexts.clear();
  await tx.run(`DELETE FROM alarm_plans WHERE NOT EXISTS (SELECT 1 ${OF_NODE('alarm_plans.node')})`);
}

/** No group waits longer than its node says, whether that was edited or the clock is behind. */
export async function shortenWaits(tx: Transaction, { plan, now, groupWaits }: Context): Promise<void> {
  const latest = now + toMs(plan.groupSeconds);
  for (const wait of groupWaits.values()) wait.until = Math.min(wait.until, latest);
  await tx.run('UPDATE alarm_groups SET until = $2 WHERE node = $1 AND until > $2', plan.node, latest);
  tx.wakeBy(latest);
}

/** Whether an alarm that texts through one of these providers waits to be taken, or is recent and may be silenced. */
export async function awaitsReply(tx: Transaction, providers: string[]): Promise<boolean> {
  const ofNode = 'SELECT 1 FROM alarms WHERE alarms.node = alarm_plans.node';
  const plans = await tx.query<[string, number | null, number | null]>(
    `SELECT plan, (${ofNode} AND stage IN (0, 1) LIMIT 1), (${ofNode} AND stage = 2 AND raised_at > $1 LIMIT 1) FROM alarm_plans`,
    tx.now - DAY_MS,
  );
  return plans.some(([json, isOpen, isRecent]) => {
    const { route, silenceWords = [] } = JSON.parse(json) as AlarmPlan;
    return (isOpen || (isRecent && silenceWords.length > 0)) && route.some((id) => providers.includes(id));
  });
}
