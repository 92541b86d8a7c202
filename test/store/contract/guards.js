const assert = require('node:assert/strict');
const { ANA, BEN, accountOf, errorOf, HOUR, SECOND, receivingOf } = require('../data');
const { rule } = require('../engines');

const ACCEPTED = { kind: 'accepted', ids: [] };

const delaysOf = ({ messages }) => messages.map(({ delayMs }) => delayMs);
const barsOf = (messages) => messages.map(({ barred }) => barred ?? 'free');
const partsToday = async (sms) => (await sms.store.usage(['main'])).providers[0].partsToday;

module.exports = () => {
  rule('gives evenly spaced slots, only a little ahead', async (sms) => {
    await sms.addMany(9);
    const claim = await sms.claim({ rate: 10 });
    assert.deepEqual(delaysOf(claim), [0, 100, 200]);
    assert.equal(claim.retryInMs, 200);
    assert.deepEqual(delaysOf(await sms.claim({ rate: 10 })), []);
    await sms.pass(200);
    assert.deepEqual(delaysOf(await sms.claim({ rate: 10 })), [100, 200]);
  });

  rule('paces by parts, across a restart, and saves nothing up while idle', async (sms) => {
    await sms.add({ parts: 5 }, {}, {}, {});
    assert.equal((await sms.attempt(ACCEPTED, { rate: 5 })).length, 1);
    await sms.restart();
    await sms.pass(900);
    assert.deepEqual(delaysOf(await sms.claim({ rate: 5 })), [100]);
    await sms.pass(HOUR);
    assert.deepEqual(delaysOf(await sms.claim({ rate: 5 })), [0, 200]);
  });

  rule('does not keep the pace of a clock that was put back', async (sms) => {
    await sms.addMany(2);
    await sms.attempt(ACCEPTED, { rate: 1 });
    await sms.pass(-HOUR);
    assert.deepEqual(delaysOf(await sms.claim({ rate: 1 })), [0]);
  });

  rule('bars what would pass the daily limit, per provider, until midnight UTC', async (sms) => {
    await sms.add({ parts: 2 }, { parts: 2 }, {}, {});
    const settlement = ({ barred }) => (barred ? { kind: 'requeue' } : ACCEPTED);
    const attempt = async (account) => barsOf(await sms.attempt(settlement, { dailyLimit: 3, account }));
    assert.deepEqual(await attempt(accountOf('main')), ['free', 'daily_limit', 'free', 'daily_limit']);
    assert.equal(await partsToday(sms), 3);
    await sms.restart();
    await sms.pass(12 * HOUR - 1);
    assert.deepEqual(await attempt(accountOf('main')), ['daily_limit', 'daily_limit']);
    assert.deepEqual(barsOf(await sms.attempt({ kind: 'requeue' }, { dailyLimit: 3, account: accountOf('spare') })), [
      'free',
      'free',
    ]);
    await sms.pass(1);
    assert.deepEqual(await attempt(accountOf('main')), ['free', 'free']);
  });

  rule('refunds what was surely not sent, and not what is in doubt', async (sms) => {
    await sms.addMany(4, { parts: 2 });
    const settlements = [
      ACCEPTED,
      { kind: 'doubt', error: errorOf('timeout') },
      { kind: 'requeue' },
      { kind: 'fail', error: errorOf('blocked') },
    ];
    await sms.attempt(() => settlements.shift(), { dailyLimit: 100 });
    assert.equal(await partsToday(sms), 4);
  });

  rule('refunds to the day that was charged', async (sms) => {
    await sms.add();
    const { messages } = await sms.claim({ dailyLimit: 1 });
    await sms.pass(12 * HOUR);
    await sms.settle(messages, { kind: 'requeue' });
    assert.equal(await partsToday(sms), 0);
  });

  rule('refuses the same text to the same number from the same node, for a time', async (sms) => {
    const guarded = { repeatSeconds: 60 };
    await sms.add(
      guarded,
      guarded,
      { ...guarded, to: BEN },
      { ...guarded, text: 'Other' },
      { ...guarded, node: 'b' },
      {},
    );
    assert.equal(await sms.waiting(), 5);
    await sms.restart();
    await sms.pass(60 * SECOND - 1);
    await sms.add(guarded);
    assert.deepEqual(await sms.told(), Array(2).fill('failed rejected duplicate'));
    await sms.pass(1);
    await sms.add(guarded);
    assert.equal(await sms.waiting(), 6);
  });

  rule('does not let a message that never left silence its repeat', async (sms) => {
    await sms.add({ repeatSeconds: 60 });
    await sms.attempt({ kind: 'fail', error: errorOf('no_credit') });
    await sms.send({ repeatSeconds: 60 });
    await sms.report({ providerId: 'p1' }, 'undelivered');
    await sms.add({ repeatSeconds: 60 });
    assert.deepEqual(await sms.told(), ['failed rejected no_credit', 'ok accepted', 'failed rejected duplicate']);
  });

  rule('refuses a number that opted out, and bars what was already waiting for it', async (sms) => {
    await sms.add({ to: ANA }, { to: '+44770000001' });
    await sms.store.setOptOut([ANA], true);
    await sms.store.setOptOut([ANA], true);
    await sms.add({ to: ANA });
    assert.deepEqual(await sms.told(), ['failed rejected opted_out']);
    assert.deepEqual(barsOf(await sms.attempt({ kind: 'requeue' })), ['opted_out', 'free']);
    assert.deepEqual(await sms.store.optOuts(), [{ number: ANA, at: new Date(sms.now).toISOString() }]);
    await sms.store.setOptOut([ANA], false);
    assert.deepEqual(barsOf((await sms.claim()).messages), ['free', 'free']);
  });

  rule('honours STOP and START in any spelling, where the provider is set to', async (sms) => {
    const account = receivingOf('main', { optOutWords: { stop: ['stop', 'baja'], start: ['start'] } });
    await sms.reply(BEN, 'STOP');
    await sms.reply(BEN, 'stop the pump', {}, account);
    await sms.reply('Bank', 'STOP', {}, account);
    assert.deepEqual(await sms.store.optOuts(), []);
    await sms.reply('0793026727', '¡Baja!', {}, account);
    await sms.add({ to: BEN });
    assert.deepEqual(await sms.told(), ['failed rejected opted_out']);
    await sms.reply(BEN, 'Start.', {}, account);
    assert.deepEqual(await sms.store.optOuts(), []);
    assert.equal((await sms.inbound()).length, 5);
  });

  rule('refuses what would pass the queue limit, and keeps no repeat guard for it', async (sms) => {
    sms.settings.maxQueued = 3;
    await Promise.all([sms.addMany(2), sms.add({}, { repeatSeconds: 60 })]);
    assert.deepEqual(await sms.told(), ['failed rejected queue_full']);
    await sms.attempt(ACCEPTED, { maxMarked: 1 });
    const [again] = await sms.add({ repeatSeconds: 60 });
    assert.equal(await sms.status(again), 'queued');
  });
};
