const { figure, heading, line, spread } = require('../report/print');
const { percentile } = require('../report/statistics');
const { startOnInfobip, startOnSmpp, timeSending } = require('../rig/ours');
const { inTurn } = require('../rig/turns');

const GAP_MS = 15;

module.exports = async function latency(options) {
  const workload = { count: options.scaled(300), gapMs: GAP_MS };
  heading(
    'latency',
    `${figure(workload.count)} lone messages, each given ${GAP_MS} ms after the last was done. Timed from the input to the sink's`,
    'reading it, on the monotonic clock that both processes share. The first, cold message counts too.',
  );
  const over = (start) => async (rig, name) => {
    const { red, sink } = await start(rig, { timeEach: true, receipts: 'requested' });
    await timeSending(name, { red, sink }, workload);
    const [inputs, arrivals] = await Promise.all([red.call('inputTimes'), sink.call('arrivalTimes')]);
    const delays = inputs.map((at, index) => arrivals[index] - at);
    return { p50: percentile(delays, 50), p99: percentile(delays, 99), first: delays[0] };
  };
  const results = await inTurn('latency', options, { SMPP: over(startOnSmpp), Infobip: over(startOnInfobip) });

  for (const [name, runs] of Object.entries(results)) {
    for (const key of ['p50', 'p99', 'first']) line(`${name}, ${key}`, spread(runs, key, 'ms'));
  }
};
