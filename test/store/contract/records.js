const assert = require('node:assert/strict');
const { ANA, BEN, bodyOf, accountOf, errorOf, HOUR, SECOND } = require('../data');
const { rule } = require('../engines');

async function found(sms, query) {
  return (await sms.store.search({ limit: 50, ...query })).messages.map(({ sms: { id } }) => id);
}

module.exports = () => {
  rule('finds a message with all that a provider must be told about it', async (sms) => {
    const id = await sms.send({ parts: 2, origin: { a: 1 } }, ['a', 'b']);
    const { body, origin, provider, providerIds } = await sms.store.find(id);
    assert.deepEqual([body.id, origin, provider, providerIds], [id, '{"a":1}', 'main', ['a', 'b']]);
    assert.equal(await sms.store.find(bodyOf().id), null);
  });

  rule("searches by id, provider's id, number, words and reference", async (sms) => {
    const boiler = await sms.send({ to: BEN, text: 'Presión BAJA: 50% "boiler"' }, ['0AB7']);
    const pump = await sms.send({ to: ANA, options: { ref: 'ticket-88' } });
    const searches = {
      [boiler]: [boiler.toUpperCase(), 'ab7', BEN, '0041 79 302 67 27', '079 302 67 27', 'PRESIÓN baja', '50% "b', '%'],
      [pump]: [' pump 3 ', 'ticket-88', '34600'],
    };
    for (const [id, list] of Object.entries(searches))
      for (const search of list) assert.deepEqual(await found(sms, { search }), [id], search);
    for (const search of ['gsm7', 'p_mp', '+44770000001']) assert.deepEqual(await found(sms, { search }), [], search);
  });

  rule('filters by status and by simulation', async (sms) => {
    const simulated = await sms.send({}, ['s'], { via: { ...accountOf('box').via, simulated: true } });
    const [waiting] = await sms.add({ text: '"simulated":true' });
    assert.deepEqual(await found(sms, { status: 'queued' }), [waiting]);
    assert.deepEqual(await found(sms, { status: 'accepted', search: ANA }), [simulated]);
    assert.deepEqual(await found(sms, { simulated: true }), [simulated]);
  });

  rule('pages from the newest to the oldest', async (sms) => {
    const ids = (await sms.addMany(7)).reverse();
    for (const search of ['', 'number', ANA]) {
      const pages = [];
      let before;
      do {
        const { messages, next } = await sms.store.search({ search, limit: 3, before });
        pages.push(messages.map(({ sms: { id } }) => id));
        before = next;
      } while (before);
      assert.deepEqual(pages, [ids.slice(0, 3), ids.slice(3, 6), ids.slice(6)]);
    }
    for (const before of ['1e30', '-Infinity', 'x']) assert.deepEqual(await found(sms, { before }), ids);
  });

  rule("tells a message's story in order", async (sms) => {
    const [id] = await sms.add();
    const steps = [
      () => sms.attempt({ kind: 'requeue', attempted: true, error: errorOf('throttled') }),
      () => sms.attempt({ kind: 'doubt', error: errorOf('timeout') }),
      () => sms.attempt({ kind: 'accepted', ids: [] }),
      () => sms.report({ id }, 'pending'),
      () => sms.report({ id }),
    ];
    for (const step of steps) await sms.pass(SECOND).then(step);
    const [{ timeline }] = (await sms.store.search({ limit: 1 })).messages;
    assert.deepEqual(
      timeline.map(({ at, step }) => `${at.slice(17, 19)} ${step}`),
      ['00 queued', '01 refused', '02 doubt', '03 accepted', '04 pending', '05 delivered'],
    );
  });

  rule('counts each message in the hour it was sent, also when its end is corrected', async (sms) => {
    const [late, failed] = [await sms.send({ options: { validityMinutes: 1 } }), await sms.send({ parts: 2 })];
    await sms.report({ id: failed }, 'undelivered');
    await sms.pass(HOUR);
    await sms.report({ id: late });
    await sms.send();
    const { instances, providers } = await sms.store.usage(['spare', 'main']);
    assert.deepEqual([instances, providers[0].partsToday, providers[1].partsToday], [1, 0, 4]);
    assert.equal(providers[1].hours.length, 24);
    assert.deepEqual(providers[1].hours.slice(-2), [
      { start: '2031-03-10T12:00:00.000Z', accepted: 2, delivered: 1, failed: 1 },
      { start: '2031-03-10T13:00:00.000Z', accepted: 1, delivered: 0, failed: 0 },
    ]);
  });
};
