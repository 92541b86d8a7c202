import type { AlarmRecord, AlarmState, Person, StoryEntry } from '../../message/alarm/record';
import { type Reach, unreachableIn } from '../../message/alarm/steps';
import { isoTime } from '../message';
import type { Alarm, AlarmPlan } from './alarm';

/** The life of one alarm. These functions are pure: they change the alarm that they are given, and say what must follow. */

const MAX_STORY = 40;

export interface Context {
  plan: AlarmPlan;
  now: number;
  /** Whom a step's `to` stands for at present. */
  reach(to: string): Reach;
}

export type Effect =
  /** Tell the flow of the alarm as it is now. */
  | { kind: 'emit'; record: AlarmRecord }
  | { kind: 'problem'; detail: string }
  | { kind: 'alert'; people: Person[] }
  /** Withdraw its unsent texts, and give its notice to those who were told of it. */
  | { kind: 'close' };

/** Whether it still waits for somebody to take it. */
export function isOpen({ state, superseded }: Alarm): boolean {
  return (state === 'raised' || state === 'unanswered') && !superseded;
}

/** Whether a raise, take or clear of its key is about this alarm. */
export function isCurrent({ state, superseded }: Alarm): boolean {
  return state !== 'cleared' && !superseded;
}

/** Whether a raise starts a new alarm in place of this one. */
export function isRearmed({ state, takenAt, unansweredAt = 0 }: Alarm, { plan, now }: Context): boolean {
  return state !== 'raised' && now >= (takenAt ?? unansweredAt) + plan.rearmSeconds * 1000;
}

export function newAlarm(
  raise: Pick<Alarm, 'id' | 'node' | 'key' | 'text' | 'filled'>,
  code: number,
  now: number,
): Alarm {
  const { id, node, key, text, filled } = raise;
  return {
    id,
    node,
    key,
    code,
    text,
    filled,
    state: 'raised',
    count: 1,
    stepsBegun: 0,
    raisedAt: now,
    story: [{ at: now, event: 'raised' }],
  };
}

export function start(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  if (plan.delaySeconds === 0) return nextStep(alarm, context);
  alarm.due = now + Math.ceil(plan.delaySeconds * 1000);
  return [emit(alarm, plan)];
}

/** Ends the delay or the present step. A step that reaches nobody is passed at once. */
export function nextStep(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  const { steps, rounds } = plan;
  const filled = new Map(Object.entries(alarm.filled ?? {}));
  const effects: Effect[] = [];
  for (let passed = 0; passed < steps.length && alarm.stepsBegun < steps.length * rounds; passed++) {
    const index = alarm.stepsBegun % steps.length;
    alarm.stepsBegun++;
    const { to = '', waitSeconds = 0 } = steps[index] ?? {};
    const { people, unreachable } = context.reach(filled.get(to) ?? to);
    if (unreachable.length > 0 || people.length === 0)
      effects.push(problem(alarm, unreachableIn(index + 1, unreachable), now));
    if (people.length === 0) continue;
    alarm.due = now + Math.ceil(waitSeconds * 1000);
    note(alarm, { at: now, event: 'alerted', who: people.map(({ name }) => name) });
    return [...effects, { kind: 'alert', people }, emit(alarm, plan)];
  }
  alarm.unansweredAt = now;
  return [...effects, enter(alarm, 'unanswered', context)];
}

export function take(alarm: Alarm, by: Partial<Person>, context: Context): Effect[] {
  if (!isOpen(alarm)) return [];
  alarm.by = by;
  alarm.takenAt = context.now;
  return [{ kind: 'close' }, enter(alarm, 'taken', context)];
}

export function clear(alarm: Alarm, context: Context): Effect[] {
  if (!isCurrent(alarm)) return [];
  alarm.clearedAt = context.now;
  return [{ kind: 'close' }, enter(alarm, 'cleared', context)];
}

/** What somebody who was told of the alarm is to hear, once it is no longer open. */
export function noticeFor(alarm: Alarm, number: string, plan: AlarmPlan): 'taken' | 'cleared' | undefined {
  if (alarm.superseded) return undefined;
  if (alarm.state === 'cleared') return plan.tellCleared ? 'cleared' : undefined;
  return alarm.state === 'taken' && plan.tellOthers && alarm.by?.number !== number ? 'taken' : undefined;
}

export function supersede(alarm: Alarm): Effect[] {
  alarm.superseded = true;
  alarm.due = undefined;
  return [{ kind: 'close' }];
}

/** `stepFailed` says that no text of the present step is left that could reach anybody. */
export function textFailed(alarm: Alarm, detail: string, stepFailed: boolean, context: Context): Effect[] {
  note(alarm, { at: context.now, event: 'problem', detail });
  return stepFailed && alarm.state === 'raised' && isOpen(alarm) ? nextStep(alarm, context) : [];
}

/** Moves those of its times that a step of the clock has put wrong. Gives whether there were any. */
export function shiftAlarmTimes(alarm: Alarm, byMs: number, isWrong: (time: number) => boolean): boolean {
  const begun = alarm.story.findLast(({ event }) => event === 'alerted')?.at ?? alarm.raisedAt;
  if (alarm.due !== undefined && isWrong(begun)) alarm.due += byMs;
  for (const name of ['raisedAt', 'takenAt', 'unansweredAt', 'clearedAt'] as const) {
    const time = alarm[name];
    if (time !== undefined && isWrong(time)) alarm[name] = time + byMs;
  }
  const entries = alarm.story.filter(({ at }) => isWrong(at));
  for (const entry of entries) entry.at += byMs;
  return entries.length > 0;
}

export function recordOf(alarm: Alarm, { steps }: AlarmPlan): AlarmRecord {
  const { id, code, key, text, state, count, by, stepsBegun, raisedAt, takenAt, clearedAt } = alarm;
  const length = Math.max(1, steps.length);
  return {
    id,
    code,
    key,
    text,
    state,
    count,
    step: stepsBegun === 0 ? 0 : ((stepsBegun - 1) % length) + 1,
    round: Math.max(1, Math.ceil(stepsBegun / length)),
    by,
    raisedAt: isoTime(raisedAt),
    takenAt: takenAt === undefined ? undefined : isoTime(takenAt),
    clearedAt: clearedAt === undefined ? undefined : isoTime(clearedAt),
  };
}

function enter(alarm: Alarm, state: AlarmState, { plan, now }: Context): Effect {
  alarm.state = state;
  alarm.due = undefined;
  const name = state === 'taken' ? alarm.by?.name : undefined;
  note(alarm, { at: now, event: state, who: name ? [name] : undefined });
  return emit(alarm, plan);
}

function emit(alarm: Alarm, plan: AlarmPlan): Effect {
  return { kind: 'emit', record: recordOf(alarm, plan) };
}

function problem(alarm: Alarm, detail: string, now: number): Effect {
  note(alarm, { at: now, event: 'problem', detail });
  return { kind: 'problem', detail };
}

/** A long story keeps its first line and its latest ones. */
function note({ story }: Alarm, entry: StoryEntry<number>): void {
  story.push(entry);
  if (story.length > MAX_STORY) story.splice(1, 1);
}
