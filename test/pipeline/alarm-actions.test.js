const assert = require('node:assert/strict');
const { SOMEBODY, WORDING } = require('../../dist/src/alarm/wording');
const { newId } = require('../../dist/src/common/id');
const { keys, PEOPLE, stepsOf, teamOf } = require('../store/alarms/desk');
const { FakeSmsc } = require('../support/fake-smsc');
const { cleanUp } = require('../support/rig');
const { AlarmRig, headsAt, texted } = require('./alarm-rig');

describe("The sidebar's actions on alarms", () => {
  const keep = cleanUp();
  let smsc;
  beforeEach(async () => (smsc = keep(await new FakeSmsc().start())));
  const start = (plan) => keep(new AlarmRig(plan).start({ only: [smsc, { from: 'Plant' }] }));
  const serve = (rig, action, params, user) => rig.pipeline.operations.serve(action, params, { user });
  const QUIET = { delaySeconds: 3600 };
  const SPANISH = { steps: stepsOf('Ana'), wording: WORDING.es, somebody: SOMEBODY.es, tellOthers: true };

  async function raise(rig, ...names) {
    await Promise.all(names.map((key) => rig.raise(key)));
    const listed = await rig.query('alarms', {});
    return names.map((name) => listed.find(({ key }) => key === name).id);
  }

  it('tell the second of two users who has the alarm', async () => {
    const rig = start(QUIET);
    const [id] = await raise(rig, 'pump');
    const answers = await Promise.all(['di', 'ed'].map((user) => serve(rig, 'takeAlarm', { id }, user)));
    assert.deepEqual(
      answers.map(({ taken, alarm }) => `${taken} ${alarm.by.name}`),
      ['true di', 'false di'],
    );
  });

  it('take the alarms that are named and no other, and give those that were not open', async () => {
    const rig = start(QUIET);
    const [a, b, c, d] = await raise(rig, 'a', 'b', 'c', 'd', 'later');
    await Promise.all([rig.alarm.take('c', 'ed'), rig.alarm.clear('d')]);
    const { taken, missed } = await serve(rig, 'takeAlarms', { ids: [a, a, b, c, d, newId(), 7] }, 'di');
    assert.deepEqual([taken, missed.map(({ key, state }) => `${key} ${state}`)], [2, ['c taken', 'd cleared']]);
    const takers = (await rig.query('alarms', {})).map(({ key, by }) => [key, by?.name]);
    assert.deepEqual(Object.fromEntries(takers), { a: 'di', b: 'di', c: 'ed', d: undefined, later: undefined });
    for (const ids of [undefined, a, Array(5000).fill(a)])
      await assert.rejects(serve(rig, 'takeAlarms', { ids }), /parameter "ids"/);
  });

  it("take and clear for a flow the alarm of its message, whatever that one's payload is", async () => {
    const rig = start(QUIET);
    await raise(rig, 'first');
    for (const [index, payload] of ['Pump stopped', 1, { id: 1, level: 81.5 }, [1], undefined].entries()) {
      const [id] = await raise(rig, `pump ${index}`);
      const ask = (action) => rig.pipeline.operations.query({ action, payload, alarm: { id }, by: { name: 'Bo' } });
      const { alarm, taken } = await ask('takeAlarm');
      assert.deepEqual([alarm.id, taken, alarm.by], [id, true, { name: 'Bo', number: PEOPLE.Bo }]);
      const cleared = (await ask('clearAlarm')).alarm;
      assert.deepEqual([cleared.id, cleared.state], [id, 'cleared']);
    }
  });

  it('know a taker by their address', async () => {
    const people = [{ name: 'Bo', number: PEOPLE.Bo, address: '@bo_chat' }];
    const rig = start({ ...QUIET, team: teamOf({ people }) });
    const [id] = await raise(rig, 'pump');
    assert.deepEqual((await rig.query('takeAlarm', { id, by: '@bo_chat' })).alarm.by, {
      name: 'Bo',
      number: PEOPLE.Bo,
    });
  });

  it('find an alarm by its code until it has cleared', async () => {
    const rig = start(QUIET);
    for (const [index, payload] of [1, ' 2 ', { id: '#3' }, { id: 4 }].entries()) {
      const [id] = await raise(rig, `pump ${index}`);
      const { alarm, taken } = await rig.query('takeAlarm', payload);
      assert.deepEqual([alarm.id, taken, alarm.by.name], [id, true, SOMEBODY.en]);
      assert.equal((await rig.query('clearAlarm', payload)).alarm.state, 'cleared');
      await assert.rejects(rig.query('takeAlarm', payload), /No alarm that has not cleared has the code/);
    }
  });

  it('open a store that is closed', async () => {
    const rig = start(QUIET);
    const [id] = await raise(rig, 'pump');
    await rig.stop();
    assert.equal((await serve(rig, 'takeAlarm', { id }, 'di')).taken, true);
    assert.equal((await serve(rig, 'clearAlarm', { id })).alarm.state, 'cleared');
  });

  it("say who is on call in the only team, whatever an alarm's payload is", async () => {
    const rig = start(QUIET);
    for (const payload of ['Pump stopped', true, 81.5]) assert.equal((await rig.query('onCall', payload)).name, 'Ana');
    await assert.rejects(rig.query('onCall', { team: 'Other' }), /Name the team/);
  });

  it('tell the others in one text of all that were taken at once', async () => {
    const rig = start({ steps: stepsOf('Ana'), tellOthers: true });
    const ids = await raise(rig, ...keys(15));
    await rig.drained();
    await serve(rig, 'takeAlarms', { ids }, 'di');
    await rig.drained();
    assert.deepEqual(
      headsAt(smsc).filter((head) => head.includes('taken')),
      ['Ana: 15 alarms were taken by di'],
    );
  });

  it("name a taker who has no login in the texts' language", async () => {
    const rig = start(SPANISH);
    const [id] = await raise(rig, 'bomba');
    await rig.drained();
    await serve(rig, 'takeAlarm', { id });
    await texted(smsc, 'Ana: el editor atiende la alarma 1: bomba');
  });

  it("name that taker in the texts' language although the node does not run", async () => {
    const rig = start({ ...SPANISH, ...QUIET });
    const [id] = await raise(rig, 'bomba');
    await rig.alarm.close();
    assert.equal((await serve(rig, 'takeAlarm', { id })).alarm.by.name, 'el editor');
  });

  it('clear a chattering alarm at once', async () => {
    const rig = start({ ...QUIET, chatterSeconds: 600 });
    for (let raises = 0; raises < 3; raises++) await Promise.all([rig.raise('pump'), rig.alarm.clear('pump')]);
    const [{ id, state, chattering }] = await rig.query('alarms', {});
    assert.deepEqual([state, chattering], ['raised', true]);
    assert.equal((await serve(rig, 'clearAlarm', { id })).alarm.state, 'cleared');
  });

  it('list an alarm that has not cleared behind any number that have, unless a limit is given', async () => {
    const rig = start(QUIET);
    await rig.raise('old');
    await rig.alarm.take('old', 'di');
    await Promise.all(keys(100).flatMap((key) => [rig.raise(key), rig.alarm.clear(key)]));
    for (const listed of [await rig.query('alarms', {}), (await serve(rig, 'alarms', {})).alarms]) {
      assert.ok(listed.some(({ key }) => key === 'old'));
      assert.ok(listed.length <= 51);
    }
    assert.equal((await rig.query('alarms', { limit: 3 })).length, 3);
  });

  it('mark the alarm of a deleted node until it is cleared, but not during a deploy or while it is disabled', async () => {
    const rig = start(QUIET);
    const [id] = await raise(rig, 'pump');
    const isGone = async () => (await rig.query('alarms', {}))[0].nodeGone;
    const saved = (disabled) => ({ isDisabled: () => disabled, idsOf: () => [], hasDisabled: disabled });
    assert.equal(await isGone(), undefined);
    rig.pipeline.beginDeploy();
    await rig.alarm.close();
    assert.equal(await isGone(), undefined);
    rig.pipeline.endDeploy(true, saved(true));
    assert.equal(await isGone(), undefined);
    rig.pipeline.endDeploy(true, saved(false));
    assert.equal(await isGone(), true);
    await serve(rig, 'clearAlarm', { id });
    assert.equal(await isGone(), undefined);
  });
});
