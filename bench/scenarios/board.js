const { BoardClient } = require('../../test/support/board');
const { sleep, until } = require('../../test/support/wait');
const { now } = require('../common/clock');
const { smppProvider } = require('../rig/flows');
const { fillJournal, KEYS } = require('../rig/journal');
const { figure, heading, line, value } = require('../report/print');
const { median, percentile } = require('../report/statistics');
const { complete, verify } = require('../rig/points');
const { diskBytesOf } = require('../rig/proc');
const { withRig } = require('../rig/rig');
const { startSink } = require('../rig/sinks');

const PEOPLE = ['Ana', 'Bo', 'Cy'].map((name, index) => ({ name, number: `+3460000001${index}` }));
const BOARDS = 50;
const CALLS = 5;
const RAISES = { warmUp: 30, count: 50, gapMs: 60 };
const WATCH_MS = 4000;
/** Lets the writing for the sign-in codes and their reports end. */
const SETTLE_MS = 3000;

/** Each of the load's alarms is texted to the number in its topic, by which the sink tells them apart. */
const flowOf = (provider) => [
  provider,
  { id: 'codes', type: 'sms-provider', kind: 'sandbox' },
  { id: 'team', type: 'sms-team', people: PEOPLE, timeZone: 'Europe/Madrid' },
  { id: 'board', type: 'sms-board', team: 'team', provider: 'codes' },
  { id: 'load', type: 'bench-load', doneBy: 'alarm', wires: [['alarm']] },
  {
    id: 'alarm',
    type: 'sms-alarm',
    provider: provider.id,
    team: 'team',
    steps: [{ to: '{{topic}}', waitSeconds: 3600 }],
    wires: [[], [], []],
  },
];

/** Has one alarm delivered, taken and cleared, as the model for the journal's. */
async function liveOneAlarm(red) {
  await red.start(flowOf({ id: 'provider', type: 'sms-provider', kind: 'sandbox' }));
  await red.ready();
  await red.load({ count: 1 });
  const { id } = await until(async () => {
    const [alarm] = (await red.request('GET', 'sms-admin/alarms')).body.alarms;
    return alarm?.story.some(({ event }) => event === 'delivered') && alarm;
  }, 'the first text');
  for (const action of ['take', 'clear']) await red.request('POST', `sms-admin/alarms/${action}`, { id, by: 'Ana' });
  await red.stop();
}

async function get(client, route) {
  const { status, body, text } = await client.get(route);
  if (status !== 200) throw new Error(`${route} answered ${status}: ${text}`);
  return body;
}

async function timeViews(client, report, count, { oldest, middle }) {
  const lists = (length) => (body) => body.alarms.length === length;
  const views = {
    'what needs attention': ['alarms', ({ alarms }) => alarms.every(({ unseen }) => unseen)],
    'journal, first page': ['journal', lists(50)],
    'journal, a page in the middle': [`journal?before=${middle}`, lists(50)],
    'journal, one key': ['journal?key=STATION123/', ({ alarms }) => alarms[0].key === 'station123/level'],
    'journal, a key that is not there': ['journal?key=boiler', lists(0)],
    'journal, a person who is not there': ['journal?person=Zoe', lists(0)],
    'journal, a state that is not there': ['journal?state=unanswered', lists(0)],
    'journal, a key and a person that never meet': ['journal?key=0/level&person=Ana', lists(0)],
    "the oldest alarm's details": [`alarm?id=${oldest}`, ({ alarm }) => alarm.story.length > 0],
    'report on the whole period': [report, ({ total }) => total.count === count + 1],
  };
  for (const [name, [route, isRight]] of Object.entries(views)) {
    const times = [];
    while (times.length < CALLS) {
      const startedAt = now();
      if (!isRight(await get(client, route))) throw new Error(`"${name}" gave a wrong answer`);
      times.push(now() - startedAt);
    }
    line(`  ${name}`, `${figure(median(times))} ms (at most ${figure(Math.max(...times))})`);
  }
}

/** Runs `work` while each asker, `[client, route, pauseMs]`, asks again and again. They begin spread over a second. */
async function whileAsking(askers, work) {
  let isOver = false;
  const asking = askers.map(async ([client, route, pauseMs], index) => {
    for (await sleep((index * 1000) / askers.length); !isOver;) await Promise.all([get(client, route), sleep(pauseMs)]);
  });
  const working = sleep(askers.length > 0 ? 1000 : 0).then(work);
  const [result] = await Promise.all([working.finally(() => (isOver = true)), ...asking]);
  return result;
}

async function timeAlarms(red, sink, clients, report) {
  const boards = Array.from({ length: BOARDS }, (_, index) => [clients[index % clients.length], 'alarms', 1000]);
  const withReports = [...boards, [clients[0], report, 0]];
  await sleep(SETTLE_MS);
  const before = diskBytesOf(red.pid);
  await whileAsking(withReports, () => sleep(WATCH_MS));
  value(`written for ${BOARDS} boards and reports`, diskBytesOf(red.pid) - before, 'bytes');

  let count = 0;
  const raise = async (more) => {
    count += more;
    await red.load({ count, gapMs: RAISES.gapMs });
    await complete([sink, red.point('done')], { count });
    const [inputs, arrivals] = await Promise.all([red.call('inputTimes'), sink.call('arrivalTimes')]);
    return inputs.map((at, index) => arrivals[index] - at).slice(-more);
  };
  await raise(RAISES.warmUp);
  for (const [name, askers] of [
    ['no board', []],
    [`${BOARDS} boards`, boards],
    [`${BOARDS} boards and reports`, withReports],
  ]) {
    const delays = await whileAsking(askers, () => raise(RAISES.count));
    line(
      `raise to text, ${name}`,
      `p50 ${figure(percentile(delays, 50))} ms, at most ${figure(Math.max(...delays))} ms`,
    );
  }
  await verify([sink], { count });
}

async function run(rig, count, days, hasAlarms) {
  const red = rig.nodeRed();
  await liveOneAlarm(red);
  const filled = await fillJournal(red.storeDir, { count, days, people: PEOPLE });
  const sink = await startSink(rig, 'smsc', { timeEach: true, receipts: 'requested' });
  await red.start(flowOf(smppProvider(sink.port, { receipts: true })));
  await red.ready();
  const clients = [];
  for (const { number } of PEOPLE) clients.push(await new BoardClient(red).signIn(number));

  const dateIn = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
  const report = `report?since=${dateIn(-days - 1)}&until=${dateIn(1)}`;
  line(`over ${days} days`, `${figure(filled.old)} are old, and take ${figure(filled.bytesEach)} bytes each`);
  await timeViews(clients[0], report, count, filled);
  if (hasAlarms) await timeAlarms(red, sink, clients, report);
}

module.exports = async function board(options) {
  const count = Math.max(options.scaled(100_000), 2 * KEYS);
  heading(
    'board',
    `The journal has ${figure(count)} alarms of ${KEYS} keys. A member who is signed in asks for each view ${CALLS} times over HTTP.`,
    `Then ${BOARDS} boards ask for the alarms once a second, and one asks for the whole report without a pause.`,
    `Bytes are the process's write_bytes. ${RAISES.count} lone alarms are timed from the input to an SMSC's reading their text.`,
    'It runs once, whatever --runs says.',
  );
  await withRig(options, (rig) => run(rig, count, 399, false));
  await withRig(options, (rig) => run(rig, count, 30, true));
};
