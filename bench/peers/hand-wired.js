const { complete, perSecond, verify } = require('../rig/points');
const { startSink } = require('../rig/sinks');
const { SENDER } = require('../common/workload');

const BUILD_REQUEST = `
msg.headers = { authorization: 'App bench-api-key', 'content-type': 'application/json' };
msg.payload = {
  messages: [{ sender: '${SENDER}', destinations: [{ to: msg.topic.slice(1) }], content: { text: msg.payload } }],
};
return msg;`;

/** What people wire without the package: a function node into the core `http request` node, with keep-alive. */
async function runHandWired(rig, name, workload) {
  const sink = await startSink(rig, 'infobip');
  const url = `http://127.0.0.1:${sink.port}/sms/3/messages`;
  const red = await rig.nodeRed({ bare: true }).start([
    { id: 'load', type: 'bench-load', doneBy: 'post', wires: [['build']] },
    { id: 'build', type: 'function', func: BUILD_REQUEST, outputs: 1, wires: [['post']] },
    { id: 'post', type: 'http request', method: 'POST', ret: 'obj', url, persist: true, wires: [['answered']] },
    { id: 'answered', type: 'bench-count', point: 'answers' },
  ]);
  const points = [sink, red.point('answers'), red.point('done')];
  let startedAt;
  const cpu = await red.measure(name, async () => {
    startedAt = await red.load(workload);
    await complete(points, workload);
  });
  const [{ lastAt }] = await verify(points, workload);
  const { connections } = await sink.call('traffic');
  if (connections > workload.outstanding) throw new Error(`Keep-alive failed: ${connections} connections were made`);
  return { rate: perSecond(workload, startedAt, lastAt), cpu: { ...cpu, sink: sink.cpu() }, ...workload };
}

module.exports = { runHandWired };
