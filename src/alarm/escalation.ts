import { DAY_MS } from '../common/time';
import { type NumberRules, tryNumber } from '../sms/phone';
import { type Alarm, type AlarmPlan, type Context, type Effect, isOpen } from './alarm';
import { isUnsent, notify } from './notify';
import type { Person } from './record';
import { type AlarmStep, type Reach, unreachableIn } from './steps';
import { emit, enter, note, problem } from './story';
import { findPerson } from './team';
import { toMs, waitUntil } from './waits';

/** How an alarm goes from step to step, also when the steps, the team or the rota change under it. */

/** An alarm that told nobody tries again after this long, then after as long again as it has waited, and for a day. */
const FIRST_RETRY_MS = 300_000;

function reachOf(alarm: Alarm, to: string, context: Context): Reach {
  return context.reach((alarm.filled && Object.hasOwn(alarm.filled, to) ? alarm.filled[to] : undefined) ?? to);
}

/** Whom the first so many steps name at present. */
function namedBy(alarm: Alarm, steps: number, context: Context): Person[] {
  return context.plan.steps.slice(0, steps).flatMap(({ to }) => reachOf(alarm, to, context).people);
}

/** Those of them whom an edit, a hand-over or a stand-in has left without an alert. */
function passedOver(alarm: Alarm, steps: number, context: Context): Person[] {
  if (steps === 0) return [];
  const alerted = new Set(alarm.alerts.map(({ number }) => number));
  return namedBy(alarm, steps, context).filter(({ number }) => !alerted.has(number));
}

/** Ends the delay or the present step. A step that reaches nobody is passed at once. */
export function nextStep(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  const { steps } = plan;
  const effects: Effect[] = [];
  const missed = passedOver(alarm, alarm.step, context);
  for (let passed = 0; passed < steps.length; passed++) {
    if (alarm.step >= steps.length) {
      if (missed.length > 0 && beginStep(alarm, missed, context, effects)) return effects;
      if (alarm.round >= plan.rounds) break;
      // Texts that fail at once must not use up every round in a second.
      const roundEnd = (alarm.since.round ?? -Infinity) + (alarm.roundMs ?? 0);
      if (now < roundEnd) {
        waitUntil(alarm, roundEnd, now);
        return effects;
      }
      alarm.round++;
      alarm.step = 0;
      alarm.since.round = undefined;
    }
    const { to = '' } = steps[alarm.step++] ?? {};
    const { people, unreachable } = reachOf(alarm, to, context);
    if (unreachable.length > 0 || people.length === 0)
      effects.push(problem(alarm, unreachableIn(alarm.step, unreachable), now));
    // After a hand-over in a team of two, the next person is the one who has just had their turn.
    const hadTurn = ({ number }: Person): boolean =>
      missed.length > 0 && /^\s*@next\s*$/i.test(to) && alarm.alerts.some((alert) => alert.number === number);
    if (beginStep(alarm, [...missed, ...people.filter((person) => !hadTurn(person))], context, effects)) return effects;
  }
  alarm.unansweredAt = alarm.since.rest = now;
  alarm.since.text ??= now;
  effects.push(enter(alarm, 'unanswered', now));
  planRetry(alarm, now);
  return effects;
}

/** Alerts the people, and waits for them. Gives false if there is nobody to wait for. */
function beginStep(alarm: Alarm, people: Person[], context: Context, effects: Effect[]): boolean {
  const { plan, now } = context;
  if (people.length === 0) return false;
  alarm.stepsBegun++;
  note(alarm, { at: now, event: 'step', who: [...new Map(people.map(({ number, name }) => [number, name])).values()] });
  // A text from an earlier step that has not left yet serves this one too.
  for (const alert of alarm.alerts) {
    if (!isUnsent(alert) || !people.some(({ number }) => number === alert.number)) continue;
    alert.step = alarm.stepsBegun;
    alert.round = alarm.round;
  }
  effects.push(...notify(alarm, 'alert', people, context));
  if (!alarm.alerts.some(({ step }) => step === alarm.stepsBegun)) return false;
  alarm.waitMs = toMs(plan.steps[alarm.step - 1]?.waitSeconds);
  waitUntil(alarm, now + alarm.waitMs, now);
  if (alarm.since.round === undefined) {
    alarm.since.round = now;
    alarm.roundMs = alarm.waitMs;
  }
  effects.push(emit(alarm));
  return true;
}

/** The present step's wait is over, unless its group still holds one of its texts. */
export function endWait(alarm: Alarm, context: Context): Effect[] {
  const { plan, now } = context;
  const grouped = alarm.alerts.filter(({ step, held }) => step === alarm.stepsBegun && held === 'group');
  if (grouped.length === 0) return nextStep(alarm, context);
  waitUntil(alarm, now + Math.max(1000, toMs(plan.groupSeconds)), now);
  return grouped.map(({ number }) => ({ kind: 'write', group: { node: alarm.node, number, kind: 'alert' } }));
}

/** The group has let somebody's text go, and their wait counts from now. */
export function release(alarm: Alarm, number: string, now: number): void {
  const { since } = alarm;
  for (const alert of alarm.alerts) {
    if (alert.number !== number || alert.held !== 'group') continue;
    alert.held = undefined;
    if (since.text === undefined && since.round !== undefined) since.round = now;
    since.text ??= now;
    if (alarm.state === 'raised' && isOpen(alarm) && alert.step === alarm.stepsBegun)
      waitUntil(alarm, now + (alarm.waitMs ?? 0), now);
  }
}

