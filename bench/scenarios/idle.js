const { isDeepStrictEqual } = require('node:util');
const { sleep } = require('../../test/support/wait');
const { figure, heading, line, spread, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { startOnSmpp } = require('../rig/ours');
const { verify } = require('../rig/points');
const { cpuSince, diskBytesOf, memoryOf, threadsOf } = require('../rig/proc');
const { withRig } = require('../rig/rig');
const { now } = require('../common/clock');

/** Long enough for V8 to give back the memory of start-up. */
const SETTLE_MS = 20_000;
const WATCH_MS = 45_000;

async function watch({ pid }, ms) {
  const [threads, bytes, startedAt] = [threadsOf(pid), diskBytesOf(pid), now()];
  await sleep(ms);
  const cpu = (cpuSince(pid, threads).total * 100) / (now() - startedAt);
  return { cpu, written: diskBytesOf(pid) - bytes, ...memoryOf(pid) };
}

async function watchOurs({ red, sink }, ms) {
  const before = red.storeFiles();
  const usage = await watch(red, ms);
  const changed = red.storeFiles().filter((file) => !before.some((earlier) => isDeepStrictEqual(earlier, file)));
  await red.ready();
  await verify([sink], { count: 0 });
  const { length: binds } = await sink.call('submitsPerBind');
  if (binds !== 1) throw new Error(`It bound ${binds} times`);
  return { ...usage, changed: changed.length };
}

module.exports = async function idle(options) {
  const [settleMs, watchMs] = [options.scaled(SETTLE_MS), options.scaled(WATCH_MS)];
  heading(
    'idle',
    `One SMPP bind and no traffic, beside a Node-RED without the package: ${figure(settleMs / 1000)} s to settle, then watched for ${figure(watchMs / 1000)} s.`,
    'Idle processes do not disturb each other, so all runs go side by side.',
  );
  const [ours, bare] = await withRig(options, async (rig) => {
    const [setUps, bareOnes] = [[], []];
    while (setUps.length < options.runs) {
      setUps.push(await startOnSmpp(rig, { receipts: 'sent' }));
      bareOnes.push(await rig.nodeRed({ bare: true }).start([]));
    }
    await sleep(settleMs);
    return Promise.all([
      Promise.all(setUps.map((setUp) => watchOurs(setUp, watchMs))),
      Promise.all(bareOnes.map((red) => watch(red, watchMs))),
    ]);
  });

  for (const [name, runs] of Object.entries({ ours, 'bare Node-RED': bare })) {
    line(`${name}, CPU`, spread(runs, 'cpu', '% of a core'));
    line(`${name}, resident memory`, spread(runs, 'resident', 'MB'));
  }
  line('memory added', `${figure(medianOf(ours, 'resident') - medianOf(bare, 'resident'))} MB`);
  const worst = (key) => Math.max(...ours.map((run) => run[key]));
  value('written to disk, worst run', worst('written'), 'bytes');
  value('store files changed, worst run', worst('changed'), 'files');
};
