const assert = require('node:assert/strict');
const { mock } = require('node:test');
const { decodeStatus } = require('../../../dist/src/pipeline/operations/decode');
const { twilio } = require('../../../dist/src/providers/twilio');
const { FakeTwilio } = require('../../support/fake-twilio');
const { ProviderBench, formFields, itUsesEveryExample, withoutRaw } = require('../../support/provider-bench');
const examples = require('./fixtures/wire.json');

const ACCOUNT = 'AC0123456789abcdef0123456789abcdef';
const [OURS, PHONE] = ['+12025550100', '+12025550101'];
const ID = 'm0k3x9q2p7a1b5c80001';
const sid = (ending) => `SM7c1e5a90d2b44f38a6e0c9137b52d${ending}`;
const NOW = Date.parse('2027-01-15T09:30:00Z');
const named = (wanted) => examples.find(({ name }) => name === wanted);

describe("Twilio's example exchanges", () => {
  const bench = new ProviderBench(twilio, FakeTwilio);
  const open = (values) => bench.open({ from: OURS, ...values });
  const openPublic = (values) => {
    open({ publicUrl: 'https://flows.example', ...values });
    bench.context.webhookUrl = (endpoint) => `https://flows.example/hook/${endpoint}`;
  };
  const withService = () => open({ from: '', messagingService: bench.fake.service });
  const answerWith = (example) => bench.answerWith({ ...example, headers: { date: new Date(NOW).toUTCString() } });

  beforeEach(() => {
    mock.method(Date, 'now', () => NOW);
    bench.fake.username = ACCOUNT;
    open();
  });
  afterEach(() => mock.restoreAll());

  const requests = (ask) => async (example) => {
    await ask();
    const { method, path, rawQuery, body, headers } = bench.fake.requests.at(-1);
    assert.deepEqual(
      [method, path, formFields(rawQuery), formFields(body), headers['content-type'] ?? null],
      [
        example.method,
        example.path,
        formFields(example.query ?? ''),
        formFields(example.body ?? ''),
        example.contentType,
      ],
    );
  };
  const sends = (prepare, fields) =>
    requests(() => {
      prepare();
      return bench.deliver({ id: ID, to: PHONE, ...fields });
    });
  const gives = (ask, expected) => async (example) => {
    answerWith(example);
    assert.deepEqual(
      JSON.parse(JSON.stringify(await ask(), (name, value) => (name === 'raw' ? undefined : value))),
      expected,
    );
  };
  const accepts = (expected) => gives(() => bench.send({ id: ID }), { kind: 'accepted', ...expected });
  const refuses = (verdict, scope) => async (example) => {
    assert.deepEqual([await bench.verdictOn(example), bench.outcome.scope], [verdict, scope]);
    const { code } = JSON.parse(example.body);
    assert.equal(bench.outcome.error.providerCode, String(code));
    assert.match(decodeStatus(example.body, undefined, 'auto').name, /^[A-Z_]+$/);
    assert.equal(decodeStatus(example.body, undefined, 'auto').code, code);
  };

  /** Reads the example with the signature check on, and shows that one changed character fails that check. */
  function read({ path, query = '', headers, body, signingKey }) {
    openPublic({ signatureSecret: signingKey });
    const call = {
      endpoint: path.split('/').at(-1),
      query,
      headers: { 'x-twilio-signature': headers['X-Twilio-Signature'] },
    };
    assert.throws(() => bench.adapter.readPush({ ...call, body: Buffer.from(`${body}0`) }), { code: 'auth' });
    const [event, ...rest] = bench.adapter.readPush({ ...call, body: Buffer.from(body) });
    assert.deepEqual(rest, []);
    return event;
  }
  const reports = (status, code, permanent) => (example) => {
    const { error, ...report } = withoutRaw(read(example));
    assert.deepEqual(report, { type: 'report', id: ID, providerId: sid(401), to: PHONE, from: OURS, status });
    assert.equal(error?.code, code);
    if (permanent !== undefined) assert.equal(error.permanent, permanent);
    assert.equal(decodeStatus(example.body, undefined, 'auto').status, status);
  };
  const receives =
    (ending, text, inRaw = {}) =>
    (example) => {
      const { raw, ...inbound } = read(example);
      assert.deepEqual(inbound, { type: 'inbound', key: sid(ending), from: PHONE, to: OURS, text, parts: 1 });
      assert.deepEqual({ ...raw, ...inRaw }, raw);
    };

  const locate = (providerIds) => () =>
    bench.adapter.locate([{ id: ID, to: PHONE, text: 'Pump stopped', providerIds, attemptedAt: NOW + 5000 }]);
  const poll = () => bench.adapter.feeds.replies(JSON.stringify({ since: NOW - 600_000 }));
  const cancel = (ending) => () => bench.adapter.cancel({ providerIds: [sid(ending)] }, {});
  const prices = () => bench.adapter.queries.prices({ countries: 'es' });
  const found = { type: 'report', id: ID, providerId: sid(401), to: PHONE, from: OURS, parts: 1 };
  const price = { amount: 0.0083, currency: 'USD' };

  itUsesEveryExample(examples, {
    send: sends(open, { text: 'Café: 5€, Жар 🔥' }),
    'send-with-callback': sends(openPublic, { text: 'Pump stopped', validityMinutes: 10 }),
    'send-by-service': sends(withService, {
      text: 'See https://flows.example/alarm/42',
      trackLinks: true,
      params: { SmartEncoded: false },
    }),
    'send-scheduled': sends(withService, { text: 'Shift starts', sendAt: Date.parse('2027-01-16T06:00:00Z') }),
    'send-ok': accepts({ ids: [sid(401)], parts: 1 }),
    'send-ok-service': accepts({ ids: [sid(402)] }),
    'send-ok-scheduled': accepts({ ids: [sid(403)] }),
    'signalwire-send-ok': async (example) => {
      open({ url: `${bench.fake.url}/api/laml`, username: 'b3f1c2d4-5e6f-4a70-8b91-0c2d3e4f5a6b' });
      const ids = ['6d0a4c1e-92b7-4f35-a8c3-17e5b9d20f44'];
      await accepts({ ids, parts: 1, price: { amount: 0.004, currency: 'USD' } })(example);
      assert.equal(bench.fake.requests[0].path, example.path);
    },

    'bad-credentials': refuses('auth failover', 'account'),
    'account-inactive': refuses('no_credit failover', 'account'),
    'test-credentials': async (example) => {
      await refuses('auth failover', 'account')(example);
      answerWith(example);
      await assert.rejects(bench.adapter.test(), /test credentials/);
    },
    'wrong-account-path': refuses('auth failover', 'account'),
    'too-many-requests': refuses('throttled retry failover', 'account'),
    'internal-error': refuses('doubt'),
    unavailable: refuses('unreachable retry failover', 'path'),
    'invalid-to': refuses('invalid_recipient', 'recipient'),
    'invalid-from': refuses('invalid_sender failover', 'message'),
    'same-to-and-from': refuses('invalid_recipient failover', 'recipient'),
    'premium-number': refuses('blocked', 'recipient'),
    'country-not-enabled': refuses('no_route failover', 'recipient'),
    'no-body': refuses('invalid_text', 'message'),
    'no-sender': refuses('invalid_sender failover', 'message'),
    'from-cannot-send': refuses('invalid_sender failover', 'message'),
    'trial-unverified': refuses('no_route failover', 'recipient'),
    'bad-callback': refuses('invalid_option failover', 'message'),
    'opted-out': refuses('opted_out', 'recipient'),
    'sender-queue-full': refuses('throttled retry failover', 'recipient'),
    'no-route': refuses('no_route failover', 'recipient'),
    'not-mobile': refuses('invalid_recipient failover', 'recipient'),
    'too-long': refuses('too_long failover', 'message'),
    'bad-validity': refuses('invalid_option failover', 'message'),
    'no-such-service': refuses('invalid_sender failover', 'message'),
    'bad-send-at': refuses('invalid_option failover', 'message'),

    'status-sent': reports('pending'),
    'status-delivered': reports('delivered'),
    'status-canceled': reports('cancelled', 'blocked', false),
    'status-queue-overflow': reports('rejected', 'throttled'),
    'status-suspended': reports('rejected', 'auth'),
    'status-phone-off': reports('undelivered', 'absent'),
    'status-blocked': reports('undelivered', 'blocked', true),
    'status-unknown-number': reports('undelivered', 'invalid_recipient'),
    'status-landline': reports('undelivered', 'invalid_recipient'),
    'status-filtered': reports('undelivered', 'blocked'),
    'status-congestion': reports('undelivered', 'throttled'),
    'status-unregistered': reports('undelivered', 'invalid_sender'),
    'status-validity-over': reports('expired', 'expired'),
    'status-fraud-block': reports('rejected', 'blocked', false),
    mo: receives(411, 'Sí 👍 \n1+1=2'),
    'mo-stop': receives(412, 'Stop', { OptOutType: 'STOP' }),
    'mo-picture': receives(413, '', { MediaUrl0: 'https://media.example/1' }),
    'callback-ack': ({ contentType, body }) =>
      assert.deepEqual([bench.adapter.pushAnswerType, bench.adapter.pushAnswer], [contentType, body]),

    fetch: requests(locate([sid(401)])),
    'fetch-ok': gives(locate([sid(401)]), [
      { ...found, status: 'delivered', price, doneAt: '2027-01-15T09:30:04.000Z' },
    ]),
    'fetch-undelivered': gives(
      async () => (await locate([sid(401)])()).map(({ status, error }) => [status, error.code, error.providerCode]),
      [['undelivered', 'absent', '30003']],
    ),
    'fetch-unknown': gives(locate([sid(409)]), []),
    'list-inbound': requests(poll),
    'list-inbound-ok': gives(
      async () => (await poll()).events,
      [
        {
          type: 'inbound',
          key: sid(411),
          from: PHONE,
          to: OURS,
          text: 'OK',
          receivedAt: '2027-01-15T09:32:00.000Z',
          parts: 1,
        },
      ],
    ),
    'list-after-doubt': requests(locate([])),
    'list-after-doubt-ok': gives(locate([]), [{ ...found, status: 'pending', inferred: true }]),
    'list-empty': gives(() => bench.adapter.test(), 'Logged in.'),
    cancel: requests(() => {
      answerWith(named('cancel-ok'));
      return cancel(403)();
    }),
    'cancel-ok': async (example) => {
      answerWith(example);
      await assert.doesNotReject(cancel(403));
      answerWith({ ...example, body: example.body.replace('canceled', 'sent') });
      await assert.rejects(cancel(403), /did not withdraw/);
    },
    'cancel-too-late': (example) => {
      answerWith(example);
      return assert.rejects(cancel(401), { code: 'unsupported', message: /too late/ });
    },
    balance: requests(() => bench.adapter.queries.balance({})),
    'balance-ok': gives(() => bench.adapter.queries.balance({}), [{ amount: 12.5, unit: 'USD' }]),
    prices: requests(prices),
    'prices-ok': gives(prices, [
      {
        country: 'ES',
        name: 'Spain',
        amount: 0.08,
        unit: 'USD',
        networks: [{ name: 'Example Mobile', mccMnc: '21407', senderType: 'mobile', amount: 0.08 }],
      },
    ]),
    lookup: requests(() => bench.adapter.lookup([PHONE])),
    'lookup-ok': gives(
      () => bench.adapter.lookup([PHONE]),
      [
        {
          number: PHONE,
          valid: true,
          country: 'US',
          type: 'mobile',
          mccMnc: '310090',
          originalNetwork: { name: 'Example Mobile' },
        },
      ],
    ),
    'lookup-invalid': gives(() => bench.adapter.lookup(['+1202555']), [{ number: '+1202555', valid: false }]),
  });
});
