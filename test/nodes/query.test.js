const assert = require('node:assert/strict');
const { SETTINGS } = require('../../dist/nodes/query/settings');
const { FakeInfobip } = require('../support/fake-infobip');
const { HelperFlow } = require('../support/helper-flow');
const { providerNode } = require('../support/node-red');
const { clearOfMidnight, until } = require('../support/wait');

const PHONE = '+34600000010';
const TOMORROW = Date.now() + 86_400_000;

describe('sms-query', () => {
  const flow = new HelperFlow();
  let fake;
  const ask = (action, payload, id = 'query') => flow.ask(id, { action, payload });
  const result = async (...request) => (await ask(...request)).payload;
  const errorOf = async (...request) => (await ask(...request)).error?.message;
  const send = async (payload, smsOptions) => (await flow.ask('send', { to: PHONE, payload, smsOptions })).sms;

  beforeEach(async () => {
    fake = await flow.serve(new FakeInfobip());
    await flow.load([
      providerNode('p', fake, { country: 'ES' }),
      { id: 'send', type: 'sms-send', provider: 'p', wires: [['sent'], ['failed']] },
      { id: 'query', type: 'sms-query', provider: 'p', wires: [['out']] },
      { id: 'bare', type: 'sms-query', wires: [['out']] },
      { id: 'fixed', type: 'sms-query', provider: 'p', action: 'balance', wires: [['out']] },
    ]);
  });

  it("prefers the node's action to the message's, and keeps the rest of the message", async () => {
    const msg = await flow.ask('fixed', { action: 'stats', payload: 1, topic: 'kept' });
    assert.deepEqual([msg.payload, msg.topic], [[{ amount: 41.27, unit: 'EUR' }], 'kept']);
    await flow.shows('fixed', 'status.done');
  });

  it('lists messages by words, status or id, newest first and up to a limit', async () => {
    await clearOfMidnight(10_000);
    const sent = [await send('Pump one'), await send('Pump two'), await send('Valve')];
    const texts = async (payload) => (await result('messages', payload, 'bare')).map(({ text }) => text);
    assert.deepEqual(await texts(Date.now()), ['Valve', 'Pump two', 'Pump one']);
    assert.deepEqual(await texts('pump'), ['Pump two', 'Pump one']);
    assert.deepEqual(await texts({ to: PHONE, limit: '1' }), ['Valve']);
    assert.deepEqual([await texts({ id: sent[0].id }), await texts({ status: 'delivered' })], [['Pump one'], []]);
    assert.equal((await result('stats', null, 'bare')).providers[0].partsToday, 3);
  });

  it('asks the provider that has the message, without being given one', async () => {
    const { id } = await send('Asked about');
    assert.equal((await result('status', ` ${id}\r\n`, 'bare')).text, 'Asked about');
  });

  it('cancels a message in the outbox without asking the provider', async () => {
    flow.node('send').receive({ to: PHONE, payload: 'Later', smsOptions: { sendAt: TOMORROW, scheduleBy: 'outbox' } });
    const { id } = await until(async () => (await result('messages'))[0]);
    assert.equal((await result('cancel', id, 'bare')).status, 'cancelled');
    await until(() => flow.heard('failed')[0]?.sms.status === 'cancelled');
    assert.deepEqual(fake.requests, []);
  });

  it('leaves the record open when the provider does not cancel', async () => {
    const { id } = await send('Gone already');
    assert.match(await errorOf('cancel', id), /holds no scheduled send/);
    assert.equal((await result('messages', id))[0].status, 'accepted');
    await flow.shows('query', 'status.done');
  });

  it("cancels a bulk even if the key may not read the bulk's logs", async () => {
    await send('Later', { sendAt: TOMORROW, infobip: { bulkId: 'spring' } });
    fake.scopes = ['manage'];
    assert.deepEqual(await result('cancel', { bulkId: 'spring' }), { bulkId: 'spring', status: 'cancelled' });
  });

  it('opts numbers out and in, where a bad one is an error that spares the rest', async () => {
    const optedOut = async () => (await result('optOuts')).map(({ number }) => number).sort();
    assert.deepEqual(await result('optOut', '600 000 010, +34600000010'), [PHONE]);
    assert.match(await errorOf('optOut', { numbers: ['nobody', '+34600000011'] }), /"nobody"/);
    assert.deepEqual(await optedOut(), [PHONE, '+34600000011']);
    await ask('optIn', { number: PHONE });
    assert.deepEqual(await optedOut(), ['+34600000011']);
  });

  it('names the cause of bad input', async () => {
    for (const [request, cause] of [
      [[undefined], /no action/],
      [[{ a: 1 }], /no action/],
      [['constructor'], /has no action "constructor". Use one of: balance/],
      [['balance', null, 'bare'], /needs a provider/],
      [['cancel', 'nothing', 'bare'], /no message with the id "nothing"/],
      [['cancel', Date.now()], /"id" must be given/],
      [['status', {}], /"id" must be given/],
      [['logs', { sentSince: 'yesterday' }], /sentSince/],
      [['messages', { status: 'lost' }], /"status"/],
      [['messages', { limit: 0 }], /"limit"/],
      [['optOut', ''], /Put the phone numbers/],
    ]) {
      assert.match(await errorOf(...request), cause);
    }
    await flow.shows('query', 'status.error.invalid_recipient');
  });

  it('answers any payload of any action with a result or a worded error', async () => {
    const payloads = [
      null,
      true,
      7,
      'x',
      [],
      [[1]],
      Buffer.from('x'),
      { id: {} },
      { id: 'a\0b', to: [] },
      { limit: {} },
    ];
    for (const action of SETTINGS.action.choices) {
      for (const payload of payloads) {
        assert.doesNotMatch((await errorOf(action, payload)) ?? '', /not a function|Cannot read|\[object|SMS store/);
      }
    }
  });
});
