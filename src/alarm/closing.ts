import { type Alarm, type Alert, type Context, type Effect, isOpen } from './alarm';
import { reopen } from './escalation';
import { nextOfficeTime, waitForHours } from './keep-hours';

/** A warning's text may still wait for its group or a provider when the office closes, and must not leave in the night. */

const isOnItsWay = ({ owed, isQueued }: Alert): boolean => owed === 'alert' || isQueued === true;

/** Follows every event. Such a text is withdrawn, and the steps or the reminder start again when the office opens. */
export function keepForOpening(alarm: Alarm, context: Context): Effect[] {
  const { opensAt, closesAt } = alarm;
  alarm.closesAt = undefined;
  if (alarm.severity !== 'warning' || !isOpen(alarm) || alarm.silence || !alarm.alerts.some(isOnItsWay)) return [];
  if (nextOfficeTime(alarm, context) === undefined) {
    alarm.closesAt = context.office().closesAt;
    return [];
  }
  // A text that is being sent stays queued after its withdrawal, which must not be asked for again and again.
  const isWithdrawn = opensAt !== undefined && closesAt === undefined;
  if (isWithdrawn && !alarm.alerts.some(({ owed }) => owed === 'alert')) return [];
  if (alarm.reminding) alarm.reminding = undefined;
  else reopen(alarm);
  alarm.opensAt = opensAt;
  alarm.since.text = undefined;
  for (const alert of alarm.alerts) if (alert.owed === 'alert') alert.owed = alert.held = undefined;
  return [{ kind: 'withdraw', cause: 'hours' }, ...(waitForHours(alarm, context) ?? [])];
}
