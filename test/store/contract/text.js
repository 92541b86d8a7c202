const assert = require('node:assert/strict');
const { ANA, errorOf, MINUTE, partOf, receivingOf } = require('../data');
const { rule } = require('../engines');

const TEXTS = {
  NUL: 'a\0b\\u0000',
  'halves of surrogate pairs': '\udc00 a \ud83d',
  SQL: `'); DROP TABLE messages; -- $1 ?1 % _ \\ " ROWS($1, a text) FOR UPDATE`,
  'other scripts': 'Ñ 漢字 😀 \u2028 \uffff',
  'more than an index entry holds': Array.from({ length: 4000 }, (_, index) => (index * 7919).toString(36)).join(''),
};

module.exports = () => {
  for (const [name, text] of Object.entries(TEXTS)) {
    rule(`keeps ${name} in every field of an outgoing message`, async (sms) => {
      const via = { id: 'main', name: text, account: text };
      const error = { ...errorOf('absent'), message: text, providerCode: text };
      const origin = { [text]: text };
      const [id] = await sms.add(
        { text, from: text, origin, repeatSeconds: 9, options: { ref: text } },
        { to: text, error },
      );
      const [claimed] = await sms.attempt(
        { kind: 'accepted', ids: [text], from: text, raw: text },
        { account: { via } },
      );
      assert.equal(claimed.body.text, text);
      await sms.report({ id: text, providerId: text, to: text, error, raw: text }, 'undelivered', { via, parkMs: 0 });

      const [refused, accepted, reported] = await sms.events();
      assert.deepEqual([refused.sms.to, refused.sms.error], [text, error]);
      for (const { sms: record, origin: copy } of [accepted, reported]) {
        const fields = ['text', 'from', 'ref', 'provider', 'providerId', 'raw'].map((field) => record[field]);
        assert.deepEqual([fields, copy], [Array(6).fill(text), origin]);
      }
      assert.deepEqual((await sms.record(id)).error, error);
      const { messages } = await sms.store.search({ search: text, limit: 9 });
      assert.ok(messages.some(({ sms: record }) => record.id === id));
      assert.equal(await sms.store.find(text), null);
      assert.deepEqual(sms.healths, []);
    });

    rule(`keeps ${name} in every field of what a provider pushes`, async (sms) => {
      await sms.add();
      const { messages } = await sms.claim();
      await sms.report({ providerId: text, to: text, raw: text });
      await sms.settle(messages, { kind: 'accepted', ids: [] });
      await sms.reply(text, text, { key: text, to: text, keyword: text, raw: text });
      await sms.receive(partOf(1, 'x', { from: ANA, to: text, raw: text }));
      const cursor = { name: `cursor:${text.slice(0, 60)}`, value: text };
      await sms.store.receive([{ account: receivingOf('main'), events: [], cursor }]);
      await sms.pass(5 * MINUTE);

      const [{ sms: report }] = await sms.reports();
      const [whole, part] = await sms.inbound();
      assert.deepEqual(
        [report.providerId, report.to, report.raw, whole.from, whole.to, whole.text, whole.keyword, whole.raw, part.to],
        Array(9).fill(text),
      );
      assert.deepEqual((await sms.store.inbox(9, false))[1].sms, whole);
      assert.equal(await sms.store.value(cursor.name), text);
    });
  }
};
