const { figure, heading, line, spread, value } = require('../report/print');
const { medianOf, percentile } = require('../report/statistics');
const { startOnSmpp, timeSending } = require('../rig/ours');
const { onFreshDatabase, withPostgres } = require('../rig/postgres');
const { startSink } = require('../rig/sinks');
const { inTurn } = require('../rig/turns');

const DELAY_MS = 2;
const WINDOW = 10;

function sendingWith(receipts, workload) {
  return async (rig, name, storeUrl) => {
    const url = new URL(storeUrl);
    const link = await startSink(rig, 'distant-database', { port: Number(url.port), delayMs: DELAY_MS });
    url.port = link.port;
    const setUp = await startOnSmpp(rig, { receipts, window: WINDOW }, { storeUrl: url.href });
    await link.call('takeCommits');
    const end = receipts === 'sent' ? setUp.red.point('reports') : undefined;
    const { rate } = await timeSending(name, setUp, workload, end);
    const trips = await link.call('takeCommits');
    const mean = trips.reduce((sum, count) => sum + count) / trips.length;
    return { rate, mean, busy: percentile(trips, 90), most: Math.max(...trips) };
  };
}

module.exports = (options) =>
  withPostgres('distance', async (postgres) => {
    const workload = { count: options.scaled(3000), outstanding: 2 * WINDOW };
    heading(
      'distance',
      `${figure(workload.count)} messages over SMPP with a window of ${WINDOW}, on a PostgreSQL whose answers are held back for ${DELAY_MS} ms. At most`,
      `${workload.outstanding} await done(), so that commits take in, settle, claim and emit together. The link counts the round trips.`,
    );
    const results = await inTurn('distance', options, {
      sending: onFreshDatabase(postgres, sendingWith('requested', workload)),
      'with receipts': onFreshDatabase(postgres, sendingWith('sent', workload)),
    });
    for (const [name, runs] of Object.entries(results)) {
      line(name, spread(runs, 'rate', 'msg/s'));
      line(`${name}, the longest commit`, spread(runs, 'most', 'round trips'));
      line(`${name}, the mean commit`, spread(runs, 'mean', 'round trips'));
      // About half of the commits only hand out events, and flatter the mean.
      value(`${name}, nine commits in ten`, medianOf(runs, 'busy'), 'round trips');
    }
  });
