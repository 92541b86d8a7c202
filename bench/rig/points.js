const { sleep } = require('../../test/support/wait');
const { now } = require('../common/clock');
const { COLD_COUNT } = require('../common/workload');

/** A point is a place that every message must pass exactly once: `{ name, read(workload) }`, read from a Tally. */

const POLL_MS = 100;
const STALL_MS = 60_000;
const LIMIT_MS = 15 * 60_000;

async function read(point, workload) {
  const tally = await point.read(workload);
  if (tally.faults > 0) throw new Error(`At "${point.name}", ${tally.faults} went wrong, first: ${tally.firstFault}`);
  return tally;
}

/** Waits until the whole workload has passed every point. The times are the tallies' own, so polling adds nothing. */
async function complete(points, { count }) {
  const startedAt = now();
  let progress = { counts: '', at: startedAt };
  for (;;) {
    const tallies = await Promise.all(points.map((point) => read(point)));
    if (tallies.every((tally) => tally.count >= count)) return;
    const counts = tallies.map((tally, index) => `${tally.count} at "${points[index].name}"`).join(', ');
    if (counts !== progress.counts) progress = { counts, at: now() };
    if (now() - progress.at > STALL_MS) throw new Error(`Stalled: of ${count} messages, ${counts}`);
    if (now() - startedAt > LIMIT_MS) throw new Error(`Out of time: of ${count} messages, ${counts}`);
    await sleep(POLL_MS);
  }
}

/** Gives the points' tallies, having checked that each saw every recipient once and nothing else. */
async function verify(points, workload) {
  const tallies = await Promise.all(points.map((point) => read(point, workload)));
  for (const [index, { count, missing }] of tallies.entries()) {
    if (count === workload.count && missing === 0) continue;
    throw new Error(`"${points[index].name}" saw ${count} messages for ${workload.count}, and missed ${missing}`);
  }
  return tallies;
}

function perSecond({ count }, fromMs, toMs) {
  return (count * 1000) / (toMs - fromMs);
}

/** The rate of a whole run, and that of its cold start if it was long enough to have one. */
function ratesOf(workload, fromMs, { warmAt, lastAt }) {
  return {
    rate: perSecond(workload, fromMs, lastAt),
    coldRate: warmAt && perSecond({ count: COLD_COUNT }, fromMs, warmAt),
  };
}

module.exports = { complete, perSecond, ratesOf, verify };
