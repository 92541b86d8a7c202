const assert = require('node:assert/strict');
const { SmsError } = require('../../dist/src/common/errors');
const { SOMEBODY } = require('../../dist/src/alarm/wording');
const { stepsOf, teamOf } = require('../store/alarms/desk');
const { RunningClock } = require('../support/clock');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs } = require('../support/needs');
const { findPostgres, Postgres } = require('../support/postgres');
const { cleanUp } = require('../support/rig');
const { AlarmRig, headsAt } = require('./alarm-rig');

const HOUR = 3_600_000;
const NOW = Date.parse('2027-03-22T12:00Z');
const WEEKLY = { rota: 'weekly', rotaStart: '2027-03-22T08:00', timeZone: 'Europe/Madrid' };
const turnsOf = ({ handOvers }) => handOvers.map(({ name, at }) => `${name} ${at.slice(5, 16)}`);

describe('Stand-ins and absences', () => {
  const keep = cleanUp();
  let smsc;
  beforeEach(async () => (smsc = keep(await new FakeSmsc().start())));
  const rigOf = (team, options = { clock: new RunningClock(NOW) }, plan = {}) =>
    keep(new AlarmRig({ team: teamOf(team), steps: stepsOf('@oncall'), ...plan }, options));
  const start = (...args) => rigOf(...args).start({ only: [smsc, { from: 'Plant' }] });

  it("are booked ahead in the team's zone, shown among the hand-overs, and cancelled", async () => {
    const rig = start(WEEKLY);
    await rig.query('setOnCall', { name: 'Cy', from: '2027-03-27T20:00', until: '2027-03-28 20:00' });
    const view = await rig.query('setAway', { name: 'bo', from: '2027-03-29', until: '2027-03-30' });
    assert.deepEqual([view.name, view.standIn], ['Ana', false]);
    assert.deepEqual(turnsOf(view), ['Cy 03-27T19:00', 'Ana 03-28T18:00', 'Cy 03-29T06:00', 'Bo 03-30T22:00']);
    await rig.query('setOnCall', { id: view.standIns[0].id });
    assert.deepEqual(turnsOf(await rig.query('setAway', { id: view.absences[0].id }))[0], 'Bo 03-29T06:00');
    const { standIns } = await rig.query('setOnCall', { name: 'Ana', from: '2027-03-31T09:00' });
    assert.deepEqual(
      standIns.map(({ until }) => until),
      ['2027-04-05T06:00:00.000Z'],
    );
  });

  it('take a new end when booked again, and only the present stand-ins end without a name', async () => {
    const rig = start(WEEKLY);
    await rig.query('setOnCall', { name: 'Bo', from: '2027-05-01', until: '2027-05-02' });
    await rig.query('setOnCall', { name: 'Bo', until: NOW + 9 * HOUR });
    assert.deepEqual(turnsOf(await rig.query('setOnCall', { name: 'Bo', until: NOW + HOUR }))[0], 'Ana 03-22T13:00');
    await rig.query('setOnCall', { name: 'Cy' });
    const { name, standIns } = await rig.query('setOnCall', {});
    assert.deepEqual([name, standIns.map(({ from }) => from)], ['Ana', ['2027-04-30T22:00:00.000Z']]);
  });

  it('are refused with the cause', async () => {
    const rig = start(WEEKLY);
    for (const [action, params, message] of [
      ['setAway', { name: 'Bo' }, /An absence needs an end/],
      ['setAway', {}, /Say who is away/],
      ['setAway', { name: 'Zed', until: '2027-04-01' }, /not in the team/],
      ['setAway', { name: 'Bo', until: '2027-02-30' }, /"until" must be a time/],
      ['setAway', { id: 'none' }, /no booking with this "id"/],
      ['setOnCall', { name: 'Bo', from: '2027-04-03', until: '2027-04-01' }, /later than "from"/],
      ['setOnCall', { from: '2027-04-03' }, /nobody to stand in/],
    ])
      await assert.rejects(rig.query(action, params), { code: 'invalid_option', message });
  });

  it('are booked in memory, and join those that only the disk knew of', async () => {
    const rig = start(WEEKLY);
    await rig.query('setOnCall', { name: 'Cy', from: '2027-05-01', until: '2027-05-02' });
    await rig.stop();
    rig.storeFault = new SmsError('store', 'The disk is failing.');
    rig.start();
    await rig.inMemory();
    await rig.query('setAway', { name: 'Ana', until: '2027-03-25' });
    await rig.raise('pump');
    assert.match(await rig.until(() => headsAt(smsc)[0]), /^Bo: ALARM/);
    rig.storeFault = undefined;
    await rig.inMemory(false);
    const { standIns, absences } = await rig.query('onCall', {});
    assert.deepEqual(
      [...standIns, ...absences].map(({ name }) => name),
      ['Cy', 'Ana'],
    );
  });

  it('have the next person told at the hand-over, in the language of the alarms, and not again at a deploy', async () => {
    const clock = new RunningClock(Date.parse('2027-03-29T05:59:50Z'));
    const rig = start({ ...WEEKLY, tellOnCall: 'only' }, { clock }, { somebody: SOMEBODY.es });
    await rig.until(async () => (await rig.records())[0]?.sentAt);
    await rig.deploy();
    await rig.query('setAway', { name: 'Bo', until: '2027-03-29T20:00' });
    await rig.until(() => headsAt(smsc).length > 1);
    assert.deepEqual(headsAt(smsc), [
      'Bo: Entras de guardia hasta el lun 2027-04-05 08:00.',
      'Cy: Entras de guardia hasta el lun 2027-03-29 20:00.',
    ]);
  });

  describe('on instances that share a store', () => {
    let postgres;
    needs('PostgreSQL', findPostgres);
    before(async () => (postgres = await new Postgres().start()));
    after(() => postgres?.stop());

    it('are all kept when booked at once, and the person is told once', async () => {
      const rigs = [1, 2].map(() => start({ tellOnCall: 'only' }, { store: { location: postgres.url } }));
      const day = (index) => Date.now() + 24 * HOUR * (index + 1);
      await Promise.all(
        Array.from({ length: 12 }, (_, index) =>
          rigs[index % 2].query('setAway', { name: 'Cy', from: day(index), until: day(index + 1) }),
        ),
      );
      assert.equal((await rigs[0].query('onCall', {})).absences.length, 12);
      await Promise.all(rigs.map((rig) => rig.query('setOnCall', { name: 'Bo', until: day(0) })));
      await rigs[0].until(() => headsAt(smsc).length > 0);
      await Promise.all(rigs.map((rig) => rig.drained()));
      assert.deepEqual(
        headsAt(smsc).map((head) => head.split(' until')[0]),
        ['Bo: You are now on call'],
      );
    });
  });
});
