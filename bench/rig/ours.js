const { freePort } = require('../../test/support/scratch');
const { infobipProvider, sendFlow, smppProvider } = require('./flows');
const { complete, ratesOf, verify } = require('./points');
const { startSink } = require('./sinks');

/** The package, set up against a sink. */

const PUSH = { batch: 100, connections: 4 };

/** `link` holds the sink's settings, of which the provider node follows `window` and `receipts`. */
async function startOnSmpp(rig, link = {}, nodeRedOptions = {}) {
  const sink = await startSink(rig, 'smsc', link);
  const red = rig.nodeRed(nodeRedOptions);
  await red.start(sendFlow(smppProvider(sink.port, link), { reports: link.receipts === 'sent' }));
  return { sink, red: await red.ready() };
}

async function startOnInfobip(rig, settings) {
  const sink = await startSink(rig, 'infobip', settings);
  const red = rig.nodeRed();
  red.port = await freePort();
  await red.start(sendFlow(infobipProvider(sink.port, red.port), { reports: true }));
  return { sink, red: await red.ready() };
}

/** Sends the workload. The rate runs from the first input to the last message at the sink, or at the point `until`. */
async function timeSending(name, { red, sink }, workload, until = sink) {
  const points = [until, ...(until === sink ? [] : [sink]), red.point('output 1'), red.point('done')];
  let startedAt;
  const cpu = await red.measure(name, async () => {
    startedAt = await red.load(workload);
    await complete(points, workload);
  });
  const [last] = await verify(points, workload);
  return { ...ratesOf(workload, startedAt, last), cpu: { ...cpu, sink: sink.cpu() }, ...workload };
}

/** Has the Infobip sink push a report for each message that it was sent. */
async function timeReports(name, { red, sink }, workload) {
  const points = [red.point('reports')];
  let startedAt;
  const cpu = await red.measure(name, async () => {
    startedAt = await sink.call('pushReports', PUSH);
    await complete(points, workload);
  });
  const [last] = await verify(points, workload);
  return { ...ratesOf(workload, startedAt, last), cpu, ...workload };
}

module.exports = { PUSH, startOnInfobip, startOnSmpp, timeReports, timeSending };
