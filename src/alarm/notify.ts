import { type Alarm, type Alert, type Context, type Effect, type GroupWait, isOpen, type OwedKind } from './alarm';
import { nextOfficeTime } from './keep-hours';
import type { HoldCause, Person } from './record';
import { note } from './story';
import { toMs } from './waits';
import { MAX_LINES } from './wording';

/** Whether and whom to notify. Every text that an alarm causes by itself passes through this file, from top to bottom. */

/** A text that somebody may be owed. */
interface Notice {
  kind: OwedKind;
  alarm: Alarm;
  person: Person;
  context: Context;
}

/** Each stage is a reason not to notify somebody, and gives true where it holds. Add a new reason here. */
const STAGES: ((notice: Notice) => boolean)[] = [
  function alarmWasReplaced({ alarm }) {
    return alarm.superseded === true;
  },
  function alarmIsSilenced({ alarm }) {
    return alarm.silence !== undefined;
  },
  function warningIsOutsideOfficeHours({ alarm, context }) {
    return nextOfficeTime(alarm, context) !== undefined;
  },
  function kindIsSwitchedOff({ kind, context: { plan } }) {
    return (kind === 'taken' && !plan.tellOthers) || (kind === 'cleared' && !plan.tellCleared);
  },
  function neverHeardOfTheAlarm({ kind, alarm, person }) {
    return kind !== 'alert' && !wasTold(alarm, person.number);
  },
  function tookItThemselves({ kind, alarm, person }) {
    return kind === 'taken' && alarm.by?.number === person.number;
  },
  function earlierAlertHasNotLeft({ kind, alarm, person }) {
    return kind === 'alert' && alarm.alerts.some((alert) => alert.number === person.number && isUnsent(alert));
  },
];

/** Notes the text that each of the people is owed, unless a stage holds it back. */
export function notify(alarm: Alarm, kind: OwedKind, people: Person[], context: Context): Effect[] {
  const effects: Effect[] = [];
  for (const person of new Map(people.map((one) => [one.number, one])).values()) {
    if (STAGES.some((holds) => holds({ kind, alarm, person, context }))) continue;
    const { number } = person;
    const told = alarm.alerts.find((alert) => alert.number === number && alert.toldAt !== undefined);
    // A notice goes with the alert that first told them, and takes the place of an earlier one that is still owed.
    if (kind !== 'alert' && told) told.owed = kind;
    else alertAnew(alarm, person, context);
    effects.push({ kind: 'write', group: { node: alarm.node, number, kind } });
  }
  return effects;
}

/** What those who were told of an alarm hear once it is no longer open. */
export function noticeOfEnd(alarm: Alarm, people: Person[], context: Context): Effect[] {
  return alarm.state === 'taken' || alarm.state === 'cleared' ? notify(alarm, alarm.state, people, context) : [];
}

function alertAnew(alarm: Alarm, { name, number }: Person, { groupWaits, now }: Context): void {
  const alert = addAlert(alarm, { name, number, step: alarm.stepsBegun, round: alarm.round });
  const wait = groupWaits.get(number);
  if (!wait || !mustWait('alert', wait, [alarm.id], now)) alarm.since.text ??= now;
  else hold(alarm, alert, 'group', undefined, now);
}

/** An alarm may go round a thousand times, so it keeps only so many alerts for each person. */
const ALERTS_KEPT = 6;

export function addAlert(alarm: Alarm, given: Person & Pick<Alert, 'step' | 'round' | 'failedBy'>): Alert {
  const { name, number, step, round, failedBy } = given;
  const serial = (alarm.alerts.at(-1)?.serial ?? 0) + 1;
  const alert: Alert = { name, number, serial, step, round, failedBy, owed: 'alert', simulated: false, failed: false };
  const earlier = alarm.alerts.filter((other) => other.number === number);
  if (earlier.length >= ALERTS_KEPT) {
    const firstTold = earlier.find(({ toldAt, sent }) => sent && toldAt !== undefined);
    const oldest = earlier.find((other) => other !== firstTold && !other.owed && !other.isQueued);
    alarm.alerts = alarm.alerts.filter((other) => other !== oldest);
  }
  alarm.alerts.push(alert);
  return alert;
}

/** The story says once for each cause that a text has not left. */
export function hold(alarm: Alarm, alert: Alert, cause: HoldCause, detail: string | undefined, now: number): void {
  if (alert.held === cause || !isOpen(alarm)) return;
  alert.held = cause;
  note(alarm, { at: now, event: 'held', cause, who: [alert.name], detail });
}

export function wasTold({ alerts }: Alarm, number: string): boolean {
  return alerts.some((alert) => alert.number === number && alert.toldAt !== undefined);
}

export function isUnsent({ toldAt, owed, isQueued }: Alert): boolean {
  return toldAt === undefined && (owed !== undefined || isQueued === true);
}

/** What is owed waits for its group. `owed` are the ids of the alarms that the next text would be about. */
export function mustWait(kind: OwedKind, wait: GroupWait, owed: string[], now: number): boolean {
  // The next round of the very same alarm is no further alarm.
  const isRepeat = kind === 'alert' && owed.some((id) => id === wait.lone);
  return wait.until > now && !isRepeat;
}

export function waitAfterText(named: string[], { plan, now }: Context): GroupWait | undefined {
  if (plan.groupSeconds === 0) return undefined;
  return { until: now + toMs(plan.groupSeconds), lone: named.length === 1 ? named[0] : undefined };
}

/** Many alarms tend to clear one after another, and a text about them all is not written anew for each. */
const REWRITE_PAUSE_MS = 2000;

/** For a text that has been withdrawn or has failed, and is owed again for so many alarms. */
export function waitBeforeRewrite(stillOwed: number, now: number): GroupWait | undefined {
  return stillOwed > MAX_LINES ? { until: now + REWRITE_PAUSE_MS } : undefined;
}
