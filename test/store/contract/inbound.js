const assert = require('node:assert/strict');
const { ANA, BEN, DAY, MINUTE, partOf, receivingOf } = require('../data');
const { rule } = require('../engines');

const textsOf = async (sms) => (await sms.inbound()).map(({ text, incomplete }) => text + (incomplete ? '…' : ''));
const PARTS = [partOf(1, 'one '), partOf(2, 'two '), partOf(3, 'three')];

module.exports = () => {
  rule('stores an inbound message, linked to the newest one sent to that number', async (sms) => {
    await sms.send();
    const newest = await sms.send();
    await sms.add();
    await sms.reply(ANA, ' PUMP off now', { to: '4455', raw: { a: 1 } });
    const [record] = await sms.inbound();
    assert.deepEqual(record, {
      ...{ id: record.id, from: ANA, to: '4455', text: ' PUMP off now', keyword: 'PUMP', cleanText: 'off now' },
      ...{ receivedAt: new Date(sms.now).toISOString(), parts: 1, incomplete: false, inReplyTo: newest },
      ...{ provider: 'Provider main', raw: { a: 1 } },
    });
    const inbox = await sms.store.inbox(10, false);
    assert.deepEqual(inbox, [{ seq: inbox[0].seq, provider: 'main', sms: record }]);
  });

  rule('lists the inbox newest first, or only what is simulated', async (sms) => {
    await sms.reply(ANA, 'a', {}, { ...receivingOf('box'), via: { ...receivingOf('box').via, simulated: true } });
    for (const text of ['b', 'c']) await sms.reply(ANA, text);
    const listed = async (...args) => (await sms.store.inbox(...args)).map(({ sms: { text } }) => text);
    assert.deepEqual([await listed(2, false), await listed(2, true)], [['c', 'b'], ['a']]);
  });

  rule("drops an account's repeats by their key, and keeps equal texts that have none", async (sms) => {
    const keyed = { type: 'inbound', from: ANA, text: 'keyed', key: 'k1' };
    await sms.receive([keyed, keyed]);
    await sms.restart();
    await sms.pass(2 * DAY);
    await sms.receive(keyed);
    await sms.receive({ ...keyed, text: 'elsewhere' }, receivingOf('spare'));
    for (let times = 0; times < 2; times++) await sms.reply(ANA, 'plain');
    assert.deepEqual(await textsOf(sms), ['keyed', 'elsewhere', 'plain', 'plain']);
  });

  rule('joins parts in any order, through repeats and a restart', async (sms) => {
    await sms.receive([PARTS[2], PARTS[0], PARTS[0]]);
    await sms.restart();
    assert.deepEqual(await textsOf(sms), []);
    await sms.receive(PARTS[1]);
    assert.deepEqual([await textsOf(sms), (await sms.inbound())[0].parts], [['one two three'], 3]);
  });

  rule('keeps senders apart that use the same reference', async (sms) => {
    await sms.receive(PARTS.flatMap((part) => [part, partOf(part.number, 'x', { from: BEN })]));
    assert.deepEqual(await textsOf(sms), ['one two three', 'xxx']);
  });

  rule('joins a character that was cut in two', async (sms) => {
    const halves = ['d83d', 'de00'].map((hex, index) => partOf(index + 1, '', { total: 2, charset: 'ucs2', hex }));
    await sms.receive(halves);
    assert.deepEqual(await textsOf(sms), ['😀']);
  });

  rule('passes on what there is after five minutes', async (sms) => {
    await sms.receive(PARTS[0]);
    await sms.pass(5 * MINUTE - 1);
    assert.deepEqual(await textsOf(sms), []);
    await sms.pass(1);
    assert.deepEqual(await textsOf(sms), ['one …']);
  });

  rule('passes on an unfinished message when its reference is used again', async (sms) => {
    await sms.receive([partOf(1, 'old'), ...PARTS]);
    assert.deepEqual(await textsOf(sms), ['old…', 'one two three']);
  });

  rule('drops parts that are repeated after the whole', async (sms) => {
    await sms.receive([...PARTS, PARTS[2], PARTS[1], PARTS[1]]);
    await sms.pass(5 * MINUTE);
    assert.deepEqual(await textsOf(sms), ['one two three']);
  });

  rule('emits a long text that comes twice, whole, with the same reference', async (sms) => {
    await sms.receive([...PARTS, ...PARTS]);
    assert.deepEqual(await textsOf(sms), ['one two three', 'one two three']);
  });

  rule("moves a poll's cursor with its events, and keeps a value's first setting", async (sms) => {
    const { store } = sms;
    assert.equal(await store.value('cursor:a'), null);
    for (const value of ['41', '42'])
      await store.receive([{ account: receivingOf('main'), events: [], cursor: { name: 'cursor:a', value } }]);
    assert.equal(await store.value('cursor:a'), '42');
    assert.deepEqual([await store.value('secret:a', 'x'), await store.value('secret:a', 'y')], ['x', 'x']);
  });

  rule('knows of no providers elsewhere when it is alone', async (sms) => {
    assert.deepEqual(await sms.store.announce(['main']), []);
  });
};
