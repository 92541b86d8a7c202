const assert = require('node:assert/strict');
const { DAY, errorOf, HOUR, MINUTE, SECOND } = require('../data');
const { keys, rule, stepsOf } = require('./desk');

module.exports = () => {
  rule('says held and not alerted while no text leaves, and gives Catch nodes unsent once', async (desk, sms) => {
    await desk.with({ steps: stepsOf('Ana', 'Bo') }).raise('pump');
    for (let times = 0; times < 2; times++) await sms.store.noteHeld('alarm', 'paused', 'Its node is paused.');
    await sms.pass(30 * SECOND - 1);
    assert.deepEqual([await desk.unsent(), (await desk.list())[0].waitingFor], [[], []]);
    await sms.pass(1);
    assert.match((await desk.unsent()).join(), /^No text about the alarm 1 has left after 30 s\. Its node is paused\./);
    await sms.pass(270 * SECOND);
    await desk.send({ kind: 'requeue', error: errorOf('unreachable') });
    await sms.pass(5 * MINUTE);
    assert.deepEqual(await desk.story(), [
      'raised',
      'step Ana',
      'held Ana paused',
      'step Bo',
      'held Ana,Bo provider',
      'unanswered',
    ]);

    const [{ body }] = await sms.attempt({ kind: 'accepted', ids: [] });
    await sms.report({ id: body.id });
    assert.deepEqual(
      [(await desk.story()).slice(6), (await desk.unsent()).length],
      [['alerted Ana,Bo', 'delivered Ana'], 1],
    );
  });

  rule(
    'gives unsent for a text that its provider accepted and then rejected, and for nobody to text',
    async (desk, sms) => {
      await desk.with({ steps: stepsOf('Ana') }).raise('pump');
      const [{ body }] = await sms.attempt({ kind: 'accepted', ids: [] });
      await sms.pass(MINUTE);
      assert.deepEqual(await desk.unsent(), []);
      await sms.report({ id: body.id, error: errorOf('no_credit') }, 'rejected');
      await desk.with({ node: 'other', steps: [] }).raise('tank');
      await sms.pass(30 * SECOND);
      assert.equal((await desk.unsent()).length, 2);
    },
  );

  rule('lists what has not cleared, however many others come and go', async (desk, sms) => {
    await desk.raise('taken');
    await desk.take('taken');
    await sms.pass(SECOND);
    await desk.raise(...keys(100));
    await desk.clear(...keys(100));
    assert.equal((await sms.store.alarms({ limit: 50 }))[0].key, 'taken');
    await desk.raise(...keys(60));
    const listed = await sms.store.alarms({ limit: 50, uncleared: 1000 });
    assert.deepEqual([listed.length, listed.at(-1).key], [61, 'taken']);
  });

  rule('finds by its code an alarm that has not cleared', async (desk, sms) => {
    await desk.raise('gone', 'here');
    await desk.clear('gone');
    const keysWith = async (code) => (await sms.store.alarms({ code, limit: 2 })).map(({ key }) => key);
    assert.deepEqual([await keysWith(1), await keysWith(2)], [[], ['here']]);
  });

  rule('says that an alarm was replaced, or has gone unseen', async (desk, sms) => {
    await desk.raise('replaced', 'unseen', 'seen');
    await desk.take('replaced');
    await desk.take('seen');
    await desk.clear('unseen', 'seen');
    await sms.pass(HOUR);
    await desk.raise('replaced');
    const brief = ({ key, replaced = false, unseen = false, story }) =>
      `${key} ${replaced} ${unseen} ${story.at(-1).event}`;
    assert.deepEqual((await desk.list()).slice(1).map(brief), [
      'seen false false cleared',
      'unseen false true cleared',
      'replaced true false replaced',
    ]);
    assert.equal((await desk.events()).filter(({ ended }) => ended).length, 1);
  });

  rule(
    'counts every repeat, and a sole instance stores the count once a minute and when it closes',
    async (desk, sms) => {
      const stored = async () => JSON.parse((await desk.rows('alarms'))[0][8]).count;
      await desk.raise('pump');
      await desk.send();
      for (let times = 0; times < 5; times++) await desk.command(desk.raiseOf('pump', { repeats: 1 }));
      await sms.pass(MINUTE - 1);
      assert.deepEqual([(await desk.list())[0].count, await stored()], [11, sms.settings.shared ? 11 : 1]);
      await sms.pass(1);
      assert.equal(await stored(), 11);
      await desk.raise('pump');
      await sms.restart();
      assert.equal(await stored(), 12);
    },
  );

  rule('keeps no plan, with its names and numbers, for longer than its alarms', async (desk, sms) => {
    await sms.store.setAlarmPlans([desk.plan]);
    assert.deepEqual(await desk.rows('alarm_plans'), []);
    await desk.raise('pump');
    await desk.take('pump');
    await sms.pass(8 * DAY);
    assert.deepEqual([await desk.rows('alarm_plans'), (await desk.events()).at(-1).ended], [[], true]);
  });
};
