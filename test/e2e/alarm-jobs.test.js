const assert = require('node:assert/strict');
const { Plant, steps } = require('../support/alarm-plant');
const { needsNodeRed } = require('../support/needs');
const { until } = require('../support/wait');

const PUMP = { topic: 'pump3', payload: 'Pump 3 stopped' };
/** Long enough for an answer to be in time on a slow machine. */
const WAIT = 5;
const DAY_MS = 86_400_000;

describe('One alarm node and one team, in a real Node-RED', () => {
  needsNodeRed();
  let plant;
  before(async () => {
    plant = await Plant.start();
    await plant.red.start([]);
  });
  after(() => plant.stop());

  /** A later alarm goes through the steps, so the first would have done so by then. */
  async function assertSpares(desk, name) {
    await desk.give({ topic: 'later', payload: 'A later alarm' });
    await desk.reads(name, /A later alarm/);
    assert.doesNotMatch(desk.textsTo(name).join(), /Pump 3/);
  }

  it('takes a late OK from the first person, and does not wake the third', async () => {
    const desk = await plant.run({ steps: steps(['Ana', 0.2], ['Bo', WAIT], ['Cy']), groupSeconds: 0 });
    await desk.give({ ...PUMP, site: 'North' });
    assert.match(await desk.reads('Ana', /ALARM/), /^ALARM \d+: Pump 3 stopped\nReply OK to take it\.$/);
    await desk.reads('Bo', /Pump 3 stopped/);
    desk.reply('Ana', 'Ok!');
    const [{ alarm, site, payload }] = await desk.hear('taken');
    assert.deepEqual([site, payload], ['North', PUMP.payload]);
    assert.deepEqual([alarm.state, alarm.key, alarm.step, alarm.by], ['taken', 'pump3', 2, desk.people[0]]);
    await desk.reads('Bo', /^Ana has taken alarm \d+: Pump 3 stopped$/);
    assert.deepEqual(
      (await desk.hear('changed', 3)).map(({ alarm }) => `${alarm.state} ${alarm.step}`),
      ['raised 1', 'raised 2', 'taken 2'],
    );
    await assertSpares(desk, 'Cy');
  });

  it('only counts a repeat', async () => {
    const desk = await plant.run({ steps: steps(['Ana'], ['Bo']) });
    await desk.give(PUMP);
    await desk.reads('Ana', /Pump 3/);
    await desk.give(PUMP, PUMP);
    await desk.shows(/^1 open, waiting for Ana$/);
    desk.reply('Ana', 'OK');
    const [{ alarm }] = await desk.hear('taken');
    assert.deepEqual([alarm.count, alarm.step], [3, 1]);
    assert.deepEqual([desk.textsTo('Ana').length, desk.textsTo('Bo')], [1, []]);
    await desk.shows(/alarms\.none/);
  });

  it('lets one OK from a team of three spare the boss', async () => {
    const desk = await plant.run({ steps: steps(['Ana, Bo, Cy', WAIT], ['Boss']), groupSeconds: 0 });
    await desk.give(PUMP);
    for (const name of ['Ana', 'Bo', 'Cy']) await desk.reads(name, /Pump 3/);
    desk.reply('Bo', 'vale');
    for (const name of ['Ana', 'Cy']) await desk.reads(name, /^Bo has taken/);
    await assertSpares(desk, 'Boss');
    assert.equal(desk.heard('taken').length, 1);
  });

  it('stops when the fault clears', async () => {
    const desk = await plant.run({ steps: steps(['Ana', WAIT], ['Bo']), groupSeconds: 0 });
    await desk.give(PUMP);
    await desk.reads('Ana', /Pump 3/);
    await desk.give({ topic: PUMP.topic, payload: false });
    await desk.reads('Ana', /^Alarm \d+ has cleared: Pump 3 stopped$/);
    assert.equal((await desk.hear('changed', 2))[1].alarm.state, 'cleared');
    await assertSpares(desk, 'Bo');
    assert.deepEqual([desk.heard('taken'), desk.heard('unanswered')], [[], []]);
  });

  it('sends 200 alarms as two texts, and lets one reply take them all', async () => {
    const desk = await plant.run({ steps: steps(['Ana']), groupSeconds: WAIT });
    const [first, ...others] = Array.from({ length: 200 }, (_, index) => ({
      topic: `sensor${index}`,
      payload: `Sensor ${index} failed`,
    }));
    await desk.give(first);
    await desk.reads('Ana', /Sensor 0 failed/);
    await desk.give(...others);
    await desk.reads('Ana', /^199 ALARMS\n\d+: Sensor 1 failed\n[^]*\nand \d+ more\n/);
    await desk.shows(/^200 open/);
    desk.reply('Ana', 'OK ALL');
    assert.equal(new Set((await desk.hear('taken', 200)).map(({ topic }) => topic)).size, 200);
    const texts = plant.smsc.messages.filter(({ to }) => to === desk.numberOf('Ana'));
    assert.deepEqual(
      texts.map(({ parts }) => parts),
      [1, 3],
    );
  });

  it('follows a weekly rota, and keeps its alarm through a restart and a kill', async () => {
    const rotaStart = new Date(Date.now() - 10 * DAY_MS).toISOString().slice(0, 16);
    const desk = await plant.run(
      { steps: steps(['@oncall', 2], ['@next']) },
      { rota: 'weekly', rotaStart, timeZone: 'Europe/Madrid' },
    );
    const { red } = plant;
    await desk.give({ ...PUMP, site: 'North' });
    await desk.reads('Bo', /Pump 3/);
    await red.stop();
    await red.start();
    await desk.reads('Cy', /Pump 3/);
    const search = `sms-admin/messages?status=accepted&search=${desk.numberOf('Cy').slice(1)}`;
    await until(async () => (await red.request('GET', search)).body.messages.length === 1);
    await red.kill();
    await red.start();
    desk.reply('Cy', 'OK');
    const [{ alarm, site }] = await desk.hear('taken');
    assert.deepEqual([alarm.by.name, site], ['Cy', 'North']);
    assert.deepEqual([desk.textsTo('Ana'), desk.textsTo('Cy').length], [[], 1]);
  });
});
