/** What may rightly keep an alarm back: a silence that names its key and, for a warning alone, the office hours. */

/** An idle store looks at the clock this often. */
const STEP_SEEN_MS = 10_000;

/** The last moment so far at which the computer may have thought the office closed. It is Infinity while it may. */
function lastClosed({ plan: { office }, troubles, now }) {
  if (office.timeAt(now) === 'outside') return Infinity;
  const openedAt = office.lastChange(now);
  return openedAt === -Infinity ? openedAt : Math.max(openedAt, troubles.lastEnd('wrongClock') + STEP_SEEN_MS);
}

/** The same for all that may hold the alarm of this raise. */
function lastHeld(plant, { fault, severity }) {
  return Math.max(plant.silences.lastHeld(fault.key), severity === 'warning' ? lastClosed(plant) : -Infinity);
}

/** Whether the hour has stayed what it is since then, also by the computer's clock. */
function isSameTime({ plan: { office }, troubles, now }, since) {
  const changedAt = office.lastChange(now);
  return changedAt === -Infinity || (changedAt < since && !troubles.since(since, 'wrongClock'));
}

/** Each list of steps that may have applied since then. */
function stepsSince(plant, since) {
  const { plan, now } = plant;
  const times = isSameTime(plant, since) ? [plan.office.timeAt(now)] : ['office', 'outside'];
  return times.map((time) => plan.stepsAt(time));
}

module.exports = { isSameTime, lastClosed, lastHeld, stepsSince };
