const assert = require('node:assert/strict');
const { ANA, BEN, accountOf, DAY, errorOf, HOUR, MINUTE, SECOND, receivingOf } = require('../data');
const { rule } = require('../engines');

const P1 = { providerId: 'p1' };
const DOUBT = { kind: 'doubt', error: errorOf('timeout') };
const SPARE = { account: accountOf('spare') };

module.exports = () => {
  rule("finds a message by the provider's id, and passes on its details and origin", async (sms) => {
    const id = await sms.send({ origin: { topic: 'pump' } });
    const details = { doneAt: '2031-03-10T12:00:05.000Z', price: { amount: 1, currency: 'EUR' }, parts: 2, raw: 'x' };
    await sms.report({ ...P1, ...details });
    const [{ sms: record, origin, providers }] = await sms.reports();
    assert.deepEqual(record, {
      ...(await sms.record(id)),
      ...details,
      status: 'delivered',
      final: true,
      matched: true,
    });
    assert.deepEqual([origin, providers], [{ topic: 'pump' }, ['main']]);
  });

  rule("counts a report that carries our id and one part's id for that part alone", async (sms) => {
    const id = await sms.send({}, ['a1', 'a2']);
    await sms.report({ id, providerId: 'a1' });
    assert.equal(await sms.status(id), 'accepted');
    await sms.report({ id, providerId: 'a2' });
    assert.equal(await sms.status(id), 'delivered');
  });

  rule('finds it by our own id, by an alias, and whatever the case or leading zeros', async (sms) => {
    const ids = [await sms.send({}, ['']), await sms.send({}, ['b2']), await sms.send({}, ['00C3'])];
    await sms.report({ id: ids[0].toUpperCase(), providerId: 'late' });
    await sms.report({ providerId: 'other', aliases: ['B2'] });
    await sms.report({ providerId: 'c3' });
    assert.deepEqual(
      (await sms.reports()).map(({ sms: { id } }) => id),
      ids,
    );
  });

  rule('believes an id in another number base only for the same recipient', async (sms) => {
    await sms.send({ to: ANA }, ['ff']);
    await sms.report({ providerId: '255', guesses: ['ff'], to: BEN });
    await sms.report({ providerId: '255', guesses: ['ff'] });
    await sms.report({ providerId: '255', guesses: ['ff'], to: '34600000001' });
    assert.deepEqual(await sms.reported(), ['unmatched delivered', 'unmatched delivered', 'delivered']);
  });

  rule('prefers the exact id to a guess once the account has shown that it writes ids alike', async (sms) => {
    await sms.send({}, ['99']);
    await sms.report({ providerId: '99', guesses: ['63', '153'], to: ANA });
    const [exact, guessed] = [await sms.send({}, ['16']), await sms.send({}, ['10'])];
    await sms.report({ providerId: '16', guesses: ['10'], to: ANA });
    assert.deepEqual([await sms.status(exact), await sms.status(guessed)], ['delivered', 'accepted']);
  });

  rule('tells reused ids apart by account, then recipient, then the newest that is open', async (sms) => {
    const ids = [
      await sms.send({ to: BEN }),
      await sms.send(),
      await sms.send(),
      await sms.send({}, ['p1'], SPARE.account),
    ];
    await sms.report({ ...P1, to: BEN }, 'rejected');
    await sms.report({ ...P1, to: ANA }, 'expired');
    await sms.report({ ...P1, to: ANA }, 'undelivered');
    assert.deepEqual(await Promise.all(ids.map((id) => sms.status(id))), [
      'rejected',
      'undelivered',
      'expired',
      'accepted',
    ]);
  });

  rule('drops repeats, and never moves a status backwards', async (sms) => {
    await sms.send();
    for (const status of [
      'pending',
      'pending',
      'accepted',
      'delivered',
      'delivered',
      'pending',
      'undelivered',
      'unknown',
    ])
      await sms.report(P1, status);
    assert.deepEqual(await sms.reported(), ['pending', 'delivered']);
  });

  rule('passes on each new reason for a delay', async (sms) => {
    await sms.send();
    for (const providerCode of ['27', '27', '31'])
      await sms.report({ ...P1, error: { ...errorOf('absent'), providerCode } }, 'pending');
    assert.deepEqual(await sms.reported(), ['pending', 'pending']);
  });

  rule('ends a message that gets no report as unknown, which a late report corrects', async (sms) => {
    await sms.send({ options: { validityMinutes: 60 } });
    await sms.pass(HOUR);
    assert.deepEqual(await sms.reported(), []);
    await sms.pass(15 * MINUTE);
    await sms.report(P1, 'pending');
    await sms.report(P1, 'delivered');
    assert.deepEqual(await sms.reported(), ['unknown', 'delivered']);
    assert.deepEqual(await sms.told(), ['ok accepted']);
  });

  rule('does not wait for a report that will not come', async (sms) => {
    await sms.add();
    await sms.attempt({ kind: 'accepted', ids: [], noReport: true });
    await sms.pass(0);
    assert.deepEqual(await sms.reported(), ['unknown']);
  });

  rule('keeps a report that overtakes the answer, also through a restart', async (sms) => {
    const [id] = await sms.add();
    const { messages } = await sms.claim();
    await sms.report(P1, 'pending');
    await sms.pass(SECOND);
    await sms.report({ id });
    assert.deepEqual(await sms.events(), []);
    await sms.settle(messages, { kind: 'accepted', ids: ['p1'] });
    await sms.restart();
    assert.deepEqual([await sms.told(), await sms.reported()], [['ok accepted'], ['pending', 'delivered']]);
  });

  rule("keeps the first part's report for as long as the other parts take", async (sms) => {
    await sms.add({ parts: 3 });
    const { messages } = await sms.claim();
    for (const providerId of ['a', 'b', 'c']) {
      await sms.report({ providerId });
      await sms.pass(25 * SECOND);
    }
    await sms.settle(messages, { kind: 'accepted', ids: ['a', 'b', 'c'] });
    await sms.pass(2 * SECOND);
    assert.deepEqual(await sms.reported(), ['delivered']);
  });

  rule("holds no report back for another account's open answer", async (sms) => {
    await sms.add();
    await sms.claim();
    await sms.report(P1, 'delivered', receivingOf('spare'));
    assert.deepEqual(await sms.reported(), ['unmatched delivered']);
  });

  rule("does not give an early report to an old message with the same id and another's number", async (sms) => {
    const old = await sms.send({ to: BEN });
    const [fresh] = await sms.add({ to: ANA });
    const { messages } = await sms.claim();
    await sms.report({ ...P1, to: ANA });
    await sms.settle(messages, { kind: 'accepted', ids: ['p1'] });
    await sms.pass(SECOND);
    assert.deepEqual([await sms.status(old), await sms.status(fresh)], ['accepted', 'delivered']);
  });

  rule('passes on a report that matches nothing, once, when no answer can bring its id', async (sms) => {
    await sms.add();
    const { messages } = await sms.claim();
    await sms.report({ providerId: 'x9', to: BEN }, 'undelivered');
    await sms.report({ providerId: 'x9', to: BEN }, 'undelivered');
    await sms.pass(29 * SECOND);
    assert.deepEqual(await sms.reported(), []);
    await sms.settle(messages, { kind: 'accepted', ids: ['p1'] });
    // What is submitted after the report has come cannot be its message.
    await sms.add();
    await sms.claim();
    await sms.pass(2 * SECOND);
    const [{ sms: record }, ...more] = await sms.reports();
    assert.deepEqual(
      [record.matched, record.providerId, record.to, record.error.code, more],
      [false, 'x9', BEN, 'provider_error', []],
    );
    await sms.pass(2 * DAY);
    await sms.report({ providerId: 'x9', to: BEN }, 'undelivered');
    assert.equal((await sms.reports()).length, 1);
  });

  rule('takes what only looks like a receipt for an inbound message', async (sms) => {
    await sms.report({ ...P1, otherwise: { type: 'inbound', from: ANA, text: 'id:p1 stat:DELIVRD' } });
    assert.deepEqual([await sms.reported(), (await sms.inbound()).length], [[], 1]);
  });

  rule('calls a long message delivered when every part is', async (sms) => {
    await sms.send({ parts: 3 }, ['a', 'b', 'c']);
    for (const providerId of ['c', 'a', 'a']) await sms.report({ providerId });
    assert.deepEqual(await sms.reported(), []);
    await sms.report({ providerId: 'b' });
    assert.deepEqual(await sms.reported(), ['delivered']);
  });

  rule('fails a long message with its first failed part', async (sms) => {
    await sms.send({ parts: 3 }, ['a', 'b', 'c']);
    await sms.receive([
      { type: 'report', providerId: 'a', status: 'delivered' },
      { type: 'report', providerId: 'b', status: 'undelivered' },
      { type: 'report', providerId: 'c', status: 'expired' },
    ]);
    assert.deepEqual(await sms.reported(), ['undelivered']);
  });

  rule('says how many parts were reported when the rest never are', async (sms) => {
    const id = await sms.send({ parts: 2 }, ['a', 'b']);
    await sms.report({ providerId: 'b' });
    await sms.pass(3 * DAY);
    assert.match((await sms.record(id)).error.message, /Only 1 of its 2 parts/);
  });

  rule('remembers the report of a part that was accepted before the rest', async (sms) => {
    await sms.add({ parts: 2 });
    await sms.attempt({ kind: 'requeue', attempted: true, progress: { reference: 1, ids: ['a', null] } });
    await sms.report({ providerId: 'a' });
    assert.deepEqual(await sms.events(), []);
    await sms.attempt({ kind: 'accepted', ids: ['a', 'b'] });
    await sms.report({ providerId: 'b' });
    assert.deepEqual(await sms.reported(), ['delivered']);
  });

  rule('forgets the parts that one provider took when another sends the whole', async (sms) => {
    const [id] = await sms.add({ parts: 2 });
    await sms.attempt({ kind: 'requeue', attempted: true, progress: { reference: 1, ids: ['a', null] } });
    await sms.attempt({ kind: 'accepted', ids: ['x', 'y'] }, SPARE);
    await sms.report({ providerId: 'a' }, 'undelivered');
    assert.equal(await sms.status(id), 'accepted');
  });

  rule('lets no duplicate verdict on a resend overwrite the first attempt', async (sms) => {
    const [id] = await sms.add();
    await sms.attempt(DOUBT);
    await sms.attempt({ kind: 'accepted', ids: [id] });
    await sms.report({ id, error: errorOf('duplicate') }, 'rejected');
    await sms.report({ id });
    assert.deepEqual(await sms.reported(), ['delivered']);
  });

  rule('heeds only good news from a provider that was left in doubt', async (sms) => {
    const [id] = await sms.add();
    await sms.attempt(DOUBT);
    await sms.attempt({ kind: 'accepted', ids: ['s1'] }, SPARE);
    await sms.report({ id }, 'undelivered');
    await sms.report({ id }, 'delivered', receivingOf('stranger'));
    assert.deepEqual(await sms.reported(), []);
    await sms.report({ id });
    assert.deepEqual([await sms.reported(), (await sms.record(id)).provider], [['delivered'], 'Provider main']);
  });

  rule('corrects a message that ended in doubt', async (sms) => {
    const [id] = await sms.add({ failOnDoubt: true });
    await sms.attempt(DOUBT);
    await sms.report({ id });
    assert.deepEqual([await sms.told(), await sms.reported()], [['failed unknown in_doubt'], ['delivered']]);
  });

  rule("gives a polled report to its message's node, or else to all on the account", async (sms) => {
    await sms.send();
    const account = {
      ...receivingOf('main'),
      via: { ...receivingOf('main').via, id: 'twin' },
      sharedWith: ['twin', 'main'],
    };
    await sms.report(P1, 'delivered', account);
    await sms.report({ providerId: 'x' }, 'delivered', account);
    assert.deepEqual(
      (await sms.reports()).map(({ providers }) => providers),
      [['main'], ['twin', 'main']],
    );
  });

  rule('passes on each link visit once', async (sms) => {
    const id = await sms.send();
    for (const url of ['https://example.org/a', 'https://example.org/a', 'https://example.org/b'])
      await sms.receive({ type: 'click', id, click: { url } });
    assert.deepEqual(
      (await sms.reports()).map(({ sms: record }) => [record.id, record.click.url]),
      ['a', 'b'].map((page) => [id, `https://example.org/${page}`]),
    );
  });
};
