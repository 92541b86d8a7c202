const { sleep, until } = require('../../test/support/wait');
const { now } = require('../common/clock');
const { figure, heading, line, spread } = require('../report/print');
const { complete, verify } = require('../rig/points');
const { diskBytesOf } = require('../rig/proc');
const { inTurn } = require('../rig/turns');

const PER_SECOND = 10;
/** Counts are stored once a minute, so a whole minute and a little more is sure to hold one such write. */
const SECONDS = 65;
/** Lets the writing for the first text and its report end. */
const SETTLE_MS = 3000;

/** With no key, all of the load's messages are one alarm. Its other settings are those of a new node. */
const FLOW = [
  { id: 'provider', type: 'sms-provider', kind: 'sandbox', dailyLimit: 0 },
  { id: 'load', type: 'bench-load', doneBy: 'alarm', wires: [['alarm']] },
  {
    id: 'alarm',
    type: 'sms-alarm',
    provider: 'provider',
    key: '',
    steps: [{ to: '+34600000010', waitSeconds: 3600 }],
    failoverSeconds: 10,
    chatterSeconds: 600,
    wires: [[], [], []],
  },
];

async function alarmsOf(red) {
  return (await red.request('GET', 'sms-admin/alarms')).body.alarms;
}

async function checkCount(red, count, when) {
  const counts = (await alarmsOf(red)).map((alarm) => alarm.count);
  if (counts.join() !== String(count)) throw new Error(`${when}, the counts are [${counts}] and not [${count}]`);
}

async function repeat(rig, repeats) {
  const red = rig.nodeRed();
  await red.start(FLOW);
  await red.ready();
  await red.load({ count: 1 });
  await until(async () => (await alarmsOf(red))[0]?.story.some(({ event }) => event === 'alerted'), 'the first text');
  await sleep(SETTLE_MS);

  const workload = { count: repeats + 1 };
  const done = [red.point('done')];
  const [before, startedAt] = [diskBytesOf(red.pid), now()];
  await red.load({ ...workload, perSecond: PER_SECOND });
  await complete(done, workload);
  const [bytes, minutes] = [diskBytesOf(red.pid) - before, (now() - startedAt) / 60_000];
  await verify(done, workload);

  await checkCount(red, workload.count, 'At the end');
  await red.stop();
  await red.start();
  await red.ready();
  await checkCount(red, workload.count, 'After a restart');
  return { written: bytes / 1000 / minutes };
}

module.exports = async function repeats(options) {
  const count = options.scaled(SECONDS * PER_SECOND);
  heading(
    'repeats',
    `One open alarm is raised ${figure(count)} times more, ${PER_SECOND} times a second. Bytes are the process's write_bytes.`,
    'Its count is checked at the end, and again after a restart.',
  );
  const { ours } = await inTurn('repeats', options, { ours: (rig) => repeat(rig, count) });
  line('written in a minute', spread(ours, 'written', 'KB'));
};
