const { freePort } = require('../../test/support/scratch');
const { figure, heading, line, value } = require('../report/print');
const { timeAdminRoutes } = require('../rig/admin-routes');
const { sendFlow, smppProvider } = require('../rig/flows');
const { complete, perSecond, verify } = require('../rig/points');
const { memoryOf } = require('../rig/proc');
const { startSink } = require('../rig/sinks');
const { inTurn } = require('../rig/turns');
const { now } = require('../common/clock');

const RECEIPTS = 'requested';
const HEAP_MB = 96;

const FIGURES = {
  intake: ['intake', 'msg/s'],
  intakeCpu: ['intake, CPU/msg', 'µs'],
  resident: ['resident memory after intake', 'MB'],
  intakePeak: ['peak memory during intake', 'MB'],
  stored: ['store size', 'MB'],
  flowsStarted: ['restart, to flows started', 'ms'],
  firstSent: ['restart, to the first message on the wire', 'ms'],
  drain: ['drain', 'msg/s'],
  drainCpu: ['drain, CPU/msg', 'µs'],
  drainPeak: ['peak memory during drain', 'MB'],
};

async function fill(red, name, workload) {
  const points = [red.point('done')];
  let startedAt;
  const cpu = await red.measure(`${name} intake`, async () => {
    startedAt = await red.load(workload);
    await complete(points, workload);
  });
  const { resident, peak } = memoryOf(red.pid);
  const [{ lastAt }] = await verify(points, workload);
  await verify([red.point('output 1')], { count: 0 });
  const intakeCpu = (cpu.total * 1000) / workload.count;
  return { intake: perSecond(workload, startedAt, lastAt), intakeCpu, resident, intakePeak: peak };
}

async function restartAndDrain(red, sink, name, workload) {
  const startedAt = now();
  await red.start();
  const points = [sink, red.point('output 1')];
  const cpu = await red.measure(`${name} drain`, () => complete(points, workload));
  const [{ firstAt, lastAt }] = await verify(points, workload);
  return {
    flowsStarted: (await red.call('flowsStartedAt')) - startedAt,
    firstSent: firstAt - startedAt,
    drain: perSecond(workload, firstAt, lastAt),
    drainCpu: (cpu.total * 1000) / workload.count,
    drainPeak: memoryOf(red.pid).peak,
  };
}

function backlogOf(count) {
  return async (rig, name) => {
    const workload = { count, ownTexts: true };
    const port = await freePort();
    const red = rig.nodeRed({ sms: { maxQueued: 2 * count }, nodeArgs: [`--max-old-space-size=${HEAP_MB}`] });
    await red.start(sendFlow(smppProvider(port, { receipts: RECEIPTS })));
    await red.ready(['down']);
    const filled = await fill(red, name, workload);
    const routes = await timeAdminRoutes(red, count);
    await red.stop();
    const stored = red.storeMegabytes();
    const sink = await startSink(rig, 'smsc', { port, receipts: RECEIPTS });
    const drained = await restartAndDrain(red, sink, name, workload);
    return { ...filled, ...drained, stored, routes, peak: Math.max(filled.intakePeak, drained.drainPeak) };
  };
}

module.exports = async function backlog(options) {
  const sizes = [options.scaled(100_000), options.scaled(1_000_000)];
  heading(
    'backlog',
    'Messages with their own texts are given one by one while the SMSC is down. Node-RED is then stopped, and started',
    'with the SMSC up. Receipts are requested and none comes. One run of each size; a route is the median of three calls.',
    `The heap is capped at ${HEAP_MB} MB. Start-up counts as not growing while it stays within 1.25 times.`,
  );
  const contestants = { small: backlogOf(sizes[0]), large: backlogOf(sizes[1]) };
  const results = await inTurn('backlog', { ...options, runs: 1 }, contestants);
  const [small, large] = [...results.small, ...results.large];

  const row = (label, values, unit) => line(label, `${values.map((v) => figure(v).padStart(11)).join('')} ${unit}`);
  row('backlog', sizes, 'messages');
  for (const [key, [label, unit]] of Object.entries(FIGURES)) row(label, [small[key], large[key]], unit);
  for (const route of Object.keys(large.routes)) row(route, [small.routes[route], large.routes[route]], 'ms');
  line('peak memory, large / small', `${figure(large.peak / small.peak)} ×, garbage awaiting collection included`);
  value('resident memory after intake, large / small', large.resident / small.resident, '×');
  value('intake rate, small / large', small.intake / large.intake, '×');
  value('drain rate, small / large', small.drain / large.drain, '×');
  value('restart to the wire, large / small', large.firstSent / small.firstSent, '×');
};
