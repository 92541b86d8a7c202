const assert = require('node:assert/strict');
const { bookingsName } = require('../../../dist/src/alarm/bookings');
const { DAY, errorOf, HOUR, MINUTE } = require('../data');
const { PEOPLE, raiseOf, rule, stepsOf, teamOf } = require('./desk');

const FAIL = { kind: 'fail', error: errorOf('blocked'), attempted: true };
const whom = (texts) => texts.map((text) => text.split(':')[0]).sort();

module.exports = () => {
  rule('goes through its steps and rounds, through restarts, and is then unanswered', async (desk, sms) => {
    await desk.with({ rounds: 2 }).raise('pump');
    const alerted = [];
    for (let step = 0; step < 7; step++) {
      alerted.push(whom(await desk.send()).join());
      await sms.restart();
      await sms.pass(5 * MINUTE - 1);
      assert.deepEqual(await desk.send(), []);
      await sms.pass(1);
    }
    assert.deepEqual(alerted, ['Ana', 'Bo', 'Ana,Bo,Cy', 'Ana', 'Bo', 'Ana,Bo,Cy', '']);
    assert.deepEqual(await desk.changes(), [...[1, 2, 3, 1, 2, 3].map((step) => `raised ${step}`), 'unanswered 3']);
  });

  rule('skips no step after the computer was off', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send();
    await sms.reboot(5 * HOUR);
    await sms.pass(0);
    assert.deepEqual(whom(await desk.send()), ['Bo']);
  });

  rule('ends a step at once when all its texts have failed, and not before', async (desk, sms) => {
    await desk.with({ steps: stepsOf('Ana, Bo', 'Cy') }).raise('pump');
    await desk.send(({ body }) => (body.to === PEOPLE.Ana ? FAIL : { kind: 'accepted', ids: ['p1'] }));
    assert.deepEqual(await desk.send(), []);
    await sms.report({ providerId: 'p1' }, 'undelivered');
    assert.deepEqual(whom(await desk.send(FAIL)), ['Cy']);
    assert.deepEqual(await desk.changes(), ['raised 1', 'raised 2', 'unanswered 2']);
    assert.match((await desk.problems())[0], /^The text to Ana failed\. It failed with blocked/);
  });

  rule('does not end a step for the late failure of an earlier one', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send({ kind: 'accepted', ids: ['p1'] });
    await sms.pass(5 * MINUTE);
    await sms.report({ providerId: 'p1' }, 'undelivered');
    assert.deepEqual(whom(await desk.send()), ['Bo']);
  });

  rule('queues no second text behind one that has not left', async (desk, sms) => {
    await desk.raise('pump');
    for (const wait of [5, 5]) await sms.pass(wait * MINUTE);
    assert.deepEqual(whom(await desk.send(FAIL)), ['Ana', 'Bo', 'Cy']);
    assert.deepEqual(await desk.states(), ['pump unanswered']);
  });

  rule('names whom it cannot reach, and goes to the others', async (desk) => {
    desk.with({ steps: stepsOf('Zed', 'Nobody, 600 000 099, ana, {{boss}}'), country: 'ES' });
    await desk.command(raiseOf('pump', { filled: { [desk.plan.steps[1].to]: 'Nobody, 600 000 099, ana, Cy' } }));
    assert.deepEqual(whom(await desk.send()), ['+34600000099', 'Ana', 'Cy']);
    const [first, second] = await desk.problems();
    assert.match(`${first} ${second}`, /^Step 1 cannot reach "Zed".* Step 2 cannot reach "Nobody"/);
  });

  rule('is unanswered at once if it can reach nobody', async (desk) => {
    await desk.with({ team: undefined, steps: stepsOf('@oncall', ''), rounds: 1000 }).raise('pump');
    assert.deepEqual([await desk.states(), (await desk.problems()).length], [['pump unanswered'], 2]);
  });

  rule('asks the rota and its stand-in when each step begins', async (desk, sms) => {
    const team = teamOf({ rota: 'daily', rotaStart: '2031-03-09T13:02', timeZone: 'Europe/Madrid' });
    await desk.with({ team, steps: stepsOf('@oncall', '@oncall', '@next', '@oncall') }).raise('pump');
    const alerted = whom(await desk.send());
    for (let step = 2; step <= 4; step++) {
      if (step === 4)
        await sms.store.setValue(bookingsName('team'), JSON.stringify({ name: 'Ana', until: sms.now + DAY }));
      await sms.pass(5 * MINUTE);
      alerted.push(...whom(await desk.send()));
    }
    assert.deepEqual(alerted, ['Ana', 'Bo', 'Cy', 'Ana']);
  });

  rule('follows the steps of a later deploy', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send();
    await sms.store.setAlarmPlans([desk.with({ steps: stepsOf('Bo', 'Cy') }).plan]);
    assert.deepEqual(whom(await desk.send()), ['Bo']);
    await sms.pass(5 * MINUTE);
    assert.deepEqual(whom(await desk.send()), ['Cy']);
  });

  rule('has priority, and a reserve past the daily limit that nothing else may use', async (desk, sms) => {
    const claim = async () => {
      const claimed = await sms.attempt(({ barred }) => (barred ? FAIL : { kind: 'accepted', ids: [] }), {
        dailyLimit: 3,
        alarmReserve: 2,
      });
      return claimed.map(({ body, barred }) => `${body.node} ${barred ?? 'goes'}`);
    };
    desk.with({ steps: stepsOf('Ana') });
    await sms.addMany(3);
    await desk.raise('pump');
    assert.deepEqual(await claim(), ['alarm goes', 'send goes', 'send goes', 'send daily_limit']);
    await sms.add();
    for (const key of ['fire', 'smoke', 'gas']) await desk.raise(key);
    assert.deepEqual(await claim(), ['alarm goes', 'alarm goes', 'alarm daily_limit', 'send daily_limit']);
  });
};
