// A long run of the simulated plant: npm run test:plant -- --weeks 1000 [--from 1] [--jobs 2] [--postgres]
// One plant again, with all that happened in it: npm run test:plant -- --seed 17 --history
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { parseArgs } = require('node:util');
const { Postgres } = require('../support/postgres');
const { linesOf, Plant } = require('./plant');
const { Server } = require('./stores');

const WEEKS_A_PLANT = 4;

const { values: options } = parseArgs({
  options: {
    weeks: { type: 'string', default: '100' },
    from: { type: 'string', default: '1' },
    jobs: { type: 'string', default: '2' },
    seed: { type: 'string' },
    postgres: { type: 'boolean' },
    history: { type: 'boolean' },
  },
});

/** Gives what was counted in these plants, and the first line of each failure. */
async function live(seeds) {
  const postgres = options.postgres && (await new Postgres({ fsync: 'off' }).start());
  const results = [];
  for (const seed of seeds) {
    const plant = new Plant(seed, postgres ? new Server(await postgres.createDatabase()) : undefined);
    const error = await plant.live(WEEKS_A_PLANT).then(
      () => undefined,
      (cause) => cause,
    );
    if (options.history) console.log(linesOf(plant.history).join('\n'));
    if (error) console.log(`\n${error.check ? error.message : `Seed ${seed}: ${error.stack}`}`);
    results.push({ seed, counts: plant.counts, failure: error?.message.split('\n')[0] });
  }
  if (postgres) await postgres.stop();
  return results;
}

async function inChild(seeds) {
  const child = fork(__filename, process.argv.slice(2));
  child.send(seeds);
  const died = once(child, 'exit').then(() => [[{ seed: seeds.join(), counts: {}, failure: 'The process ended.' }]]);
  const [results] = await Promise.race([once(child, 'message'), died]);
  return results;
}

async function main() {
  const startedAt = performance.now();
  const length = Math.ceil(Number(options.weeks) / WEEKS_A_PLANT);
  const seeds = options.seed?.split(',').map(Number) ?? Array.from({ length }, (_, at) => Number(options.from) + at);
  const jobs = Math.min(Number(options.jobs), seeds.length);
  const shares = Array.from({ length: jobs }, (_, job) => seeds.filter((_, at) => at % jobs === job));
  const results = jobs === 1 ? await live(seeds) : (await Promise.all(shares.map(inChild))).flat();
  const totals = {};
  for (const [what, count] of results.flatMap(({ counts }) => Object.entries(counts)).sort())
    totals[what] = (totals[what] ?? 0) + count;
  const failed = results.filter(({ failure }) => failure);
  console.log(
    `\n${Object.entries(totals)
      .map(([what, count]) => `${what} ${count}`)
      .join('; ')}`,
  );
  for (const { seed, failure } of failed) console.log(`Seed ${seed} failed. ${failure}`);
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  console.log(`${seeds.length} plants of ${WEEKS_A_PLANT} weeks in ${seconds} s, of which ${failed.length} failed.`);
  process.exit(failed.length > 0 ? 1 : 0);
}

if (process.send) process.once('message', async (seeds) => process.send(await live(seeds), () => process.exit()));
else void main();
