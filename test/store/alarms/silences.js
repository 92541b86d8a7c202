const assert = require('node:assert/strict');
const { MAX_SILENCES } = require('../../../dist/src/alarm/silence');
const { newId } = require('../../../dist/src/common/id');
const { DAY, HOUR, MINUTE } = require('../data');
const { Desk, keys, rule, teamOf } = require('./desk');

const MUTING = { silenceWords: ['MUTE', 'SILENCIAR'] };
const silence = ({ store }, key, more = { lastsMs: HOUR }) => store.addSilence({ id: newId(), key, by: 'Di', ...more });

module.exports = () => {
  rule('lists a silenced alarm, tells nobody, and starts its steps at the end', async (desk, sms) => {
    await silence(sms, 'north/*');
    await desk.raise('north/pump', 'south/pump');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: south/pump']);
    assert.deepEqual((await sms.store.alarmSummaries())[0].silenced, 1);
    await desk.take('south/pump', 'Ana');
    await desk.send();
    await sms.pass(HOUR - 1);
    assert.deepEqual([await desk.heads(), await desk.unsent()], [[], []]);
    assert.equal((await desk.list())[0].silencedUntil, '2031-03-10T13:00:00.000Z');
    await sms.pass(1);
    assert.deepEqual([await desk.heads(), await sms.store.silences()], [['Ana: ALARM 1: north/pump'], []]);
    assert.deepEqual(await desk.story(), ['raised', 'silenced Di', 'step Ana', 'alerted Ana']);
  });

  rule('withdraws a waiting text, and writes it anew for the alarms that are not silenced', async (desk, sms) => {
    await desk.raise('pump', 'tank');
    await silence(sms, 'pump');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: tank']);
  });

  rule('keeps to its node, and to its planned time', async (desk, sms) => {
    await silence(sms, 'pump', { node: 'other', lastsMs: DAY });
    await silence(sms, 'pump', { node: 'alarm', from: sms.now + MINUTE, until: sms.now + HOUR });
    await desk.raise('pump');
    await new Desk(sms).with({ node: 'other' }).raise('pump');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: pump']);
    await sms.pass(MINUTE);
    await sms.pass(58 * MINUTE);
    assert.deepEqual(await desk.heads(), []);
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: pump']);
  });

  rule("keeps to its team's nodes, and follows a node that moves between teams", async (desk, sms) => {
    const moveTo = (id) => sms.store.setAlarmPlans([desk.with({ team: teamOf({ id }) }).plan]);
    await new Desk(sms).with({ node: 'lone', team: undefined, steps: [] }).raise('door');
    await desk.raise('pump');
    await desk.send();
    await silence(sms, '*', { team: 'north', lastsMs: HOUR });
    const silenced = async () => (await desk.list()).flatMap(({ key, silencedUntil }) => (silencedUntil ? key : []));
    assert.deepEqual(await silenced(), []);
    await moveTo('north');
    await desk.raise('tank');
    assert.deepEqual([await silenced(), await desk.heads()], [['tank', 'pump'], []]);
    await moveTo('south');
    assert.deepEqual([await silenced(), await desk.heads()], [[], ['Ana: 2 ALARMS']]);
  });

  rule('keeps the silences of two teams apart, although their key and author are the same', async (desk, sms) => {
    const teams = async () => (await sms.store.silences()).map(({ team }) => team).sort();
    for (const team of ['north', 'south', undefined, 'north']) await silence(sms, 'pump', { team, lastsMs: HOUR });
    assert.deepEqual(await teams(), ['north', 'south', undefined]);
    await sms.store.endSilences({ key: 'pump', team: 'north' });
    assert.deepEqual(await teams(), ['south', undefined]);
  });

  rule('stays silent until the last of two silences is ended, and says nothing of a clear', async (desk, sms) => {
    await desk.raise('pump', 'tank');
    await desk.send();
    const { id } = await silence(sms, '*');
    await silence(sms, 'pump');
    await desk.clear('tank');
    await sms.store.endSilences({ id });
    assert.deepEqual(await desk.heads(), []);
    assert.equal((await sms.store.endSilences({ key: 'pump' })).length, 1);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: pump']);
  });

  rule('refuses a silence past the limit, but not a change of one', async function (_desk, sms) {
    const all = keys(MAX_SILENCES).map((key) => ({ id: newId(), key, by: 'Di', from: sms.now, until: sms.now + HOUR }));
    const rows = all.map((one) => `('${one.id}', ${one.until}, NULL, '${JSON.stringify(one)}')`);
    await this.engine.database.transaction((sql) => sql.run(`INSERT INTO silences VALUES ${rows.join()}`));
    assert.equal(await silence(sms, 'another'), undefined);
    assert.equal((await silence(sms, 'k1', { lastsMs: DAY })).id, all[0].id);
  });

  rule('silences a key by a reply, also for its next alarm, and answers', async (desk, sms) => {
    await desk.with(MUTING).raise('2*2');
    await desk.send();
    await desk.reply('Ana', 'mute 1 2h');
    assert.deepEqual(await desk.send(), ['Ana: Alarm 1 is silenced for 2 h: 2*2']);
    await desk.reply('Ana', 'OK');
    assert.deepEqual([await desk.states(), await desk.send()], [['2*2 raised'], []]);
    await desk.clear('2*2');
    await desk.raise('2*2', '222');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 3: 222']);
    const [{ by, until }] = await sms.store.silences();
    assert.deepEqual([by, until - sms.now], ['Ana', 2 * HOUR]);
  });

  rule('is silenced by no stranger, wrong code or word that the node lacks', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send();
    await desk.reply('Ana', 'MUTE 1');
    await desk.with(MUTING).raise('pump');
    await desk.reply('Bo', 'MUTE 1');
    await desk.reply('Ana', 'MUTE 7');
    assert.deepEqual(await sms.store.silences(), []);
    assert.deepEqual(await desk.heads(), [
      'Ana: Still open',
      'Ana: Nothing was silenced. To silence alarm 1 for 2 hours, reply MUTE 1 2h',
    ]);
  });

  rule('wakes nobody for a trip that was tested under it, and wakes them for the next', async (desk, sms) => {
    const { id } = await silence(sms, 'trip');
    for (let test = 0; test < 3; test++) {
      await desk.with({ chatterSeconds: 600 }).raise('trip');
      await desk.clear('trip');
    }
    await sms.store.endSilences({ id });
    assert.deepEqual([await desk.heads(), (await desk.states()).at(-1)], [[], 'trip cleared']);
    await desk.raise('trip');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 4: trip']);
  });
};
