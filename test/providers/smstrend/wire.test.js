const assert = require('node:assert/strict');
const { smstrend } = require('../../../dist/src/providers/smstrend');
const { FakeSmsTrend } = require('../../support/fake-smstrend');
const { ProviderBench, formFields, itUsesEveryExample, replay, withoutRaw } = require('../../support/provider-bench');
const { inEveryHostZone } = require('../../support/awkward-input');
const examples = require('./fixtures/wire.json');

const id = '5b0c7e1a3d424f6b9a102c8e7d4f1a01';
const [first, second, own] = ['+34600000001', '+34600000002', '+34600000099'];
const DAY = { from: '2027-01-15T00:00:00+01:00', to: '2027-01-15T22:59:59Z' };
/** Madrid is an hour ahead in January. */
const utc = (time) => `2027-01-15T${time}.000Z`;

describe('SMStrend wire examples', () => {
  const bench = new ProviderBench(smstrend, FakeSmsTrend);

  const wrote = ({ method, path, body }, changes) => {
    const request = bench.fake.requests.at(-1);
    assert.deepEqual(
      [request.method, request.path, request.rawQuery, formFields(request.body)],
      [method, path, '', { ...formFields(body), ...changes }],
    );
  };
  // Ours always has one recipient and an order id.
  const sends = (message) => async (example) => {
    await bench.deliver({ id, to: first, ...message });
    wrote(example, { recipient: first, order_id: id });
    assert.match(await replay(bench.fake, example), /^OK\|/);
  };
  const means = (verdict, detail) => async (example) => {
    assert.equal(await bench.verdictOn(example), verdict);
    assert.match(bench.outcome.error?.message ?? bench.outcome.ids[0], detail);
  };
  const asks = (ask, settings) => async (example) => {
    bench.answerWith({ body: 'OK|1|valid' });
    await ask(bench.open(settings));
    wrote(example);
  };
  const gives = (ask, expected) => async (example) => {
    bench.fake.fail({ status: example.status, body: example.body, times: Infinity });
    assert.deepEqual((await ask(bench.adapter))?.map(withoutRaw), expected);
  };
  const query = (name, params) => (adapter) => adapter.queries[name](params);
  const statuses = async (adapter) => {
    const rows = await Promise.all([undefined, second].map((to) => adapter.queries.status({ order_id: id, to })));
    return rows.map(({ to, status, error, doneAt }) => ({ row: [to, status, error?.code, doneAt].join(' ').trim() }));
  };
  const cancel = (adapter) => adapter.cancel({ id }, {});
  const lookup = (adapter) => adapter.lookup([first]);
  const afterId = (adapter) => adapter.feeds.replies('{"method":"id","after":"9000"}');
  const replies = async (adapter) => (await afterId(adapter)).events;
  const inbound = (key, from, text, time) => ({ type: 'inbound', key, from, to: own, text, receivedAt: utc(time) });
  const keys = { type: 'report', id, providerId: id };

  const uses = {
    'send-gp': sends({ from: 'Plant7', text: 'Señal ok: 5€' }),
    'send-gs-scheduled': sends({ text: 'Shift starts', sendAt: Date.parse(utc('09:30:00')) }),
    'send-ok': means('accepted', new RegExp(`^${id}$`)),
    error: means('provider_error failover', /999 example error text$/),
    'empty-body': means('doubt', /empty/),
    status: asks((adapter) => adapter.locate([{ id: 'm1', to: first, providerIds: [id] }])),
    'status-final': gives(statuses, [
      { row: `${first} delivered  ${utc('09:31:04')}` },
      { row: `${second} rejected throttled` },
    ]),
    'status-pending': gives(statuses, [{ row: `${first} pending` }, { row: `${second} accepted` }]),
    history: asks(query('logs', DAY)),
    'history-ok': gives(query('logs', DAY), [
      { sentAt: utc('07:00:00'), type: 'GS', recipients: 1, sendAt: utc('09:30:00') },
      { providerId: id, sentAt: utc('09:31:00'), type: 'GP', from: 'Plant7', recipients: 2 },
    ]),
    credits: asks(query('balance', {})),
    'credits-ok': gives(query('balance', {}), [
      { amount: 120, unit: 'sms', type: 'GS', country: 'ES' },
      { amount: 95, unit: 'sms', type: 'GP', country: 'ES' },
      { amount: 12, unit: 'sms', type: 'GP', country: 'IT' },
      { amount: 40, unit: 'sms', type: 'EE' },
      { amount: 5, unit: 'lookups', type: 'NL' },
    ]),
    cancel: asks(cancel),
    'cancel-ok': gives(cancel, undefined),
    lookup: asks(lookup),
    'lookup-valid': gives(lookup, [
      {
        number: first,
        valid: true,
        country: 'ES',
        originalNetwork: { name: 'Example Mobile', countryName: 'Spain', countryCode: 'ES' },
      },
    ]),
    'lookup-invalid': gives(lookup, [{ number: first, valid: false }]),
    'inbox-new': asks((adapter) => adapter.feeds.replies(undefined), { inboundMethod: 'new' }),
    'inbox-period': asks(query('inbox', { receivedSince: DAY.from, receivedUntil: DAY.to })),
    'inbox-after-id': asks(afterId),
    'inbox-ok': gives(replies, [
      inbound('9001', first, 'pump on', '09:42:00'),
      { ...inbound('9002', second, 'PLANT señal a|b; 1+1', '09:43:05'), keyword: 'PLANT' },
    ]),
    'inbox-empty': gives(replies, []),
    'status-push-delivered': (example) => {
      const report = { ...keys, to: first, status: 'delivered', doneAt: utc('09:31:04') };
      assert.deepEqual(bench.read('dlr', example), [report]);
    },
    'status-push-failed': (example) => {
      const [{ error, ...report }] = bench.read('dlr', example);
      assert.deepEqual([report, error.providerCode], [{ ...keys, to: second, status: 'undelivered' }, 'ERROR']);
    },
    'inbound-push': (example) => {
      assert.deepEqual(bench.read('mo', example), [inbound('9003', first, 'pump off', '09:50:00')]);
    },
  };

  inEveryHostZone(() => itUsesEveryExample(examples, uses));
});
