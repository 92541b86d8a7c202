import { type Alarm, type AlarmCommand, type AlarmPlan, type Context, type Effect, isCurrent, isOpen } from './alarm';
import { followText, holdQueued } from './delivery';
import { endWait, moveOnIfInVain, nextStep, release, replan, restartIfItCan, retry, toldNobody } from './escalation';
import { noticeOfEnd } from './notify';
import type { HoldCause, Person } from './record';
import { emit, enter, note, recordOf } from './story';
import type { TextNews } from './text';
import { clearsAt, followClock, restartWaitsAhead, toMs, UNSENT_AFTER_MS, unsentAt, waitUntil } from './waits';

/** The life of one alarm. `advance` changes the alarm that it is given and nothing else, and says what must follow. */

/** A key chatters from this raise on, if they all come within `chatterSeconds`. */
const RAISES_TO_CHATTER = 3;

/** What can happen to an alarm. */
export type AlarmEvent =
  | { type: 'start' }
  /** Its key was raised again, so many times. */
  | { type: 'repeat'; times: number; filled?: Alarm['filled'] }
  /** One of its waits may be over. */
  | { type: 'wake' }
  | { type: 'take'; by: Partial<Person> }
  | { type: 'decline'; by: Person }
  /** A person's clear counts at once, also for an alarm that chatters. */
  | { type: 'clear'; byHand: boolean }
  /** A new alarm takes over its key. */
  | { type: 'supersede' }
  /** Its node or its team was edited. */
  | { type: 'replan'; before: AlarmPlan }
  /** A group has let its text to this number go. */
  | { type: 'release'; number: string }
  /** Its queued texts cannot leave. */
  | { type: 'hold'; cause: HoldCause; detail: string }
  /** Something became of a text that alerts somebody to it. */
  | { type: 'text'; news: TextNews }
  /** The clock was set, and the times from `from` to `to` were read before that. */
  | { type: 'clockStep'; byMs: number; from: number; to: number }
  /** The computer has started, and its clock is behind the alarm's last change. */
  | { type: 'clockBehind' };

export function advance(alarm: Alarm, event: AlarmEvent, context: Context): Effect[] {
  const { now } = context;
  switch (event.type) {
    case 'start':
      return start(alarm, context);
    case 'repeat':
      alarm.count += event.times;
      alarm.since.quiet = undefined;
      // A placeholder that named nobody may do so now.
      if (toldNobody(alarm)) alarm.filled = event.filled ?? alarm.filled;
      return restartIfItCan(alarm, context);
    case 'wake':
      return wake(alarm, context);
    case 'take':
      return take(alarm, event.by, context);
    case 'decline':
      return decline(alarm, event.by, context);
    case 'clear':
      if (event.byHand || !alarm.chattering || !context.plan.chatterSeconds) return clear(alarm, context);
      alarm.since.quiet ??= now;
      return [];
    case 'supersede':
      alarm.superseded = true;
      alarm.due = undefined;
      note(alarm, { at: now, event: 'replaced' });
      return [...close(alarm, context), { kind: 'forget' }];
    case 'replan':
      return replan(alarm, event.before, context);
    case 'text':
      return followText(alarm, event.news, context);
    case 'release':
      release(alarm, event.number, now);
      return [];
    case 'hold':
      holdQueued(alarm, event.cause, event.detail, now);
      return [];
    case 'clockStep':
      followClock(alarm, event);
      return [];
    case 'clockBehind':
      restartWaitsAhead(alarm, now);
      return [];
  }
}

/** What is known of a key's past when it is raised. */
export interface Past {
  /** How many of its alarms were raised within `chatterSeconds`, and have cleared. */
  recentlyCleared: number;
  /** The alarm that the new one replaces. */
  replaced?: Alarm;
}

export function newAlarm(
  raise: AlarmCommand & { action: 'raise' },
  code: number,
  past: Past,
  { plan, now }: Context,
): Alarm {
  const { id, node, key, text, filled, repeats = 0 } = raise;
  const chatters = past.recentlyCleared + 1 >= RAISES_TO_CHATTER || past.replaced?.since.quiet !== undefined;
  return {
    id,
    node,
    key,
    code,
    text,
    filled,
    state: 'raised',
    count: 1 + repeats,
    stepsBegun: 0,
    step: 0,
    round: 1,
    since: {},
    raisedAt: now,
    chattering: (chatters && !!plan.chatterSeconds) || undefined,
    story: [{ at: now, event: 'raised' }],
    alerts: [],
  };
}

function start(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  if (plan.delaySeconds === 0) return nextStep(alarm, context);
  waitUntil(alarm, now + toMs(plan.delaySeconds), now);
  return [emit(alarm)];
}

function wake(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  if (clearsAt(alarm, plan) <= now) return clear(alarm, context);
  const effects: Effect[] = [];
  if (unsentAt(alarm) <= now) {
    alarm.unsentTold = true;
    const cause = alarm.story.findLast(
      ({ event, cause }) => event === 'problem' || (event === 'held' && cause !== 'group'),
    );
    const detail =
      `No text about the alarm ${alarm.code} has left after ${UNSENT_AFTER_MS / 1000} s. ` +
      `${cause?.detail ?? "Check the providers' status."} Reach somebody another way.`;
    effects.push({ kind: 'unsent', record: recordOf(alarm), detail });
  }
  if ((alarm.due ?? Infinity) > now) return effects;
  return [...effects, ...(alarm.state === 'raised' ? endWait(alarm, context) : retry(alarm, context))];
}

function take(alarm: Alarm, by: Partial<Person>, context: Context): Effect[] {
  if (!isOpen(alarm)) return [];
  alarm.by = by;
  alarm.takenAt = alarm.since.rest = context.now;
  return [enter(alarm, 'taken', context.now), ...close(alarm, context)];
}

/** The step stops waiting for them. They can still take it, and a later step that names them texts them again. */
function decline(alarm: Alarm, { name, number }: Person, context: Context): Effect[] {
  const theirs = alarm.alerts.filter(
    (alert) => alert.number === number && alert.toldAt !== undefined && !alert.declined,
  );
  if (!isOpen(alarm) || theirs.length === 0) return [];
  for (const alert of theirs) alert.declined = true;
  note(alarm, { at: context.now, event: 'declined', who: [name] });
  return moveOnIfInVain(alarm, context);
}

function clear(alarm: Alarm, context: Context): Effect[] {
  if (!isCurrent(alarm)) return [];
  alarm.clearedAt = context.now;
  return [enter(alarm, 'cleared', context.now), ...close(alarm, context)];
}

/** Nobody else is alerted, and those who were get their notice. */
function close(alarm: Alarm, context: Context): Effect[] {
  for (const alert of alarm.alerts) if (alert.owed === 'alert') alert.owed = alert.held = undefined;
  return [...noticeOfEnd(alarm, alarm.alerts, context), { kind: 'withdraw' }];
}
