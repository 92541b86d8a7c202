const assert = require('node:assert/strict');
const { HOUR, MINUTE } = require('../data');
const { raiseOf, rule, teamOf } = require('./desk');

const REMINDER = 'Bo: Alarm 1 has not cleared: pump';

/** Bo has taken the alarm in its second step. */
async function takenByBo(desk, sms, plan, raise) {
  await desk.with({ remindSeconds: 1800, ...plan }).command(raiseOf('pump', raise));
  await desk.send();
  await sms.pass(5 * MINUTE);
  await desk.send();
  await desk.reply('Bo', 'OK');
  await desk.send();
}

module.exports = () => {
  rule('reminds the taker, who keeps the alarm with an OK and is reminded again', async (desk, sms) => {
    await takenByBo(desk, sms);
    await sms.pass(30 * MINUTE);
    assert.deepEqual(await desk.heads(), [REMINDER]);
    await desk.reply('Bo', 'OK');
    await sms.pass(29 * MINUTE);
    assert.deepEqual([await desk.heads(), await desk.states()], [[], ['pump taken by Bo']]);
    assert.deepEqual(
      (await desk.events()).slice(3).map(({ isOldState }) => isOldState),
      [true, true],
    );
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.heads(), [REMINDER]);
  });

  rule("starts the steps again when the first step's wait passes with no answer", async (desk, sms) => {
    await takenByBo(desk, sms);
    await sms.pass(30 * MINUTE);
    await desk.send();
    await sms.pass(5 * MINUTE);
    assert.deepEqual([await desk.heads(), await desk.states()], [['Ana: ALARM 1: pump'], ['pump raised']]);
    assert.deepEqual((await desk.story()).slice(-4), ['reminded Bo', 'alerted Bo', 'step Ana', 'alerted Ana']);
  });

  rule('lists several reminders as still open, and not as new alarms', async (desk, sms) => {
    await desk.with({ remindSeconds: 1800 }).raise('pump', 'tank');
    await desk.send();
    await desk.reply('Ana', 'OK');
    await sms.pass(30 * MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: Still open']);
    await desk.reply('Ana', 'OK');
    await sms.pass(10 * MINUTE);
    assert.deepEqual(await desk.heads(), []);
  });

  rule('starts them at once when the taker declines', async (desk, sms) => {
    await takenByBo(desk, sms, { declineWords: ['NO'] });
    await sms.pass(30 * MINUTE);
    await desk.send();
    await desk.reply('Bo', 'No');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: pump']);
  });

  rule('has the flow ask a taker who has no number', async (desk, sms) => {
    await desk.with({ remindSeconds: 60 }).raise('pump');
    await desk.take('pump', 'Desk');
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.unsent(), []);
    const { alarm } = (await desk.events()).at(-1);
    assert.deepEqual([alarm.reminding, alarm.via, alarm.to[0].name, await desk.heads()], [true, 'flow', 'Desk', []]);
    await sms.pass(5 * MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: pump']);
  });

  rule('reminds of a warning only in office hours, and of no alarm that has cleared', async (desk, sms) => {
    const team = teamOf({ officeHours: 'Mon-Fri 08:00-12:30', timeZone: 'UTC' });
    await takenByBo(desk, sms, { team }, { severity: 'warning' });
    await sms.pass(30 * MINUTE);
    assert.deepEqual(await desk.heads(), []);
    await sms.pass(19 * HOUR + 25 * MINUTE);
    assert.deepEqual(await desk.heads(), [REMINDER]);
    await desk.clear('pump');
    await desk.send();
    await sms.pass(HOUR);
    assert.deepEqual(await desk.heads(), []);
  });
};
