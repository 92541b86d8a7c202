const { setTimeout: sleep } = require('node:timers/promises');

const DAY_MS = 86_400_000;

const timedOut = (what) => new Error(`Timed out waiting for ${typeof what === 'function' ? what() : what}`);

/** Polls until `check` gives something truthy, and returns that. */
async function until(check, what = String(check), timeoutMs = 20000) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (performance.now() > deadline) throw timedOut(what);
    await sleep(10);
  }
}

/** Daily limits and counts start again at midnight UTC. If that is less than `marginMs` away, this waits for it. */
async function clearOfMidnight(marginMs) {
  const leftMs = DAY_MS - (Date.now() % DAY_MS);
  if (leftMs <= marginMs) await sleep(leftMs + 1000);
}

module.exports = { clearOfMidnight, sleep, timedOut, until };
