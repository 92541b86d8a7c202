const { query } = require('../../test/support/postgres');
const { figure, heading, line, rates, spread, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { sendFlow, smppProvider } = require('../rig/flows');
const { startOnSmpp, timeSending } = require('../rig/ours');
const { verify } = require('../rig/points');
const { onFreshDatabase, withPostgres } = require('../rig/postgres');
const { startSink } = require('../rig/sinks');
const { inTurn } = require('../rig/turns');

const RECEIPTS = { receipts: 'requested' };
const SLOW_LINK = { ...RECEIPTS, window: 20, latencyMs: 50 };
const BIND_LIMIT = (SLOW_LINK.window * 1000) / SLOW_LINK.latencyMs;

function scalingTo(size, countEach) {
  return async (rig, name, storeUrl) => {
    const sink = await startSink(rig, 'smsc', SLOW_LINK);
    const instances = Array.from({ length: size }, () => rig.nodeRed({ storeUrl }));
    await Promise.all(instances.map((red) => red.start(sendFlow(smppProvider(sink.port, SLOW_LINK)))));
    const [red, ...others] = await Promise.all(instances.map((each) => each.ready()));
    const { rate, count } = await timeSending(name, { red, sink }, { count: countEach * size });
    for (const other of others) await verify([other.point('output 1')], { count: 0 });
    const submits = await sink.call('submitsPerBind');
    if (submits.length !== size) throw new Error(`${size} instances bound ${submits.length} times`);
    return { rate, leastShare: (Math.min(...submits) * 100) / count };
  };
}

async function measure(postgres, options) {
  const [{ server_version: version }] = await query(postgres.url, 'SHOW server_version');
  const [countEach, count] = [options.scaled(1600), options.scaled(20_000)];
  heading(
    'cluster',
    `PostgreSQL ${version}, with its default settings, on this machine. The SMSC sends no receipts.`,
    `The SMSC answers after ${SLOW_LINK.latencyMs} ms and each instance has a window of ${SLOW_LINK.window}, which allows it ${BIND_LIMIT} msg/s.`,
    `${figure(countEach)} messages per instance all enter at the first one, so the others get their work from the store.`,
    `A ceiling is one instance with ${figure(count)} messages, window 100 and no latency; CPU time leaves out PostgreSQL's.`,
  );
  const ceiling = async (rig, name, storeUrl) =>
    timeSending(name, await startOnSmpp(rig, RECEIPTS, { storeUrl }), { count });
  const scaling = await inTurn('cluster', options, {
    'one instance': onFreshDatabase(postgres, scalingTo(1, countEach)),
    'two instances': onFreshDatabase(postgres, scalingTo(2, countEach)),
    'three instances': onFreshDatabase(postgres, scalingTo(3, countEach)),
  });
  for (const [name, runs] of Object.entries(scaling)) {
    const share = `the least busy sent ${figure(medianOf(runs, 'leastShare'))} %`;
    line(name, `${spread(runs, 'rate', 'msg/s').padEnd(34)} ${share}`);
  }
  const [one, two, three] = Object.values(scaling).map((runs) => medianOf(runs, 'rate'));
  line('two / one', `${figure(two / one)} ×`);
  value('three / one', three / one, '×');

  const ceilings = await inTurn('cluster', options, {
    'ceiling on PostgreSQL': onFreshDatabase(postgres, ceiling),
    'ceiling on the embedded store': ceiling,
  });
  for (const [name, runs] of Object.entries(ceilings)) rates(name, runs);
  const [shared, embedded] = Object.values(ceilings).map((runs) => medianOf(runs, 'rate'));
  line('PostgreSQL / embedded', `${figure(shared / embedded)} ×`);
}

module.exports = (options) => withPostgres('cluster', (postgres) => measure(postgres, options));
