const assert = require('node:assert/strict');
const { ANA, BEN, DAY, errorOf, HOUR, MINUTE } = require('../data');
const { rule } = require('../engines');

const CANCEL = { status: 'cancelled', error: errorOf('blocked') };
const REPLY = { wait: { until: 'reply', seconds: 300 } };

const laneIds = async (sms) => (await sms.store.lanes()).map(({ lane }) => lane.id);
const found = async (sms, query) =>
  (await sms.store.search({ limit: 50, ...query })).messages.map(({ sms: { id } }) => id);

async function trafficOf(sms, days) {
  return Object.fromEntries(
    (await sms.store.traffic(days))
      .filter(({ value }) => value !== 0)
      .map(({ provider, measure, value }) => [`${provider} ${measure}`, value]),
  );
}

module.exports = () => {
  rule('withdraws what matches from a long lane, a few hundred at a time', async (sms) => {
    await sms.addMany(600, { text: 'Keep' });
    await sms.addMany(600, { text: 'Mistake' });
    const [lane] = await laneIds(sms);
    const counts = [];
    let after;
    do {
      const { count, next } = await sms.store.withdrawMatching(
        lane,
        { search: 'mistake' },
        { ...CANCEL, quiet: true },
        after,
      );
      counts.push(count);
      after = next;
    } while (after);
    assert.deepEqual([counts, await sms.waiting(), await sms.told()], [[0, 400, 200], 600, []]);
    assert.deepEqual(await sms.reported(), Array(600).fill('cancelled'));
  });

  rule(
    'recalls marked messages: one that has left stays sent, and one that has not is not tried again',
    async (sms) => {
      await sms.add({}, {});
      const { messages } = await sms.claim();
      await sms.store.recallMatching(await laneIds(sms), {}, CANCEL);
      assert.deepEqual(
        sms.signals.at(-1).recalled,
        messages.map(({ seq }) => seq),
      );
      const settlements = [{ kind: 'accepted', ids: [] }, { kind: 'requeue' }];
      await sms.settle(messages, () => settlements.shift());
      assert.deepEqual(await sms.told(), ['ok accepted', 'failed cancelled blocked']);
    },
  );

  rule('calls off a wait, on output 2 or quietly, and leaves the status as it is', async (sms) => {
    for (const quiet of [false, true]) await sms.store.endWait(await sms.send(REPLY), errorOf('blocked'), quiet);
    await sms.reply(ANA, 'OK');
    await sms.pass(10 * MINUTE);
    assert.deepEqual(await sms.told(), ['failed accepted blocked']);
    assert.deepEqual(
      (await sms.reports()).map(({ sms: { status, error } }) => [status, error.code]),
      [['accepted', 'blocked']],
    );
  });

  rule('sends a failed message again with its flow message, and in bulk only once', async (sms) => {
    const [id] = await sms.add({ error: errorOf('no_credit'), origin: { topic: 'kept' } });
    const [copy] = await sms.store.resend([id], true);
    assert.deepEqual([await sms.store.resend([id], true), await sms.claimIds()], [[], [copy]]);
    assert.equal((await sms.store.find(copy)).origin, '{"topic":"kept"}');
  });

  rule('takes only priority messages from a lane that is outside its hours', async (sms) => {
    const [, urgent] = await sms.add({}, { options: { priority: true } });
    assert.deepEqual(await sms.claimIds({ priorityOnly: await laneIds(sms) }), [urgent]);
  });

  rule('filters by node, provider and period, finds a number as it was typed, and pages by id', async (sms) => {
    const early = await sms.send({ to: '+34612345678' });
    await sms.pass(HOUR);
    const [other] = await sms.add({ node: 'other', to: BEN });
    assert.deepEqual(await found(sms, { node: 'other' }), [other]);
    assert.deepEqual(await found(sms, { provider: { id: 'main', lanes: [] } }), [early]);
    assert.deepEqual(await found(sms, { provider: { id: 'spare', lanes: await laneIds(sms) } }), [other]);
    assert.deepEqual(
      [await found(sms, { sentSince: sms.now }), await found(sms, { sentUntil: sms.now })],
      [[other], [early]],
    );
    for (const search of ['612 345 678', '612.34.56.78', '(+34) 612-345-678', '345 678'])
      assert.deepEqual(await found(sms, { search }), [early], search);
    assert.deepEqual(await found(sms, { before: other }), [early]);
  });

  rule('filters by recipient, reference and end, and keeps the traffic of each node', async (sms) => {
    const [failed] = await sms.add({ node: 'other', error: errorOf('no_credit'), options: { ref: 'A1' } });
    await sms.pass(HOUR);
    const sent = await sms.send({ to: BEN, options: { ref: 'A12' } });
    for (const filter of [{ ref: 'A1' }, { failedOnly: true }, { doneUntil: sms.now }])
      assert.deepEqual(await found(sms, filter), [failed]);
    assert.deepEqual([await found(sms, { to: BEN }), await found(sms, { doneSince: sms.now })], [[sent], []]);
    const today = Math.floor(sms.now / DAY);
    const figures = await sms.store.traffic([today - 1, today], 'other');
    assert.deepEqual(
      figures.map(({ measure, value }) => [measure, value]),
      [['rejected', 1]],
    );
  });

  rule('keeps parts, verdicts and cost by the day, for longer than the records', async (sms) => {
    const today = Math.floor(sms.now / DAY);
    const [delivered, late] = [await sms.send({ parts: 2 }), await sms.send({ options: { validityMinutes: 1 } })];
    await sms.add({ error: errorOf('invalid_recipient') });
    await sms.report({ id: delivered, price: { amount: 0.07, currency: 'EUR' } });
    await sms.pass(DAY);
    await sms.report({ id: late, price: { amount: 0.035, currency: 'EUR' } });
    await sms.events();
    await sms.pass(390 * DAY);
    const expected = {
      'main accepted': 2,
      'main parts': 3,
      'main delivered': 2,
      'main rejected': 1,
      'main cost EUR': 105_000,
    };
    assert.deepEqual([await sms.status(delivered), await trafficOf(sms, [today, today])], [undefined, expected]);
    assert.deepEqual(await trafficOf(sms, [today + 1, today + 400]), {});
    assert.deepEqual(await trafficOf(sms), { ...expected, 'main unknown': 1 });
  });
};
