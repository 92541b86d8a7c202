const assert = require('node:assert/strict');
const { ANA, BEN, MINUTE, receivingOf } = require('../data');
const { rule } = require('../engines');

const DELIVERED = { wait: { until: 'delivered', seconds: 300 } };
const REPLY = { wait: { until: 'reply', seconds: 300 } };
const P1 = { providerId: 'p1' };

module.exports = () => {
  rule('tells of a delivery that is waited for, and not before', async (sms) => {
    await sms.send(DELIVERED);
    await sms.report(P1, 'pending');
    const awaited = () =>
      Promise.all(
        [
          ['main', 'delivered'],
          ['main', 'reply'],
          ['spare', 'delivered'],
        ].map(([provider, what]) => sms.store.isAwaited([provider], what)),
      );
    assert.deepEqual([await sms.told(), await awaited()], [[], [true, false, false]]);
    await sms.report(P1);
    await sms.pass(10 * MINUTE);
    assert.deepEqual([await sms.told(), await awaited()], [['ok delivered'], [false, false, false]]);
  });

  rule('ends either wait early when the delivery fails', async (sms) => {
    for (const body of [DELIVERED, REPLY]) await sms.report({ id: await sms.send(body) }, 'undelivered');
    assert.deepEqual(await sms.told(), Array(2).fill('failed undelivered provider_error'));
  });

  rule('times a wait out once, across a restart, and still tracks the message', async (sms) => {
    await sms.send(DELIVERED);
    await sms.restart();
    await sms.pass(5 * MINUTE - 1);
    assert.deepEqual(await sms.told(), []);
    await sms.pass(1);
    await sms.report(P1);
    assert.deepEqual([await sms.told(), await sms.reported()], [['failed accepted timeout'], ['delivered']]);
  });

  rule('times out a message that is still waiting, and leaves its end to the report nodes', async (sms) => {
    await sms.add({ ...REPLY, options: { validityMinutes: 10 } });
    await sms.pass(5 * MINUTE);
    assert.equal(await sms.waiting(), 1);
    await sms.pass(5 * MINUTE);
    assert.deepEqual([await sms.told(), await sms.reported()], [['failed queued timeout'], ['expired']]);
  });

  rule('gives each reply to the newest message that waits for its sender, however spelt', async (sms) => {
    const [older, newer] = [await sms.send({ ...REPLY, to: BEN }), await sms.send({ ...REPLY, to: BEN })];
    await sms.send({ ...REPLY, to: '+34603026727' });
    await sms.report({ id: newer });
    await sms.reply('0793026727', 'first');
    await sms.reply('0041793026727', 'second');
    assert.deepEqual(
      (await sms.outcomes()).map(({ ok, sms: { id, reply } }) => [ok, id, reply.text, reply.from, reply.inReplyTo]),
      [
        [true, newer, 'first', BEN, newer],
        [true, older, 'second', BEN, older],
      ],
    );
    assert.equal((await sms.inbound()).length, 2);
  });

  rule('counts only the accepted words, if there are any', async (sms) => {
    await sms.send({ wait: { ...REPLY.wait, words: ['ok', 'sí'] } });
    await sms.reply(ANA, 'okay then');
    assert.deepEqual(await sms.told(), []);
    await sms.reply(ANA, 'SI, voy');
    assert.deepEqual(await sms.told(), ['ok accepted']);
  });

  rule('takes no reply for a message that has not left, but one that overtakes the answer', async (sms) => {
    await sms.add(REPLY);
    await sms.reply(ANA, 'too soon');
    const { messages } = await sms.claim();
    await sms.reply(ANA, 'quick');
    await sms.settle(messages, { kind: 'accepted', ids: [] });
    assert.deepEqual(
      (await sms.outcomes()).map(({ sms: { reply } }) => reply.text),
      ['quick'],
    );
  });

  rule('lets no simulated phone answer a real message', async (sms) => {
    await sms.send(REPLY);
    await sms.reply(
      ANA,
      'ok',
      {},
      { ...receivingOf('sandbox'), via: { ...receivingOf('sandbox').via, simulated: true } },
    );
    assert.deepEqual(await sms.told(), []);
  });

  rule('goes on waiting for a reply when only the report is missing', async (sms) => {
    await sms.send({ ...REPLY, options: { validityMinutes: 1 } });
    await sms.pass(2 * MINUTE);
    await sms.reply(ANA, 'ok');
    assert.deepEqual(await sms.told(), ['ok unknown timeout']);
  });
};
