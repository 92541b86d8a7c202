import { withoutPadding } from '../sms/padding';
import type { Alarm, AlarmPlan } from './alarm';

/** Version 2 of the store kept only `stepsBegun`, and began each step with the line `alerted`. */
export function upgradeAlarm(alarm: Alarm, { steps }: Pick<AlarmPlan, 'steps'>): void {
  const { stepsBegun, due, story, raisedAt } = alarm;
  const length = Math.max(1, steps.length);
  const roundOf = (step: number): number => Math.max(1, Math.ceil(step / length));
  const begun = story.findLast(({ event }) => event === 'alerted')?.at ?? raisedAt;
  alarm.step = stepsBegun === 0 ? 0 : ((stepsBegun - 1) % length) + 1;
  alarm.round = roundOf(stepsBegun);
  // Its clear now comes without a PLC's padding.
  if (alarm.key.includes('\0')) alarm.key = withoutPadding(alarm.key).trim();
  alarm.since = { due: begun, rest: alarm.takenAt ?? alarm.unansweredAt };
  if (alarm.state === 'cleared' && stepsBegun === 0) alarm.clearedQuietly = true;
  if (due !== undefined) alarm.waitMs = due - begun;
  for (const alert of alarm.alerts) alert.round = roundOf(alert.step);
}
