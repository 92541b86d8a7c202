const { cpuSince, threadsOf } = require('./proc');

/** Starts one of the sinks in a process of its own. It is a point, too. */
async function startSink(rig, kind, settings = {}) {
  const { pid, call } = rig.fork(require.resolve(`../sinks/${kind}`));
  const port = await call('listen', settings);
  const before = threadsOf(pid);
  return {
    name: 'sink',
    port,
    call,
    read: (workload) => call('read', { workload }),
    cpu: () => cpuSince(pid, before).total,
  };
}

module.exports = { startSink };
