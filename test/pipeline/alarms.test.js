const assert = require('node:assert/strict');
const { MAX_RAISED_ALARMS } = require('../../dist/src/alarm/alarm');
const { usePostgres } = require('../cluster/cluster');
const { keys, PEOPLE, stepsOf } = require('../store/alarms/desk');
const { nextNoon, RunningClock } = require('../support/clock');
const { FakeSmsc } = require('../support/fake-smsc');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');
const { AlarmRig, headsAt, texted } = require('./alarm-rig');

describe('Alarms in the pipeline', () => {
  const keep = cleanUp();
  let smsc;
  beforeEach(async () => (smsc = keep(await new FakeSmsc().start())));
  const start = (plan, settings, options) =>
    keep(new AlarmRig(plan, options).start({ only: [smsc, { from: 'Plant', ...settings }] }));

  it('are sent after a flood has spent the daily limit, and the log tells of both limits', async () => {
    const rig = start(
      { steps: stepsOf('Ana') },
      { dailyLimit: 3, alarmReserve: 1 },
      { clock: new RunningClock(nextNoon()) },
    );
    await Promise.all(keys(6).map(() => rig.send({ payload: 'Ordinary' })));
    await rig.wait('failed', 3);
    await rig.raise('fire');
    await texted(smsc, 'Ana: ALARM 1: fire');
    assert.match(rig.log.join('\n'), /reached its daily limit of 3 parts/);
    assert.doesNotMatch(rig.log.join('\n'), /used up the reserve/);
    await rig.raise('smoke');
    await rig.reaches('smoke', 'unanswered');
    assert.match(rig.log.join('\n'), /used up the reserve of 1 parts/);
    assert.equal(smsc.messages.length, 4);
  });

  it('refuse a raise past the limit, and say what to do', async () => {
    const rig = start({ delaySeconds: 3600 });
    const [refusal] = await Promise.allSettled(keys(MAX_RAISED_ALARMS + 1).map((key) => rig.raise(key))).then((all) =>
      all.flatMap(({ reason }) => reason ?? []),
    );
    assert.equal(refusal.code, 'queue_full');
    assert.match(refusal.message, /20000 alarms already.*Check its key/);
  });

  it('tell long keys apart by their ends', async () => {
    const rig = start({ delaySeconds: 3600 });
    const [first, second] = ['1', '2'].map((end) => 'k'.repeat(2000) + end);
    await Promise.all([rig.raise(first), rig.raise(second), rig.alarm.clear(first)]);
    assert.deepEqual(
      (await rig.query('alarms', {})).map(({ state }) => state),
      ['raised', 'cleared'],
    );
  });

  it('are texted although a deploy removes their node before the store has been told of it', async () => {
    const rig = start({ steps: stepsOf('Ana') });
    await Promise.all([rig.alarm.close(), rig.raise('fire')]);
    await texted(smsc, 'Ana: ALARM 1: fire');
  });

  it('withdraw a text that waits in the sender for the window', async () => {
    const rig = start({ steps: stepsOf('Ana') }, { window: 1 });
    let answer;
    smsc.fail({ after: new Promise((resolve) => (answer = resolve)) });
    await rig.raise('first');
    await texted(smsc, 'Ana: ALARM 1: first');
    await rig.raise('second');
    await rig.reaches('second', 'raised');
    await rig.alarm.clear('second');
    answer();
    await rig.drained();
    assert.deepEqual(headsAt(smsc), ['Ana: ALARM 1: first']);
  });

  describe('on PostgreSQL', () => {
    const postgres = usePostgres();

    it('are texted once when three instances raise them, and taken through any of them', async () => {
      const location = await postgres.createDatabase();
      const rigs = keys(3).map(() => start({ steps: stepsOf('Ana, Bo') }, {}, { store: { location } }));
      await Promise.all(rigs.map((rig) => rig.drained()));
      for (const key of keys(5)) await Promise.all(rigs.map((rig) => rig.raise(key)));
      await until(async () => (await rigs[0].records()).every(({ status }) => status === 'accepted'));
      smsc.inbound({ from: PEOPLE.Ana, to: '4455', text: 'OK ALL' });
      await texted(smsc, 'Bo: 5 alarms were taken by Ana');
      const changes = () => rigs.flatMap((rig) => rig.changes);
      await until(() => changes().length >= 10);
      assert.deepEqual([headsAt(smsc).length, changes().length], [11, 10]);
      assert.deepEqual(
        (await rigs[0].query('alarms', {})).map(({ count }) => count),
        [3, 3, 3, 3, 3],
      );
    });

    it('fail visibly while the database is away, and are stored in order later, under the newest settings', async () => {
      const rig = start({}, {}, { store: { location: await postgres.createDatabase() } });
      await rig.drained();
      await postgres.stop('immediate');
      for (const asked of [() => rig.raise('flicker'), () => rig.raise('pump'), () => rig.alarm.clear('flicker')])
        await assert.rejects(asked, { code: 'store', message: /PostgreSQL.*The alarm waits in memory/ });
      assert.equal(rig.alarm.status().inMemory, false);
      rig.plan.steps = stepsOf('Cy');
      await rig.deploy();
      await postgres.start();
      await texted(smsc, 'Cy: ALARM 2: pump');
      await rig.drained();
      assert.equal(headsAt(smsc).length, 1);
    });
  });
});
