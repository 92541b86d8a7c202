import { ALARMS } from '../events';
import type { Transaction } from '../sql/transaction';
import type { Alarm } from './alarm';
import { addAlerts, type Alert, closeAlerts } from './alerts';
import { type Loaded, writeAlarms } from './rows';
import { isOpen } from './rules';

/** Stores changed alarms, with the alerts, withdrawals and events that the rules asked for. */
export async function saveAlarms(tx: Transaction, loaded: Loaded[]): Promise<void> {
  const alerts: Alert[] = [];
  const closed = new Set<Loaded>();
  const problems = new Set<string>();
  for (const entry of loaded) {
    const { alarm, origin, effects } = entry;
    const { id, node, home } = alarm;
    for (const effect of effects.splice(0)) {
      if (effect.kind === 'emit') {
        tx.events.add(ALARMS, { node, id, alarm: effect.record }, { owner: node, origin, home });
      } else if (effect.kind === 'alert') {
        if (isOpen(alarm)) alerts.push(...effect.people.map((person) => ({ alarm, person })));
      } else if (effect.kind === 'close') {
        closed.add(entry);
      } else if (!problems.has(node + effect.detail)) {
        // A flood of alarms meets the same problem, which is logged once.
        problems.add(node + effect.detail);
        reportProblem(tx, alarm, effect.detail);
      }
    }
  }
  await writeAlarms(tx, loaded);
  await addAlerts(tx, alerts);
  await closeAlerts(tx, [...closed]);
}

export function reportProblem(tx: Transaction, { node, id }: Pick<Alarm, 'node' | 'id'>, problem: string): void {
  tx.events.add(ALARMS, { node, id, problem }, { owner: node });
}
