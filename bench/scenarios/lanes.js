const { figure, heading, line, spread, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { manySendersFlow, smppProvider } = require('../rig/flows');
const { timeSending } = require('../rig/ours');
const { startSink } = require('../rig/sinks');
const { inTurn } = require('../rig/turns');

const EACH = 20;
const LINK = { receipts: 'requested', window: 10 };
/** How many messages in a row go to one send node. */
const ORDERS = { 'node by node': EACH, 'in turn': 1 };

function through(nodes, burst) {
  return async (rig, name) => {
    const sink = await startSink(rig, 'smsc', LINK);
    const red = await rig.nodeRed().start(manySendersFlow(smppProvider(sink.port, LINK), nodes, burst));
    const count = nodes * EACH;
    const { rate } = await timeSending(name, { red: await red.ready(), sink }, { count, outstanding: count });
    return { seconds: count / rate };
  };
}

module.exports = async function lanes(options) {
  const [few, many] = [options.scaled(50), options.scaled(500)];
  heading(
    'lanes',
    `${figure(few)} and ${figure(many)} send nodes share one SMPP provider with a window of ${LINK.window}. Each gets ${EACH} messages, and all are given at once.`,
  );
  for (const [order, burst] of Object.entries(ORDERS)) {
    const results = await inTurn('lanes', options, {
      [`${few} nodes, ${order}`]: through(few, burst),
      [`${many} nodes, ${order}`]: through(many, burst),
    });
    for (const [name, runs] of Object.entries(results)) line(name, spread(runs, 'seconds', 's'));
    const times = Object.values(results).map((runs) => medianOf(runs, 'seconds'));
    value(`many / few, ${order}`, times.at(-1) / times[0], '×');
  }
};
