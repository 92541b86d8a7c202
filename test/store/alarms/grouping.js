const assert = require('node:assert/strict');
const { MINUTE, SECOND } = require('../data');
const { keys, rule, stepsOf } = require('./desk');

module.exports = () => {
  rule('sends the first alarm at once, and the next ones as one text that counts the rest', async (desk, sms) => {
    await desk.with({ groupSeconds: 60 }).raise('first');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: first']);
    for (const key of keys(60, 'Pump number ')) await desk.raise(key);
    await sms.restart();
    await sms.pass(59 * SECOND);
    assert.deepEqual(await desk.send(), []);
    await sms.pass(SECOND);
    const [{ body }, ...others] = await sms.attempt({ kind: 'accepted', ids: [] });
    const named = body.text.match(/^\d+: Pump/gm).length;
    assert.deepEqual([body.parts, others], [3, []]);
    assert.match(body.text, new RegExp(`^60 ALARMS\n2: Pump number 1\n[^]*\nand ${60 - named} more\n`));

    await sms.pass(MINUTE);
    await desk.raise('later');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 62: later']);
  });

  rule('keeps each person’s wait apart, and leaves out what cleared meanwhile', async (desk, sms) => {
    const steps = [{ to: 'Ana', waitSeconds: 10 }, ...stepsOf('Bo')];
    await desk.with({ groupSeconds: 60, steps }).raise('pump');
    await desk.send();
    await desk.raise('tank', 'door');
    await desk.clear('door');
    await sms.pass(10 * SECOND);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 1: pump']);
    await sms.pass(50 * SECOND);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: tank']);
    await sms.pass(10 * SECOND);
    assert.deepEqual(await desk.heads(), ['Bo: ALARM 2: tank']);
  });

  rule('does not hold back the next round of the same alarm', async (desk, sms) => {
    await desk.with({ groupSeconds: 600, rounds: 2, steps: stepsOf('Ana') }).raise('pump');
    await desk.send();
    await sms.pass(5 * MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 1: pump']);
  });

  rule('groups notices too, and gives only the later of two', async (desk, sms) => {
    await desk.with({ groupSeconds: 60 }).raise(...keys(4));
    await desk.send();
    for (const key of keys(4)) await desk.take(key);
    await desk.clear('k4');
    assert.deepEqual(await desk.heads(), ['Ana: Desk has taken alarm 1: k1', 'Ana: Alarm 4 has cleared: k4']);
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.send(), ['Ana: 2 alarms were taken by Desk\n2: k2\n3: k3']);
  });

  rule('still says who took an alarm that then clears without a notice', async (desk, sms) => {
    await desk.with({ groupSeconds: 60, tellCleared: false }).raise(...keys(2));
    await desk.send();
    for (const key of keys(2)) await desk.take(key);
    await desk.clear(...keys(2));
    await sms.pass(MINUTE);
    assert.deepEqual(await desk.heads(), ['Ana: Desk has taken alarm 1: k1', 'Ana: Desk has taken alarm 2: k2']);
  });
};
