const assert = require('node:assert/strict');
const { ANA, bodyOf, accountOf, DAY, errorOf, HOUR, MINUTE, partOf } = require('../data');
const { rule } = require('../engines');

const REFUSED = { error: errorOf('invalid_text') };
const stretchOf = (count, more) => Array.from({ length: count }, () => ({ body: bodyOf(), ...more }));

module.exports = () => {
  rule('signals events, and keeps them through a restart until they are acknowledged', async (sms) => {
    const { store } = sms;
    await sms.add(REFUSED);
    assert.equal(sms.signals.at(-1).events, true);
    await sms.reply(ANA, 'hello');
    const batches = await store.takeEvents([]);
    assert.deepEqual(
      batches.map(({ channel }) => channel),
      ['send', ':inbound'],
    );
    assert.deepEqual(await store.takeEvents([batches[0].seq]), [batches[1]]);
    await sms.restart();
    assert.deepEqual(await store.takeEvents([]), batches);
    await store.ackEvents([batches[1].seq]);
    assert.deepEqual(await store.takeEvents([]), [batches[0]]);
  });

  rule('cuts many events into bounded batches, in order', async (sms) => {
    const ids = await sms.addMany(450, REFUSED);
    const sizes = (await sms.store.takeEvents([])).map(({ data }) => JSON.parse(data).entries.length);
    assert.deepEqual(sizes, [200, 200, 50]);
    assert.deepEqual(
      (await sms.outcomes()).map(({ sms: { id } }) => id),
      ids,
    );
  });

  rule("stores a list's origin once, while one of its messages is kept", async (sms) => {
    const [handle] = await sms.store.enqueue([{ origin: '{"list":1}', shared: true, messages: stretchOf(2, REFUSED) }]);
    const last = { body: bodyOf({ options: { validityMinutes: 30 * 1440 } }) };
    assert.deepEqual(await sms.store.enqueue([{ origin: handle, shared: true, messages: [last] }]), [handle]);
    await sms.pass(8 * DAY);
    assert.equal((await sms.store.find(last.body.id)).origin, '{"list":1}');
    await sms.attempt({ kind: 'accepted', ids: [] });
    assert.deepEqual(
      (await sms.outcomes()).map(({ origin }) => origin),
      Array(3).fill({ list: 1 }),
    );
  });

  rule('gives an event its origin though the record is deleted in the same commit', async (sms) => {
    sms.settings.retentionDays = 0;
    // The lapse of the repeat guard makes a purge due in the round that expires the message.
    const brief = { body: bodyOf({ repeatSeconds: 30, options: { validityMinutes: 1 } }) };
    await sms.store.enqueue([{ origin: '{"list":1}', shared: true, messages: [brief] }]);
    await sms.pass(MINUTE);
    assert.equal(await sms.record(brief.body.id), undefined);
    assert.deepEqual((await sms.outcomes())[0].origin, { list: 1 });
  });

  rule('gives events a large origin without storing it again, also once its messages are deleted', async (sms) => {
    const origins = [{ to: 'x'.repeat(9000) }, { small: 1 }, { to: 'y'.repeat(9000) }];
    const inputs = origins.map((origin) => ({
      origin: JSON.stringify(origin),
      shared: true,
      messages: stretchOf(1, REFUSED),
    }));
    await sms.store.enqueue(inputs);
    const before = await sms.store.takeEvents([]);
    await sms.pass(8 * DAY);
    assert.deepEqual(await sms.store.takeEvents([]), before);
    assert.deepEqual(
      (await sms.outcomes()).map(({ origin }) => origin),
      origins,
    );
    // The traffic figures outlive the messages that they count.
    assert.deepEqual(await sms.filledTables(), ['counters']);
  });

  rule('deletes a finished record after the retention, and none that is open', async (sms) => {
    const [finished, open] = [await sms.send(), await sms.send({ options: { validityMinutes: 30 * 1440 } }, ['p2'])];
    await sms.report({ id: finished });
    await sms.pass(7 * DAY - 1);
    assert.equal(await sms.status(finished), 'delivered');
    await sms.pass(HOUR);
    assert.deepEqual([await sms.status(finished), await sms.status(open)], [undefined, 'accepted']);
  });

  rule('leaves nothing behind in the end but the opt-outs', async (sms) => {
    const account = accountOf('main', { doubtMs: MINUTE, followUpMs: MINUTE });
    await sms.store.enqueue([{ origin: '{}', shared: true, messages: stretchOf(3) }]);
    await sms.add({ repeatSeconds: 60, wait: { until: 'reply', seconds: 60 } }, { parts: 2 }, REFUSED);
    const { messages } = await sms.claim({ account, rate: 1000, dailyLimit: 100 });
    await sms.report({ providerId: 'stray' });
    await sms.receive([partOf(1, 'half'), { type: 'inbound', from: '4455', text: 'hi', key: 'k' }]);
    const settlements = [
      { kind: 'accepted', ids: ['a1'] },
      { kind: 'doubt', error: errorOf('timeout') },
      { kind: 'requeue', provider: 'skip', holdMs: MINUTE },
      { kind: 'accepted', ids: ['A1'] },
      { kind: 'requeue', progress: { reference: 1, ids: ['b1', null] } },
    ];
    await sms.settle(messages, () => settlements.shift(), account);
    await sms.store.setOptOut([ANA], true);
    for (const ms of [HOUR, 3 * DAY, MINUTE, 401 * DAY]) await sms.pass(ms);
    assert.equal((await sms.outcomes()).length, 6);
    assert.equal((await sms.store.optOuts()).length, 1);
    assert.deepEqual(await sms.filledTables(), []);
  });
};
