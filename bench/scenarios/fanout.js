const { sleep } = require('../../test/support/wait');
const { figure, heading, line, rates, spread } = require('../report/print');
const { startOnSmpp } = require('../rig/ours');
const { complete, perSecond, verify } = require('../rig/points');
const { memoryOf } = require('../rig/proc');
const { inTurn } = require('../rig/turns');

const MOST_RECIPIENTS = 100_000;
/** The monitor measures between its ticks, so it misses a stall that begins before its first. */
const FIRST_TICK_MS = 50;

module.exports = async function fanout(options) {
  const workload = { count: Math.min(options.scaled(MOST_RECIPIENTS), MOST_RECIPIENTS) };
  heading(
    'fanout',
    `One input with ${figure(workload.count)} recipients, over SMPP: an array in msg.to, or rows of { to, text } in msg.payload.`,
    'The delay is how late a 10 ms timer runs, from the input until the last message has left output 1.',
    'A long stall is one sample only, so read the maximum too.',
  );
  const as = (shape) => async (rig, name) => {
    const { red, sink } = await startOnSmpp(rig, { receipts: 'requested' });
    const points = [sink, red.point('output 1')];
    await red.call('prepare', { ...workload, shape });
    let startedAt, delay;
    const cpu = await red.measure(name, async () => {
      await red.call('watchLoop');
      await sleep(FIRST_TICK_MS);
      startedAt = await red.load(workload);
      await complete(points, workload);
      delay = await red.call('loopDelay');
    });
    const [{ lastAt }] = await verify(points, workload);
    const done = await red.point('done').read();
    if (done.count !== 1 || done.faults > 0) throw new Error(`done() was not called once: ${JSON.stringify(done)}`);
    const rate = perSecond(workload, startedAt, lastAt);
    return { ...workload, ...delay, ...memoryOf(red.pid), rate, cpu, doneAfter: done.lastAt - startedAt };
  };
  const results = await inTurn('fanout', options, { array: as('array'), rows: as('rows') });

  for (const [name, runs] of Object.entries(results)) {
    rates(name, runs);
    line(`${name}, input to done()`, spread(runs, 'doneAfter', 'ms'));
    line(`${name}, peak memory`, spread(runs, 'peak', 'MB'));
    line(`${name}, event-loop delay p99`, spread(runs, 'p99', 'ms'));
    line(`${name}, event-loop delay max`, spread(runs, 'max', 'ms'));
  }
};
