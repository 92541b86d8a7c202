const { complete, ratesOf, verify } = require('../rig/points');
const { cpuSince, threadsOf } = require('../rig/proc');
const { startSink } = require('../rig/sinks');

/** The `smpp` package with no Node-RED and no store. */
async function runBareSmpp(rig, workload, window) {
  const sink = await startSink(rig, 'smsc', { window });
  const loop = rig.fork(require.resolve('./smpp-loop'));
  await loop.call('bind', { port: sink.port });
  const points = [sink, { name: 'answers', read: (expected) => loop.call('read', { workload: expected }) }];

  const before = threadsOf(loop.pid);
  const startedAt = await loop.call('load', { ...workload, window });
  await complete(points, workload);
  const cpu = { ...cpuSince(loop.pid, before), sink: sink.cpu() };
  const [last] = await verify(points, workload);
  return { ...ratesOf(workload, startedAt, last), cpu, ...workload };
}

module.exports = { runBareSmpp };
