import type { Alarm, Context, Effect } from './alarm';
import type { AlarmStep } from './steps';
import { emitAgain, note } from './story';
import { waitUntil } from './waits';

/** What the team's office hours mean for an alarm. A calendar that is wrong or never opens keeps nothing back. */

/** If no step applies at this hour, or the hours cannot be read, every step does. */
export function applies({ when }: AlarmStep, context: Context): boolean {
  if (when === undefined) return true;
  const { time } = context.office();
  return when === time || time === 'unknown' || context.plan.steps.every((step) => step.when === when);
}

/** When a warning may next tell somebody, if it may not now. */
export function nextOfficeTime({ severity }: Alarm, context: Context): number | undefined {
  return severity === 'warning' ? context.office().opensAt : undefined;
}

/** Has a warning wait for the office hours. Gives undefined if it need not. */
export function waitForHours(alarm: Alarm, context: Context): Effect[] | undefined {
  const before = alarm.opensAt;
  alarm.opensAt = nextOfficeTime(alarm, context);
  if (alarm.opensAt === undefined) return undefined;
  waitUntil(alarm, alarm.opensAt, context.now);
  alarm.to = alarm.via = undefined;
  if (before === undefined) note(alarm, { at: context.now, event: 'held', cause: 'hours' });
  return before === alarm.opensAt ? [] : [emitAgain(alarm)];
}

/** The clock or the calendar has changed, so a wait for the hours is worked out anew. */
export function lookAtHoursAgain(alarm: Alarm, now: number): void {
  if (alarm.opensAt !== undefined) waitUntil(alarm, now, now);
}
