const { sleep } = require('../../test/support/wait');
const { figure, heading, line, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { startOnSmpp } = require('../rig/ours');
const { complete, verify } = require('../rig/points');
const { memoryOf } = require('../rig/proc');
const { withRig } = require('../rig/rig');
const { now } = require('../common/clock');

const SAMPLES = 40;
/** A store that never let go of anything would give 1.4. */
const DAY_MS = 86_400_000;

async function sample(red, startedAt, durationMs) {
  const samples = [];
  while (samples.length < SAMPLES) {
    await sleep(Math.max(0, startedAt + (durationMs * (samples.length + 1)) / SAMPLES - now()));
    const { count } = await red.point('reports').read();
    const [{ resident }, stored] = [memoryOf(red.pid), red.storeMegabytes()];
    const heap = await red.call('heapMegabytes');
    samples.push({ resident, stored, count });
    const at = `at ${figure((now() - startedAt) / 1000)} s, ${figure(count)} reported`;
    line(
      at,
      `${resident.toFixed(1)} MB resident (main thread's heap ${heap.toFixed(1)}), ${stored.toFixed(1)} MB stored`,
    );
  }
  return samples;
}

module.exports = async function soak(options) {
  const durationMs = options.minutes * 60_000;
  const retentionMs = durationMs / 10;
  const rate = options.scaled(1000);
  const workload = { count: Math.round((rate * durationMs) / 1000), perSecond: rate, shuffled: true, ownTexts: true };
  heading(
    'soak',
    `${figure(rate)} messages a second for ${options.minutes} min over SMPP, shuffled and with receipts, kept for ${figure(retentionMs / 1000)} s.`,
    "Growth is the last quarter's median against the third quarter's.",
  );
  await withRig(options, async (rig) => {
    const sms = { retentionDays: retentionMs / DAY_MS };
    const { red, sink } = await startOnSmpp(rig, { receipts: 'sent', randomIds: true }, { sms });
    const points = [red.point('reports'), sink, red.point('output 1'), red.point('done')];
    let samples;
    await red.measure('soak', async () => {
      samples = await sample(red, await red.load(workload), durationMs);
      await complete(points, workload);
    });
    await verify(points, workload);

    const [third, last] = [samples.slice(SAMPLES / 2, -SAMPLES / 4), samples.slice(-SAMPLES / 4)];
    const growth = (key) => medianOf(last, key) / medianOf(third, key);
    value('rate held / rate asked', samples.at(-1).count / workload.count, '×');
    value('memory, last quarter / third', growth('resident'), '×');
    value('store size, last quarter / third', growth('stored'), '×');
  });
};
