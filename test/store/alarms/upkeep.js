const assert = require('node:assert/strict');
const { DAY, HOUR, MINUTE, SECOND } = require('../data');
const { rule, stepsOf, TABLES } = require('./desk');

module.exports = () => {
  for (const byMs of [400 * DAY, -2 * HOUR]) {
    rule(`keeps steps, groups and who was told through a clock step of ${byMs / HOUR} hours`, async (desk, sms) => {
      await desk.with({ groupSeconds: 60 }).raise('pump');
      await desk.send();
      await desk.raise('tank');
      await sms.pass(30 * SECOND);
      await sms.stepClock(byMs);
      assert.deepEqual(await desk.send(), []);
      await sms.pass(30 * SECOND);
      assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: tank']);
      await desk.reply('Ana', 'OK 1');
      await desk.send();
      await sms.pass(5 * MINUTE - SECOND);
      assert.deepEqual([await desk.send(), await desk.raise('pump')], [[], ['unchanged']]);
      await sms.pass(SECOND);
      assert.deepEqual(await desk.heads(), ['Bo: ALARM 2: tank']);
    });
  }

  rule('keeps the wait of a step that began after a start with a wrong clock', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send();
    await sms.reboot(10 * MINUTE);
    await sms.pass(SECOND);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 1: pump']);
    await sms.stepClock(3 * HOUR);
    assert.deepEqual(await desk.send(), []);
  });

  rule('deletes closed alarms after the retention, and never one that is being passed on', async function (desk, sms) {
    await desk.with({ groupSeconds: 60, steps: [{ to: 'Ana', waitSeconds: 20 * 86400 }] }).raise('a', 'b', 'c');
    await desk.send();
    await desk.take('a');
    await desk.clear('b');
    await sms.pass(7 * DAY - 1);
    assert.equal((await desk.list()).length, 3);
    for (const days of [1, 10]) await sms.pass(days * DAY);
    assert.deepEqual(await desk.states(), ['c raised']);
    await desk.reply('Ana', 'OK');
    assert.deepEqual(await desk.states(), ['c taken by Ana']);
    await sms.pass(8 * DAY);
    await sms.store.close();
    for (const table of TABLES.filter((name) => name !== 'alarm_plans'))
      assert.deepEqual(await this.engine.database.transaction((sql) => sql.query(`SELECT 1 FROM ${table}`)), []);
  });

  rule('clears an alarm that version 2 stored under a padded key', async function (desk, sms) {
    await desk.raise('pump\0\0\0');
    const [row] = await desk.rows('alarms');
    const released = { ...JSON.parse(row[8]), since: undefined, step: undefined, round: undefined };
    await this.engine.database.transaction((sql) =>
      sql.run('UPDATE alarms SET alarm = $1, changed_at = NULL WHERE id = $2', [JSON.stringify(released), row[0]]),
    );
    await sms.restart();
    assert.deepEqual(await desk.clear('pump'), ['done']);
  });

  rule('asks for replies to be polled for as long as an alarm is open', async (desk, sms) => {
    const awaited = () => Promise.all(['main', 'other'].map((id) => sms.store.isAwaited([id], 'reply')));
    await desk.with({ steps: stepsOf('Ana') }).raise('pump');
    await sms.pass(HOUR);
    assert.deepEqual(await awaited(), [true, false]);
    await desk.take('pump');
    assert.deepEqual(await awaited(), [false, false]);
  });

  rule('says how many are open, and whom the newest waits for', async (desk, sms) => {
    await desk.raise('a', 'b', 'c');
    await sms.pass(5 * MINUTE);
    await desk.take('a');
    assert.deepEqual(await sms.store.alarmSummaries(), [{ node: 'alarm', open: 2, silenced: 0, waitingFor: [] }]);
    await desk.send();
    assert.deepEqual((await sms.store.alarmSummaries())[0].waitingFor, ['Bo']);
  });
};
