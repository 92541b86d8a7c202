const assert = require('node:assert/strict');
const { ANA, accountOf, BEN, DAY, errorOf, HOUR, MINUTE, SECOND, receivingOf } = require('../data');
const { rule } = require('../engines');

const REPLY = { wait: { until: 'reply', seconds: 3000 } };
const SANDBOX = { via: { ...receivingOf('sandbox').via, simulated: true } };

/** The keys that an adapter gives for an id whose base it does not know. */
function keysOf(written, to = ANA) {
  const guesses = [/^\d+$/.test(written) && BigInt(written).toString(16), BigInt(`0x${written}`).toString()];
  return { providerId: written, guesses: guesses.filter((guess) => guess && guess !== written), to };
}

async function answered(sms) {
  return (await sms.outcomes()).filter(({ ok }) => ok).map(({ sms: { text, reply } }) => [text, reply.text]);
}

module.exports = () => {
  for (const [inAnswers, inReceipts] of [
    [16, 10],
    [10, 16],
    [10, 10],
    [16, 16],
  ]) {
    for (const order of ['oldest first', 'newest first', 'ambiguous first']) {
      rule(
        `gives each of 24 receipts to its own message: ids in base ${inAnswers} and ${inReceipts}, ${order}`,
        async (sms) => {
          const numbers = Array.from({ length: 24 }, (_, index) => index + 1);
          const ids = await sms.addMany(24);
          await sms.attempt(
            ({ body }) => ({ kind: 'accepted', ids: [(ids.indexOf(body.id) + 1).toString(inAnswers)] }),
            { maxMarked: 24 },
          );
          const statusOf = (number) => (number === 16 ? 'undelivered' : 'delivered');
          const sequence = {
            'oldest first': numbers,
            'newest first': numbers.toReversed(),
            'ambiguous first': [16, 10, ...numbers],
          };
          for (const number of sequence[order]) await sms.report(keysOf(number.toString(inReceipts)), statusOf(number));
          await sms.pass(0);
          assert.deepEqual(await Promise.all(ids.map((id) => sms.status(id))), numbers.map(statusOf));
        },
      );
    }
  }

  rule(
    'holds an ambiguous receipt through a restart, and passes it on unmatched if nothing ever settles it',
    async (sms) => {
      const ids = [await sms.send({}, ['a']), await sms.send({}, ['10'])];
      await sms.report(keysOf('10'));
      await sms.restart();
      await sms.pass(HOUR);
      assert.deepEqual(await sms.reported(), []);
      await sms.pass(DAY);
      assert.deepEqual(await sms.reported(), ['unmatched delivered']);
      assert.deepEqual(await Promise.all(ids.map((id) => sms.status(id))), ['accepted', 'accepted']);
    },
  );

  for (const [when, to, settles] of [
    ['as soon as the open answer has come', ANA, true],
    ["at once, if the open answer is about another's message", BEN, false],
  ]) {
    rule(`applies all the receipts that showed the id base too soon, ${when}`, async (sms) => {
      const hex = ['1a', '1b', '1c'];
      const ids = [];
      for (const id of hex) ids.push(await sms.send({}, [id]));
      await sms.add({ to });
      const { messages } = await sms.claim();
      await sms.receive(hex.map((id) => ({ type: 'report', status: 'delivered', ...keysOf(`${parseInt(id, 16)}`) })));
      const statuses = () => Promise.all(ids.map((id) => sms.status(id)));
      assert.deepEqual(await statuses(), Array(3).fill('accepted'));

      if (settles) await sms.settle(messages, { kind: 'accepted', ids: ['1d'] });
      await sms.pass(50);
      await sms.pass(0);
      assert.deepEqual(await statuses(), Array(3).fill('delivered'));
    });
  }

  rule('learns no id base from a receipt to which a slow answer gives a second meaning', async (sms) => {
    const other = await sms.send({}, ['10']);
    const [id] = await sms.add();
    const { messages } = await sms.claim();
    await sms.report(keysOf('10'), 'undelivered');
    await sms.pass(MINUTE);
    await sms.settle(messages, { kind: 'accepted', ids: ['a'] });
    await sms.pass(2 * SECOND);
    await sms.report(keysOf('16'));
    await sms.pass(0);
    assert.deepEqual([await sms.status(id), await sms.status(other)], ['undelivered', 'delivered']);
  });

  rule('does not match a report that names another recipient, unless the id is too long to repeat', async (sms) => {
    const uuid = '0a1b2c3d-0000-4000-8000-0a1b2c3d4e5f';
    await sms.send({}, ['p1']);
    await sms.send({}, [uuid]);
    await sms.report({ providerId: 'p1', to: BEN });
    await sms.report({ providerId: uuid, to: BEN });
    assert.deepEqual(await sms.reported(), ['unmatched delivered', 'delivered']);
  });

  rule("ignores the report of an attempt that was refused, but not the retry's own failure", async (sms) => {
    const refusal = { ...errorOf('provider_error'), providerCode: 'REJECTED_SYSTEM_ERROR' };
    const ids = await sms.add({}, {});
    await sms.attempt({ kind: 'requeue', attempted: true, error: refusal });
    await sms.attempt(({ body }) => ({ kind: 'accepted', ids: [body.id] }));
    for (const id of ids) await sms.report({ id, error: refusal }, 'rejected');
    await sms.report({ id: ids[0] });
    await sms.report({ id: ids[1], error: { ...refusal, providerCode: 'REJECTED_NETWORK' } }, 'rejected');
    assert.deepEqual(await sms.reported(), ['delivered', 'rejected']);
  });

  rule(
    'takes one receipt for a long message where the provider gives one, and waits for no part without an id',
    async (sms) => {
      await sms.add({ parts: 2 });
      await sms.attempt({ kind: 'accepted', ids: ['a', 'b'], oneReport: true });
      await sms.send({ parts: 3 }, ['c', '', 'd']);
      for (const providerId of ['b', 'c']) await sms.report({ providerId });
      assert.deepEqual(await sms.reported(), ['delivered']);
      await sms.report({ providerId: 'd' });
      assert.deepEqual(await sms.reported(), ['delivered', 'delivered']);
    },
  );

  rule('does not count the receipt of a part that was then sent again', async (sms) => {
    const [id] = await sms.add({ parts: 2 });
    const progress = { reference: 1, ids: ['a', null], place: 'first:2775', at: 5 };
    await sms.attempt({ kind: 'requeue', attempted: true, progress });
    await sms.report({ providerId: 'a' });
    assert.deepEqual((await sms.attempt({ kind: 'accepted', ids: ['x', 'y'] }))[0].progress, progress);
    await sms.report({ providerId: 'y' });
    assert.equal(await sms.status(id), 'accepted');
  });

  rule("does not take another message's record, found by its text, for that of a message in doubt", async (sms) => {
    await sms.send({}, ['SM1']);
    const [id] = await sms.add();
    await sms.attempt({ kind: 'doubt', error: errorOf('timeout'), waitMs: MINUTE });
    await sms.report({ id, providerId: 'SM1', inferred: true });
    assert.equal(await sms.status(id), 'queued');
    await sms.report({ id, providerId: 'SM2', inferred: true });
    assert.equal(await sms.status(id), 'delivered');
  });

  rule("takes no machine's notice for a reply, but emits it", async (sms) => {
    await sms.send(REPLY);
    await sms.reply(ANA, 'id:a1 sub:001 dlvrd:000 submit date:2612200800 done date:2612200801 stat:UNDELIV err:001');
    await sms.reply(ANA, 'id:a1 stat:5');
    await sms.reply(ANA, 'Read', { automatic: true });
    await sms.report({ providerId: 'z9', otherwise: { type: 'inbound', from: ANA, text: 'id:z9 stat:UNDELIV' } });
    assert.deepEqual(
      (await sms.inbound()).map(({ inReplyTo }) => inReplyTo),
      Array(4).fill(undefined),
    );
    await sms.reply(ANA, 'id: 7 is mine, status: on my way');
    assert.deepEqual(await answered(sms), [['Pump 3 stopped', 'id: 7 is mine, status: on my way']]);
  });

  rule('gives a reply to the message that was sent, and not to a newer one that is only marked', async (sms) => {
    await sms.send({ ...REPLY, text: 'Door open' });
    await sms.add({ ...REPLY, text: 'Fire' });
    await sms.claim();
    await sms.reply(ANA, 'OK');
    assert.deepEqual(await answered(sms), [['Door open', 'OK']]);
  });

  rule('takes no reply for a marked message that is written only afterwards, or not at all', async (sms) => {
    await sms.add(REPLY);
    for (const settlement of [{ kind: 'requeue' }, { kind: 'accepted', ids: [], writtenAt: 1001 }]) {
      const { messages } = await sms.claim();
      const events = [{ type: 'inbound', from: ANA, text: 'OK' }];
      await sms.store.receive([{ account: receivingOf('main'), events, arrivedAt: 1000 }]);
      await sms.settle(messages, settlement);
    }
    assert.deepEqual(await sms.told(), []);
  });

  rule('gives a polled reply to the message that had left when it was written', async (sms) => {
    await sms.send({ ...REPLY, text: 'Door open' });
    const receivedAt = new Date(sms.now + 10 * SECOND).toISOString();
    await sms.pass(20 * SECOND);
    await sms.send({ ...REPLY, text: 'Fire' });
    await sms.reply(ANA, 'OK', { receivedAt }, receivingOf('main', { sharedWith: ['main'] }));
    assert.deepEqual(await answered(sms), [['Door open', 'OK']]);
  });

  rule(
    'takes no polled reply from while the message lay in the outbox, nor one before its scheduled time',
    async (sms) => {
      await sms.add(REPLY);
      const receivedAt = new Date(sms.now + MINUTE).toISOString();
      await sms.pass(10 * MINUTE);
      await sms.attempt({ kind: 'accepted', ids: [] });
      await sms.reply(ANA, 'OK', { receivedAt }, receivingOf('main', { sharedWith: ['main'] }));
      await sms.send({ ...REPLY, to: BEN, options: { sendAt: sms.now + HOUR } });
      await sms.reply(BEN, 'OK');
      assert.deepEqual(await sms.told(), []);
    },
  );

  rule(
    'lets STOP on the virtual phone bar simulated messages alone, and its START lift no real opt-out',
    async (sms) => {
      const phone = receivingOf('sandbox', { ...SANDBOX, optOutWords: { stop: ['STOP'], start: ['START'] } });
      const barred = async (account, to) => {
        await sms.add({ to });
        return (await sms.attempt({ kind: 'accepted', ids: [] }, { account })).map((claimed) => claimed.barred);
      };
      await sms.store.setOptOut([BEN], true);
      await sms.reply(ANA, 'STOP', {}, phone);
      await sms.reply(BEN, 'START', {}, phone);
      assert.deepEqual(
        [await barred(accountOf('main'), ANA), await barred(SANDBOX, ANA)],
        [[undefined], ['opted_out']],
      );
      assert.deepEqual(
        (await sms.store.optOuts()).map(({ number, simulated }) => [number, simulated]),
        [
          [ANA, true],
          [BEN, undefined],
        ],
      );
      await sms.reply(ANA, 'START', {}, phone);
      assert.deepEqual(await barred(SANDBOX, ANA), [undefined]);
    },
  );
};
