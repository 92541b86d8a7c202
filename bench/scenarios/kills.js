const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../../test/support/node-red');
const { seeded, SEED } = require('../../test/support/random');
const { sleep, until } = require('../../test/support/wait');
const { figure, heading, line } = require('../report/print');
const { audit, mostInDoubt } = require('../rig/audit');
const { smppProvider } = require('../rig/flows');
const { withRig } = require('../rig/rig');
const { startSink } = require('../rig/sinks');
const { now } = require('../common/clock');
const { numberAt, textAt } = require('../common/workload');

/** The latency keeps messages on the wire at any moment, even at a modest rate. */
const LINK = { window: 10, latencyMs: 10, receipts: 'sent', keepEach: true };
const PER_TICK = 3;
const TICK_MS = 10;
const BUSY_MS = 100;
const DURING_START = 0.1;
const STALL_MS = 30_000;
const AUDIT_EVERY_MS = 1000;
const PROGRESS_EVERY = 100;

/** The loose wires end in the tests' probes, which write synchronously, so what they saw survives a kill. */
function flowTo(sink) {
  const provider = smppProvider(sink.port, LINK);
  return [
    provider,
    { id: 'send', type: 'sms-send', provider: provider.id, wires: [['sent'], ['failed']] },
    { id: 'complete', type: 'complete', scope: ['send'], wires: [['done']] },
    { id: 'dlr', type: 'sms-dlr-in', wires: [['reports']] },
  ];
}

/** A Node-RED that starts quickly: no editor, no core node but Complete, and a compile cache if Node.js has one. */
function leanNodeRed(rig) {
  const coreNodes = path.join(path.dirname(require.resolve('@node-red/nodes')), 'core');
  const files = fs.readdirSync(coreNodes, { recursive: true }).map((file) => path.basename(file));
  const settings = {
    disableEditor: true,
    nodesDir: path.join(ROOT, 'test', 'support', 'probe'),
    nodesExcludes: files.filter((file) => file.endsWith('.js') && file !== '24-complete.js'),
    externalModules: { palette: { allowInstall: false }, modules: { allowInstall: false } },
  };
  return rig.nodeRed({ settings, env: { NODE_COMPILE_CACHE: rig.folder() } });
}

/** Gives messages, each to a number of its own, whenever the flows run. */
function startLoad(red) {
  let given = 0;
  const next = () => ({ topic: `+${numberAt(given)}`, payload: textAt(given++) });
  return setInterval(() => {
    // An input that a kill cuts off has no done(), so nothing was promised for it.
    if (red.started && red.alive) red.inject('send', ...Array.from({ length: PER_TICK }, next)).catch(() => undefined);
  }, TICK_MS);
}

async function untilBusy(red, sink) {
  const { count } = await sink.read();
  await red.start();
  await until(async () => (await sink.read()).count > count, 'a message to reach the sink');
}

async function killAfter(red, ms) {
  await sleep(ms);
  await red.kill();
}

/** Gives the time of each start, and how many kills came during one. */
async function killRepeatedly(red, sink, kills) {
  const random = seeded(SEED);
  const startTimes = [];
  let duringStart = 0;
  let startMs;
  for (let kill = 1; kill <= kills; kill++) {
    startTimes.push(Date.now());
    const share = random.below(1000) / 1000;
    if (kill > 1 && random.chance(DURING_START)) {
      // The first half of a start only loads code. The start fails when it is killed, and the signal is checked below.
      await Promise.allSettled([red.start(), killAfter(red, (startMs * (1 + share)) / 2)]);
      duringStart++;
    } else {
      await untilBusy(red, sink);
      startMs = Date.now() - startTimes.at(-1);
      await killAfter(red, BUSY_MS * share);
    }
    if (red.child.signalCode !== 'SIGKILL') throw new Error(`Node-RED ended by itself before kill ${kill}`);
    if (kill % PROGRESS_EVERY === 0) line(`after ${figure(kill)} kills`, `${figure(red.heard('done').length)} done`);
  }
  return { startTimes, duringStart };
}

/** Gives the audit once the outbox is empty and nothing is missing, or as it stands when nothing moves any more. */
async function drain(red, sink) {
  await red.start();
  await red.ready();
  let progress = {};
  for (;;) {
    await sleep(AUDIT_EVERY_MS);
    const { queued } = (await red.request('GET', 'sms-admin/overview')).body;
    const result = await audit(red, sink);
    if (queued > 0) result.faults.push(`${queued} are still in the outbox`);
    const faults = result.faults.join();
    if (faults !== progress.faults) progress = { faults, at: now() };
    if (!faults || now() - progress.at > STALL_MS) return result;
  }
}

module.exports = async function kills(options) {
  heading(
    'kills',
    `${figure((PER_TICK * 1000) / TICK_MS)} messages a second over SMPP, window ${LINK.window}, answered after ${LINK.latencyMs} ms, with receipts that are repeated until acknowledged.`,
    `Node-RED gets SIGKILL ${figure(options.kills)} times: within ${BUSY_MS} ms of its first message on the wire, or now and then during its start.`,
    `Then it drains. The seed is ${SEED}, and TEST_SEED sets another.`,
  );
  await withRig(options, async (rig) => {
    const sink = await startSink(rig, 'smsc', LINK);
    const red = leanNodeRed(rig);
    await red.start(flowTo(sink));
    await red.ready();
    // Node.js writes its compile cache only at an orderly exit.
    await red.stop();

    const startedAt = now();
    const load = startLoad(red);
    const { startTimes, duringStart } = await killRepeatedly(red, sink, options.kills).finally(() =>
      clearInterval(load),
    );
    line('kills', `${figure(options.kills)}, of which ${figure(duringStart)} during a start`);
    line('time per cycle', `${figure((now() - startedAt) / options.kills)} ms`);

    startTimes.push(Date.now());
    const { counts, doubted, faults } = await drain(red, sink);
    for (const [label, count] of Object.entries(counts)) line(label, figure(count));
    const { faults: atSink, firstFault } = await sink.read();
    if (atSink > 0) faults.push(`${atSink} went wrong at the sink, first: ${firstFault}`);
    if (faults.length > 0) throw new Error(faults.join('; '));

    const most = await mostInDoubt(red, doubted, startTimes);
    line('most in doubt after one kill', `${most}, where two windows are ${2 * LINK.window}`);
    if (most > 2 * LINK.window) throw new Error(`One kill left ${most} messages in doubt`);
    if (most === 0) throw new Error('No kill hit a message on the wire, so the run proved nothing. Raise --kills.');
  });
};
