const fs = require('node:fs');
const os = require('node:os');
const { readOptions, USAGE } = require('./options');
const { describeMachine } = require('./report/machine');
const { figure } = require('./report/print');
const { installPacked } = require('./rig/install');
const { now } = require('./common/clock');

// A signal would otherwise end the process without its exit handlers, which do the cleaning up.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => process.exit(128 + os.constants.signals[signal]));
}

/** Gives the names of the scenarios that failed. */
async function runScenarios(options) {
  const failed = [];
  for (const name of options.scenarios) {
    const startedAt = now();
    try {
      await require(`./scenarios/${name}`)(options);
      console.log(`  (${figure((now() - startedAt) / 1000)} s)`);
    } catch (error) {
      console.error(`\nFAILED: ${name}: ${error.message}`);
      failed.push(name);
    }
  }
  return failed;
}

async function main() {
  let options;
  try {
    options = readOptions(process.argv.slice(2));
  } catch (error) {
    throw new Error(`${error.message}\n\n${USAGE}`, { cause: error });
  }
  if (options.help) return console.log(USAGE);
  if (process.platform !== 'linux') throw new Error('The benchmark reads /proc, so it needs Linux.');
  if (options.profile) fs.mkdirSync(options.profile, { recursive: true });

  describeMachine(options);
  const failed = await runScenarios({ ...options, installed: options.link ? undefined : installPacked() });
  if (failed.length > 0) throw new Error(`\nFAILED: ${failed.join(', ')}`);
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
