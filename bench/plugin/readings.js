const { setTimeout: sleep } = require('node:timers/promises');
const { now } = require('../common/clock');

const PACE_TICK_MS = 10;

/** Gives `count` readings at `perSecond`, of each of so many `topics` in turn. They wander about `level`. */
async function giveReadings(send, { topics, count, perSecond, level }) {
  const startedAt = now();
  for (let given = 0; given < count; await sleep(PACE_TICK_MS)) {
    const due = Math.min(count, ((now() - startedAt) * perSecond) / 1000);
    for (; given < due; given++)
      send({ topic: `plant/station-${given % topics}`, payload: `${level}.${given % 97}`, retain: false });
  }
}

module.exports = { giveReadings };
