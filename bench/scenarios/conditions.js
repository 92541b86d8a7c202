const { sleep, until } = require('../../test/support/wait');
const { now } = require('../common/clock');
const { figure, heading, line, spread } = require('../report/print');
const { diskBytesOf, memoryOf } = require('../rig/proc');
const { inTurn } = require('../rig/turns');

const TOPICS = 10_000;
const PER_SECOND = 5000;
/** In this time each of ten times the topics is read once. */
const SECONDS = 20;
/** Lets the writing for the first readings end. */
const SETTLE_MS = 3000;

const CONDITION = {
  type: 'sms-condition',
  rules: [
    { name: 'level', test: 'above', limit: 80, deadband: 5, severity: 'warning' },
    { name: 'level', test: 'above', limit: 95, deadband: 3, severity: 'critical' },
    { name: 'silent', test: 'silent', limit: 600, severity: 'warning' },
  ],
  wires: [['changes']],
};

async function watch(rig, runName, { topics, count, bare }) {
  const red = rig.nodeRed({ bare });
  await red.start([
    { id: 'readings', type: 'bench-readings', wires: [['judge']] },
    { id: 'judge', ...(bare ? { type: 'bench-drop' } : CONDITION) },
    { id: 'changes', type: 'bench-drop' },
  ]);
  const give = (count, level) => red.call('giveReadings', { topics, count, level, perSecond: PER_SECOND });
  let changes = 0;
  const expectChanges = async (more) => {
    changes += more;
    const dropped = () => red.call('dropped', { id: 'changes' });
    if (!bare) await until(async () => (await dropped()) === changes, `exactly ${changes} changes`);
  };

  // A topic's first reading clears both of its alarms.
  await give(topics, 50);
  await expectChanges(2 * topics);
  await sleep(SETTLE_MS);

  const [before, startedAt] = [diskBytesOf(red.pid), now()];
  const cpu = await red.measure(runName, () => give(count, 50));
  const share = (cpu.total * 100) / (now() - startedAt);
  await sleep(SETTLE_MS);
  const result = { share, written: diskBytesOf(red.pid) - before, ...memoryOf(red.pid) };
  await give(1, 96);
  await expectChanges(1);
  return result;
}

module.exports = async function conditions(options) {
  const [topics, count] = [Math.min(options.scaled(TOPICS), TOPICS), options.scaled(SECONDS * PER_SECOND)];
  heading(
    'conditions',
    `${figure(count)} steady readings, ${figure(PER_SECOND)} a second, under two levels and a silent rule. Bytes are the process's write_bytes.`,
    'They must emit nothing, and a high reading after them must raise. Bare Node-RED passes them to a node that drops them.',
  );
  const cases = {
    'bare Node-RED': { topics, bare: true },
    [`${figure(topics)} topics`]: { topics },
    [`${figure(10 * topics)} topics`]: { topics: 10 * topics },
  };
  const contestants = Object.entries(cases).map(([name, sizes]) => [
    name,
    (rig, runName) => watch(rig, runName, { count, ...sizes }),
  ]);
  for (const [name, runs] of Object.entries(await inTurn('conditions', options, Object.fromEntries(contestants)))) {
    line(`${name}, CPU`, spread(runs, 'share', '% of a core'));
    line(`${name}, written`, spread(runs, 'written', 'bytes'));
    line(`${name}, resident memory`, spread(runs, 'resident', 'MB'));
  }
};
