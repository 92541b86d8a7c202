const assert = require('node:assert/strict');
const { ANA, BEN, bodyOf, accountOf, DAY, errorOf, partOf, receivingOf } = require('./data');

const OPTED_OUT = '+44770000009';
const CARRIER = accountOf('main', { doubtMs: 1 });
const LONG_LIVED = { validityMinutes: 100 * 365 * 1440 };
const CENTURY_SECONDS = 100 * 365 * 86400;

/** Leaves a store as a crash would, with something of every kind in it. `tag` keeps several such stores apart. */
async function liveIn(sms, tag = '') {
  const named = (text, more) => ({ text: tag + text, options: LONG_LIVED, origin: { topic: text }, ...more });
  await sms.report({ id: await sms.send(named('finished'), [`${tag}f1`]) });
  await sms.send(named('tracked', { parts: 2 }), [`${tag}t1`, `${tag}t2`]);
  await sms.report({ providerId: `${tag}t1` });
  await sms.events();

  await sms.send(named('awaited', { to: BEN, wait: { until: 'reply', seconds: CENTURY_SECONDS } }), [`${tag}w1`]);
  await sms.add(named('refused', { error: errorOf('invalid_text') }), named('doubted'));
  await sms.attempt({ kind: 'doubt', error: errorOf('timeout') }, { account: CARRIER });
  await sms.add(named('marked'), named('held', { hold: true, options: { sendAt: Date.now() + 36500 * DAY } }));
  await sms.claim();
  const list = ['listed 1', 'listed 2'].map((text) => ({ body: bodyOf({ text: tag + text, options: LONG_LIVED }) }));
  await sms.store.enqueue([{ origin: '{"topic":"list"}', shared: true, messages: list }]);
  await sms.add(named('urgent', { repeatSeconds: CENTURY_SECONDS, options: { ...LONG_LIVED, priority: true } }));

  await sms.reply('4455', `${tag}unread`, { key: `${tag}k1` });
  await sms.receive(partOf(1, `${tag}half`, { from: `4456${tag.length}` }));
  await sms.store.setOptOut([OPTED_OUT], true);
  await sms.store.value('secret:main', 'first-secret');
  await sms.store.receive([
    { account: receivingOf('main'), events: [], cursor: { name: 'cursor:replies', value: '42' } },
  ]);
}

/** Checks that all which `liveIn` left, with no tag, is there and still works. */
async function assertCarriesOn(sms) {
  const { store } = sms;
  assert.deepEqual(
    [await store.value('secret:main', 'other'), await store.value('cursor:replies')],
    ['first-secret', '42'],
  );
  const [finished] = (await store.search({ search: 'f1', limit: 1 })).messages;
  assert.deepEqual([finished.sms.text, finished.sms.status], ['finished', 'delivered']);

  while (await store.abandonChecks([]));
  await sms.attempt({ kind: 'accepted', ids: [] });
  assert.equal(await sms.waiting(), 1);
  await sms.report({ providerId: 't2', to: ANA });
  await sms.reply(BEN, 'on my way');
  await sms.add({ text: 'barred', to: OPTED_OUT }, { text: 'urgent', repeatSeconds: 1 });

  const brief = ({ sms: { text, status, maybeDuplicate, error }, origin }) =>
    [text, origin.topic, error?.code ?? status, maybeDuplicate].join(', ');
  assert.deepEqual((await sms.outcomes()).map(brief), [
    'refused, refused, invalid_text, false',
    'doubted, doubted, accepted, true',
    'marked, marked, accepted, true',
    'listed 1, list, accepted, false',
    'listed 2, list, accepted, false',
    'urgent, urgent, accepted, false',
    'awaited, awaited, accepted, false',
    'barred, alarm, opted_out, false',
    'urgent, alarm, duplicate, false',
  ]);
  assert.deepEqual((await sms.reports()).map(brief), ['tracked, tracked, delivered, false']);
  assert.equal((await sms.inbound())[0].text, 'unread');
}

module.exports = { assertCarriesOn, liveIn };
