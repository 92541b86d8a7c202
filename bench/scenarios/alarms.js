const { sleep } = require('../../test/support/wait');
const { figure, heading, line, spread, value } = require('../report/print');
const { medianOf } = require('../report/statistics');
const { complete, verify } = require('../rig/points');
const { inTurn } = require('../rig/turns');

const MOST_ALARMS = 10_000;
/** The monitor measures between its ticks, so it misses a stall that begins before its first. */
const FIRST_TICK_MS = 50;

/** The load's first `count` messages raise an alarm each, and the next `count` take or clear those in turn. */
function alarmFlow(count) {
  const people = ['Ana', 'Bo', 'Cy'].map((name, index) => ({ name, number: `+3460000001${index}` }));
  const steps = ['@oncall', '@all'].map((to) => ({ to, waitSeconds: 3600 }));
  const func = `const number = msg.topic - ${count};
    return { topic: '+' + number, action: number % 2 ? 'ack' : 'clear', by: 'Bo' };`;
  return [
    { id: 'provider', type: 'sms-provider', kind: 'sandbox', dailyLimit: 0 },
    { id: 'team', type: 'sms-team', people, rota: 'weekly', rotaStart: '2026-01-05T08:00', timeZone: 'Europe/Madrid' },
    // A Switch node would pass on one message in each turn, and so spare the alarm node the burst.
    { id: 'load', type: 'bench-load', doneBy: 'alarm', burst: count, wires: [['alarm'], ['close']] },
    { id: 'close', type: 'function', func, wires: [['alarm']] },
    { id: 'alarm', type: 'sms-alarm', provider: 'provider', team: 'team', steps, wires: [[], [], []] },
  ];
}

async function openAlarms(red) {
  const { alarms } = (await red.request('GET', 'sms-admin/alarms?limit=1000')).body;
  return alarms.filter(({ open }) => open).length;
}

async function giveAtOnce(red, name, count) {
  const done = [red.point('done')];
  let delay;
  const { total } = await red.measure(name, async () => {
    await red.call('watchLoop');
    await sleep(FIRST_TICK_MS);
    await red.load({ count, outstanding: count });
    await complete(done, { count });
    delay = await red.call('loopDelay');
  });
  await verify(done, { count });
  return { ...delay, raising: total };
}

/** What the burst costs before any node has done anything with it. */
async function passOnly(rig, name, count) {
  const red = await rig.nodeRed({ bare: true }).start([
    { id: 'load', type: 'bench-load', doneBy: 'pass', burst: count, wires: [['pass']] },
    { id: 'pass', type: 'change', rules: [], wires: [[]] },
  ]);
  return giveAtOnce(red, name, count);
}

async function raiseAndClose(rig, name, count) {
  const red = rig.nodeRed();
  await red.start(alarmFlow(count));
  await red.ready();
  const raised = await giveAtOnce(red, `${name} raise`, count);
  if ((await openAlarms(red)) !== Math.min(count, 1000)) throw new Error('Not every alarm was raised');

  const closing = await red.measure(`${name} close`, async () => {
    await red.load({ count: 2 * count, outstanding: 1 });
    await complete([red.point('done')], { count: 2 * count });
  });
  if ((await openAlarms(red)) > 0) throw new Error('Not every alarm was taken or cleared');
  return { ...raised, closing: closing.total / count };
}

module.exports = async function alarms(options) {
  const count = Math.min(options.scaled(MOST_ALARMS), MOST_ALARMS);
  heading(
    'alarms',
    `${figure(count)} alarms are raised in one turn, for a team with a rota, and then taken or cleared one by one.`,
    'The CPU time is that of all of Node-RED, until the last is stored. The delay is how late a 10 ms timer runs meanwhile.',
    'A run with a tenth as many shows whether the cost of each grows with their number.',
    '"bare Node-RED" gives the same burst to a Change node that has no rules.',
  );
  const of = (size) => (rig, name) => raiseAndClose(rig, name, size);
  const { all, tenth, bare } = await inTurn('alarms', options, {
    all: of(count),
    tenth: of(Math.ceil(count / 10)),
    bare: (rig, name) => passOnly(rig, name, count),
  });

  line('raising, CPU', spread(all, 'raising', 'ms'));
  line('raising, event-loop delay max', spread(all, 'max', 'ms'));
  line('bare Node-RED, CPU', spread(bare, 'raising', 'ms'));
  line('bare Node-RED, event-loop delay max', spread(bare, 'max', 'ms'));
  line('taking or clearing, CPU each', spread(all, 'closing', 'ms'));
  line('the same with a tenth as many', spread(tenth, 'closing', 'ms'));
  const growth = medianOf(all, 'closing') / medianOf(tenth, 'closing');
  value('cost of each, against a tenth as many', growth, '×');
};
