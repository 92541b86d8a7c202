const { withRig } = require('./rig');

/**
 * Runs each contestant once per round, on a fresh rig, so that the machine's drift touches all alike.
 * `contestants` maps names to `(rig, runName) => result`; the answer maps them to their results.
 */
async function inTurn(scenario, options, contestants) {
  const results = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let round = 1; round <= options.runs; round++) {
    for (const [name, run] of Object.entries(contestants)) {
      const runName = `${scenario} ${name} ${round}`;
      if (process.stderr.isTTY) process.stderr.write(`  ${runName}…\r`);
      try {
        results[name].push(await withRig(options, (rig) => run(rig, runName)));
      } catch (error) {
        throw new Error(`${name}, run ${round}: ${error.message}`, { cause: error });
      } finally {
        if (process.stderr.isTTY) process.stderr.write('\x1b[K');
      }
    }
  }
  return results;
}

module.exports = { inTurn };
