const { setTimeout: sleep } = require('node:timers/promises');

/** Polls until `check` gives something truthy, and returns that. */
async function until(check, what = String(check), timeoutMs = 20000) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (performance.now() > deadline)
      throw new Error(`Timed out waiting for ${typeof what === 'function' ? what() : what}`);
    await sleep(10);
  }
}

module.exports = { sleep, until };
