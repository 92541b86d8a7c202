import type { Alarm, Context, Effect } from './alarm';
import { notify } from './notify';
import { waitForHours } from './keep-hours';
import type { Person } from './record';
import { emitAgain, note } from './story';
import { findPerson, isSameName } from './team';
import { stopWaiting, toMs, waitUntil } from './waits';

/** An alarm that is taken and not cleared asks its taker whether they keep it. With no answer, its steps start again. */

export function remind(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  // Reminders may have been switched off while it waited for the office hours.
  if (!plan.remindSeconds) {
    stopWaiting(alarm);
    return [];
  }
  const waiting = waitForHours(alarm, context);
  if (waiting) return waiting;

  const { name = '', number = '' } = alarm.by ?? {};
  const [taker = { name, number: '' }] = context.reach(findPerson(plan.team, name)?.name ?? number, 'flow').people;
  alarm.reminding = true;
  alarm.since.text = undefined;
  alarm.stepsBegun++;
  alarm.to = [taker];
  // Only the flow can ask somebody who took it from a dashboard.
  alarm.via = taker.number ? undefined : 'flow';
  alarm.waitMs = toMs(plan.steps[0]?.waitSeconds);
  waitUntil(alarm, now + alarm.waitMs, now);
  note(alarm, { at: now, event: 'reminded', via: alarm.via, who: [name] });
  return [...notify(alarm, 'alert', taker.number ? [taker] : [], context), emitAgain(alarm)];
}

export function isTaker({ by }: Alarm, { name, number }: Partial<Person>): boolean {
  return (!!number && number === by?.number) || (!!name && isSameName(name, by?.name ?? ''));
}