/** A step whose texts have all failed, or whose people have all declined, is not waited out. */
export function moveOnIfInVain(alarm: Alarm, context: Context): Effect[] {
  if (!isOpen(alarm)) return [];
  if (alarm.state === 'unanswered') planRetry(alarm, context.now);
  const isAwaited = alarm.alerts.some(
    ({ step, failed, declined }) => step === alarm.stepsBegun && !failed && !declined,
  );
  return alarm.state === 'raised' && !isAwaited ? nextStep(alarm, context) : [];
}

const reachedSomebody = ({ alerts }: Alarm): boolean => alerts.some(({ sent, toldAt }) => sent && toldAt !== undefined);

function planRetry(alarm: Alarm, now: number): void {
  const waitedMs = now - (alarm.since.rest ?? now);
  const isWorthIt = waitedMs < DAY_MS && !reachedSomebody(alarm) && alarm.alerts.some(({ mayRetry }) => mayRetry);
  if (isWorthIt && alarm.due === undefined) waitUntil(alarm, now + Math.max(FIRST_RETRY_MS, waitedMs), now);
}

/** Texts those again whose texts failed for a cause that may have passed. The flow has heard that it is unanswered. */
export function retry(alarm: Alarm, context: Context): Effect[] {
  alarm.due = undefined;
  const failed = new Set(alarm.alerts.filter(({ mayRetry }) => mayRetry).map(({ number }) => number));
  for (const alert of alarm.alerts) alert.mayRetry = undefined;
  if (reachedSomebody(alarm)) return [];
  const people = namedBy(alarm, Infinity, context);
  return notify(
    alarm,
    'alert',
    [...people.filter(({ number }) => failed.has(number)), ...passedOver(alarm, Infinity, context)],
    context,
  );
}

export function toldNobody(alarm: Alarm): boolean {
  return alarm.state === 'unanswered' && isOpen(alarm) && !reachedSomebody(alarm);
}

/** An alarm that told nobody starts its steps again as soon as they name somebody new. */
export function restartIfItCan(alarm: Alarm, context: Context): Effect[] {
  if (!toldNobody(alarm) || passedOver(alarm, Infinity, context).length === 0) return [];
  alarm.state = 'raised';
  alarm.step = 0;
  alarm.round = 1;
  alarm.unansweredAt = alarm.since.rest = alarm.since.round = undefined;
  return nextStep(alarm, context);
}

const readingOf = ({ country, otherCountries, prefersFirst, foreignNumbers }: NumberRules): string =>
  [country, otherCountries, prefersFirst, foreignNumbers].join();

/** Whether an edit bears on whom the alarms tell, or when they clear. */
export function isReplanned(before: AlarmPlan, after: AlarmPlan): boolean {
  const essence = ({ steps, team, chatterSeconds = 0, ...plan }: AlarmPlan): string =>
    JSON.stringify([steps.map(({ to }) => to), team?.people, team?.rota, readingOf(plan), chatterSeconds]);
  return essence(before) !== essence(after);
}

/** Follows an edit of the node or its team. Whoever is now named up to the present step, and has no alert, gets one. */
export function replan(alarm: Alarm, before: AlarmPlan, context: Context): Effect[] {
  const corrected = correctedNumbers(before, context.plan);
  const outdated = alarm.alerts.filter(({ number, name }) => corrected.get(number)?.name === name);
  alarm.alerts = alarm.alerts.filter((alert) => !outdated.includes(alert));
  const effects: Effect[] =
    outdated.length > 0 ? [{ kind: 'recall', textIds: outdated.flatMap(({ textId }) => textId ?? []) }] : [];
  if (!isOpen(alarm)) return effects;

  const renumbered = outdated.flatMap(({ number }) => corrected.get(number) ?? []);
  if (alarm.state === 'unanswered') {
    const restarted = restartIfItCan(alarm, context);
    return [...effects, ...(restarted.length > 0 ? restarted : notify(alarm, 'alert', renumbered, context))];
  }
  alarm.step = placeAfterEdit(alarm.step, before.steps, context.plan.steps);
  const missed = [...passedOver(alarm, alarm.step, context), ...renumbered];
  const awaited = alarm.stepsBegun;
  if (!beginStep(alarm, missed, context, effects)) return effects;
  // The step goes on waiting for those whom it has told already.
  for (const alert of alarm.alerts) if (alert.step === awaited) alert.step = alarm.stepsBegun;
  return effects;
}

/** A step that has only moved is still the present one. Otherwise the step that now has its number is. */
function placeAfterEdit(step: number, before: AlarmStep[], after: AlarmStep[]): number {
  const to = before[step - 1]?.to;
  const places = after.flatMap((other, index) => (other.to === to ? [index + 1] : []));
  const [nearest = Math.min(step, after.length)] = places.sort((a, b) => Math.abs(a - step) - Math.abs(b - step));
  return nearest;
}

/** By their old number, the team's people who now have another. */
function correctedNumbers(before: AlarmPlan, after: AlarmPlan): Map<string, Person> {
  const corrected = new Map<string, Person>();
  for (const { name, number: typed } of before.team?.people ?? []) {
    const typedNow = findPerson(after.team, name)?.number ?? typed;
    if (typedNow === typed && readingOf(before) === readingOf(after)) continue;
    const [old, number] = [tryNumber(typed, before), tryNumber(typedNow, after)];
    if (old && number && old !== number) corrected.set(old, { name, number });
  }
  return corrected;
}
