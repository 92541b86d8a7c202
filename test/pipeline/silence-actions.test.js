const assert = require('node:assert/strict');
const { teamOf } = require('../store/alarms/desk');
const { RunningClock } = require('../support/clock');
const { cleanUp } = require('../support/rig');
const { AlarmRig } = require('./alarm-rig');

const HOUR = 3_600_000;

describe('The actions on silences', () => {
  const keep = cleanUp();

  function start(timeZone = 'Europe/Madrid') {
    const clock = new RunningClock(Date.parse('2027-03-26T12:00Z'));
    const rig = new AlarmRig({ delaySeconds: 3600, team: teamOf({ timeZone }) }, { clock });
    keep(rig.start({ only: { kind: 'sandbox' } }));
    const ids = { Pumps: ['alarm'], Twins: ['alarm', 'other'] };
    rig.pipeline.beginDeploy();
    rig.pipeline.endDeploy(true, {
      isDisabled: () => false,
      idsOf: (name) => ids[name] ?? [],
      nameOf: () => undefined,
    });
    return { rig, clock };
  }

  it('silence the keys of a node that is named, and end that by id or by key', async () => {
    const { rig } = start();
    for (const key of ['north/level', 'south/level']) await rig.raise(key);
    const silenced = async () =>
      (await rig.query('alarms')).flatMap(({ key, silencedUntil }) => (silencedUntil ? key : []));
    for (const naming of [
      ({ id }) => ({ id }),
      ({ key }) => ({ key }),
      ({ key }) => ({ key, node: 'Pumps' }),
      (whole) => whole,
    ]) {
      const made = await rig.query('silence', {
        key: 'north/*',
        node: 'Pumps',
        minutes: '90',
        by: 'Ana',
        reason: 'Works',
      });
      assert.deepEqual(
        [made.node, made.by, made.reason, Date.parse(made.until) - Date.parse(made.from)],
        ['alarm', 'Ana', 'Works', 1.5 * HOUR],
      );
      assert.deepEqual([await rig.query('silences'), await silenced()], [[made], ['north/level']]);
      assert.deepEqual(await rig.query('unsilence', naming(made)), { ended: 1 });
      assert.deepEqual([await rig.query('silences'), await silenced()], [[], []]);
    }
  });

  it("silence one alarm's key and no other, although that is empty, is long or holds a *", async () => {
    const { rig } = start();
    for (const key of ['', 'a*', 'x'.repeat(900), 'ab']) await rig.raise(key);
    const { id } = (await rig.query('alarms')).find(({ key }) => key === '');
    await rig.pipeline.operations.query({ action: 'silence', payload: { minutes: 5 }, alarm: { id } });
    for (const alarm of [2, 3]) await rig.query('silence', { alarm, minutes: 5 });
    const left = (await rig.query('alarms')).filter(({ silencedUntil }) => !silencedUntil);
    assert.deepEqual(
      left.map(({ key }) => key),
      ['ab'],
    );
  });

  it("read a time without a zone in the team's, on both sides of a change of the clocks", async () => {
    const { rig } = start();
    const period = async (more) => {
      const { from, until } = await rig.query('silence', {
        key: 'a',
        from: '2027-03-27',
        until: '2027-03-28 08:00',
        ...more,
      });
      return [from, until];
    };
    const inMadrid = ['2027-03-26T23:00:00.000Z', '2027-03-28T06:00:00.000Z'];
    assert.deepEqual(await period(), inMadrid);
    assert.equal((await period({ until: '2027-03-28' }))[1], '2027-03-28T22:00:00.000Z');
    keep({ stop: rig.pipeline.addTeam(teamOf({ id: 'far', timeZone: 'America/Lima' })) });
    await assert.rejects(period(), /different time zones/);
    assert.deepEqual(await period({ node: 'Pumps' }), inMadrid);
    assert.deepEqual(await period({ from: '2027-03-27T00:00+01:00', until: new Date(inMadrid[1]) }), inMadrid);
  });

  it('refuse a silence with no end, an unreadable one, or a node that is not one alarm node', async () => {
    const { rig } = start();
    for (const [params, why] of [
      [{}, /end/],
      [{ from: '2027-03-27 08:00' }, /end/],
      [{ until: '2027-02-30 08:00' }, /"until" must be a time/],
      [{ until: '2027-03-26 12:30' }, /until|end/],
      [{ minutes: 'soon' }, /minutes/],
      [{ minutes: 0 }, /minutes/],
      [{ minutes: 5, node: 'Pups' }, /no alarm node "Pups"/],
      [{ minutes: 5, node: 'send' }, /no alarm node "send"/],
      [{ minutes: 5, node: 'Twins' }, /More than one node/],
    ])
      await assert.rejects(rig.query('silence', { key: 'a', ...params }), { code: 'invalid_option', message: why });
    await assert.rejects(rig.query('unsilence', {}), /Name the silence/);
    assert.deepEqual(await rig.query('silences'), []);
  });

  it('give each silence an author', async () => {
    const { operations } = start().rig.pipeline;
    const payload = { key: 'a', node: 'Pumps', minutes: 5 };
    const made = [
      await operations.serve('silence', { ...payload, by: 'Bo' }, { user: 'di' }),
      await operations.serve('silence', payload, { user: 'di' }),
      await operations.serve('silence', payload, {}),
      await operations.query({ action: 'silence', payload, by: '+34600000011' }),
      await operations.query({ action: 'silence', payload }),
    ];
    assert.deepEqual(
      made.map(({ by }) => by),
      ['Bo', 'di', 'the editor', 'Ana', 'somebody'],
    );
  });

  it('count those in force in the statistics and the metrics', async () => {
    const { rig, clock } = start();
    await rig.query('silence', { key: 'a', minutes: 180 });
    await rig.query('silence', { key: 'b', from: clock.now() + HOUR / 2, until: clock.now() + 1.5 * HOUR });
    for (const count of [1, 2, 1]) {
      assert.equal((await rig.query('stats')).silences, count);
      assert.match(await rig.query('metrics'), new RegExp(`^sms_silences ${count}$`, 'm'));
      await clock.pass(HOUR);
    }
  });
});
