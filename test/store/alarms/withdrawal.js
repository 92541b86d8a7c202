const assert = require('node:assert/strict');
const { accountOf, errorOf, MINUTE, SECOND } = require('../data');
const { keys, rule } = require('./desk');

const DOUBT = { kind: 'doubt', error: errorOf('timeout') };

module.exports = () => {
  rule('withdraws an unsent text, and owes no notice for it', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send();
    await sms.pass(5 * MINUTE);
    await desk.reply('Ana', 'OK');
    await sms.pass(10 * MINUTE);
    assert.deepEqual([await desk.send(), await sms.reported(), await desk.problems()], [[], ['cancelled'], []]);
  });

  rule('writes a withdrawn text anew, at once, for its other alarms', async (desk) => {
    await desk.with({ groupSeconds: 60 }).raise('a', 'b');
    await desk.clear('a');
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: b']);
  });

  rule('does not write a text about a flood anew for each alarm that clears', async (desk, sms) => {
    await desk.raise(...keys(200));
    for (const key of keys(20)) await desk.clear(key);
    await sms.pass(2 * SECOND);
    assert.deepEqual([await desk.heads(), await sms.reported()], [['Ana: 180 ALARMS'], ['cancelled']]);
  });

  rule('recalls a marked text, which ends if it is given back', async (desk, sms) => {
    await desk.raise('a', 'b');
    const { messages } = await sms.claim();
    await desk.clear('a');
    assert.deepEqual(sms.signals.at(-1).recalled, [messages[0].seq]);
    await sms.settle(messages, { kind: 'requeue' });
    assert.deepEqual(await desk.heads(), ['Ana: ALARM 2: b']);
  });

  for (const [action, notice] of [
    ['take', 'Ana: Desk has taken alarm 1: pump'],
    ['clear', 'Ana: Alarm 1 has cleared: pump'],
  ]) {
    rule(`gives the notice to somebody whose text leaves just as there is a ${action}`, async (desk, sms) => {
      await desk.raise('pump');
      const { messages } = await sms.claim();
      await desk[action]('pump');
      await sms.settle(messages, { kind: 'accepted', ids: ['p1'] });
      await sms.report({ providerId: 'p1' });
      assert.deepEqual(await desk.send(), [notice]);
    });
  }

  rule('gives no second notice to somebody who had an earlier text as well', async (desk, sms) => {
    await desk.with({ steps: [{ to: 'Ana', waitSeconds: 1 }], rounds: 2 }).raise('pump');
    await desk.send();
    await sms.pass(SECOND);
    const { messages } = await sms.claim();
    await desk.clear('pump');
    await sms.settle(messages, { kind: 'accepted', ids: [] });
    assert.deepEqual(await desk.send(), ['Ana: Alarm 1 has cleared: pump']);
  });

  rule('does not send a doubted text again once it is taken, which its recipient may do', async (desk, sms) => {
    await desk.raise('pump');
    await desk.send(DOUBT, accountOf('main', { doubtMs: MINUTE }));
    await desk.reply('Ana', 'OK 1');
    while (await sms.store.abandonChecks([]));
    assert.deepEqual([await desk.states(), await desk.send()], [['pump taken by Ana'], []]);
  });

  rule('does not send a recalled text again after a kill', async (desk, sms) => {
    await desk.raise('pump');
    await sms.claim();
    await desk.clear('pump');
    await sms.restart();
    assert.deepEqual(await desk.send(), ['Ana: Alarm 1 has cleared: pump']);
  });

  rule('keeps an unsent reminder true, and sends only one', async (desk) => {
    await desk.with({ tellCleared: false }).raise(...keys(4));
    await desk.send();
    for (const text of ['OK 1', 'OK 2']) await desk.reply('Ana', text);
    await desk.clear('k3');
    assert.deepEqual(await desk.send(), ['Ana: Still open\n4: k4\nReply OK and a number, or OK ALL.']);
  });
};
