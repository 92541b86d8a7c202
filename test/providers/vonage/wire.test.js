const assert = require('node:assert/strict');
const { joinParts } = require('../../../dist/src/sms/charset');
const { decodeStatus } = require('../../../dist/src/pipeline/operations/decode');
const { vonage } = require('../../../dist/src/providers/vonage');
const { FakeVonage } = require('../../support/fake-vonage');
const { ProviderBench, formFields, itUsesEveryExample, withoutRaw } = require('../../support/provider-bench');
const examples = require('./fixtures/wire.json');

const [OURS, PHONE] = ['+447700900100', '+447700900101'];
const ID = 'm0k3x9q2p7a1b5c80001';
const uuid = (ending) => `4f8a2c6e-1b3d-4a59-9c70-e2d4b6a8f${ending}`;
const euros = (amount) => ({ amount, currency: 'EUR' });
const DONE = { doneAt: '2027-01-15T09:30:04.000Z' };
const NO_RECORDS = 'The Reports API charges for each record, and is not used';

describe("Vonage's example exchanges", () => {
  const bench = new ProviderBench(vonage, FakeVonage);
  const openFor = ({ name }) => bench.open({ api: name.startsWith('sms') ? 'sms' : 'messages' });

  const requests = (ask) => async (example) => {
    await ask(example);
    const { method, path, rawQuery, body, headers } = bench.fake.requests.at(-1);
    const parse = example.contentType === 'application/json' ? JSON.parse : formFields;
    assert.deepEqual(
      [method, path, rawQuery, parse(body), headers['content-type'] ?? null],
      [example.method, example.path, example.query ?? '', parse(example.body ?? ''), example.contentType],
    );
  };
  const sends = ({ reportUrl, ...fields }) =>
    requests((example) => {
      openFor(example);
      bench.context.webhookUrl = () => reportUrl;
      return bench.deliver({ id: ID, to: PHONE, from: OURS, ...fields });
    });
  const gives = (ask, expected) => async (example) => {
    openFor(example);
    bench.answerWith(example);
    assert.deepEqual(await ask(), expected);
  };
  const accepts = (expected) => gives(async () => withoutRaw(await bench.send()), { kind: 'accepted', ...expected });
  const refuses = (verdict, scope, providerCode) => async (example) => {
    openFor(example);
    assert.deepEqual(
      [await bench.verdictOn(example), bench.outcome.scope, bench.outcome.error.providerCode],
      [verdict, scope, String(providerCode)],
    );
  };

  /** Reads the example under both settings. A signed one must pass the check, and fail it once it is changed. */
  function read({ path, method, query = '', contentType, headers, body = '', signingKey }) {
    const call = {
      endpoint: path.split('/').at(-1),
      method,
      query,
      contentType,
      headers: { authorization: headers?.Authorization },
    };
    const [first, second] = ['messages', 'sms'].map((api) =>
      bench.open({ api, signatureSecret: signingKey }).readPush({ ...call, body: Buffer.from(body) }),
    );
    assert.deepEqual([first, first.length], [second, 1]);
    const changed = { ...call, body: Buffer.from(body.replace('447700900101', '447700900102')) };
    if (signingKey) assert.throws(() => bench.adapter.readPush(changed), { code: 'auth' });
    return withoutRaw(first[0]);
  }
  const reports = (status, code, rest) => (example) => {
    const { error, ...report } = read(example);
    assert.deepEqual(report, { type: 'report', id: ID, to: PHONE, from: 'Plant7', status, ...rest });
    assert.equal(error?.code, code);
    const decoded = decodeStatus(example.body ?? example.query, undefined, 'auto');
    assert.deepEqual([decoded.status, error && String(decoded.code)], [status, error?.providerCode]);
  };
  const status = (word, code) => reports(word, code, { providerId: uuid('001'), ...DONE });
  const receipt = (word, code) => reports(word, code, { providerId: uuid('002'), price: euros(0.0412), ...DONE });
  const receives = (key, text) => (example) =>
    assert.deepEqual(read(example), {
      type: 'inbound',
      key,
      from: PHONE,
      to: OURS,
      text,
      receivedAt: '2027-01-15T09:32:00.000Z',
    });
  const isPart = (number) => (example) => {
    const { hex, ...part } = read(example);
    assert.deepEqual(part, { type: 'part', from: PHONE, to: OURS, reference: 171, total: 2, number, charset: 'ucs2' });
    const other = read(examples.find(({ name }) => name === `sms-mo-part-${3 - number}`));
    assert.equal(joinParts([{ ...part, hex }, other]), 'First half, second half');
  };

  const withOptions = { from: 'Plant7', validityMinutes: 30, reportUrl: 'https://flows.example/hook/dlr' };
  const balance = () => bench.adapter.queries.balance({});
  const prices = () => bench.adapter.queries.prices({ countries: ['ES'] });

  itUsesEveryExample(examples, {
    'messages-send': sends({ text: 'Pump stopped', ...withOptions }),
    'messages-send-unicode': sends({ text: 'Жар 🔥' }),
    'messages-send-ok': accepts({ ids: [uuid('001')] }),
    'messages-bad-credentials': refuses('auth failover', 'account', 401),
    'messages-no-credit': refuses('no_credit failover', 'account', 402),
    'messages-bad-sender': refuses('invalid_sender failover', 'message', 1120),
    'messages-throttled': refuses('throttled retry failover', 'account', 429),
    'messages-internal': refuses('doubt', undefined, 500),
    'messages-submitted': reports('pending', undefined, { providerId: uuid('001'), parts: 2, price: euros(0.0824) }),
    'messages-delivered': status('delivered'),
    'messages-status-throttled': status('rejected', 'throttled'),
    'messages-status-bad-parameter': status('rejected', 'invalid_option'),
    'messages-status-barred': status('rejected', 'blocked'),
    'messages-status-no-credit': status('rejected', 'no_credit'),
    'messages-status-sender': status('rejected', 'invalid_sender'),
    'messages-status-trial': status('rejected', 'no_route'),
    'messages-status-bad-number': status('rejected', 'invalid_recipient'),
    'messages-status-absent': status('undelivered', 'absent'),
    'messages-status-spam': status('undelivered', 'blocked'),
    'messages-status-opted-out': status('rejected', 'opted_out'),
    'messages-status-no-route': status('rejected', 'no_route'),
    'messages-status-expired': status('expired', 'expired'),
    'messages-status-carrier-fault': status('undelivered', 'provider_error'),
    'messages-mo': receives(uuid('011'), 'Sí 👍'),

    'sms-send': sends({ text: 'Café: 5€', ...withOptions }),
    'sms-send-unicode-flash': sends({ text: 'Жар 🔥', flash: true }),
    // The example leaves out the reference, which we always give.
    'sms-send-binary': (example) =>
      sends({ text: 'c0ffee01', encoding: 'binary', params: { udh: '0605040b8423f0' } })({
        ...example,
        body: `${example.body}&client-ref=${ID}`,
      }),
    'sms-send-ok': accepts({ ids: [uuid('002')], parts: 1, price: euros(0.0412) }),
    'sms-send-ok-two-parts': accepts({ ids: [uuid('003'), uuid('004')], parts: 2, price: euros(0.0824) }),
    'sms-send-partial': refuses('doubt', undefined, 1),
    'sms-throttled': refuses('throttled retry failover', 'account', 1),
    'sms-missing-parameter': refuses('invalid_option failover', 'message', 2),
    'sms-bad-parameter': refuses('invalid_option failover', 'message', 3),
    'sms-bad-credentials': refuses('auth failover', 'account', 4),
    'sms-internal': refuses('doubt', undefined, 5),
    'sms-unprocessable': refuses('no_route failover', 'recipient', 6),
    'sms-barred': refuses('blocked', 'recipient', 7),
    'sms-no-credit': refuses('no_credit failover', 'account', 9),
    'sms-too-long': refuses('too_long failover', 'message', 12),
    'sms-bad-sender': refuses('invalid_sender failover', 'message', 15),
    'sms-bad-callback': refuses('invalid_option failover', 'message', 23),
    'sms-trial': refuses('no_route failover', 'recipient', 29),
    'sms-deactivated': refuses('invalid_recipient', 'recipient', 33),
    'sms-dlr-delivered-get': receipt('delivered'),
    'sms-dlr-buffered-form': reports('pending', undefined, { providerId: uuid('003'), price: euros(0.0412) }),
    'sms-dlr-expired': receipt('expired', 'absent'),
    'sms-dlr-dead-number': receipt('undelivered', 'invalid_recipient'),
    'sms-dlr-spam': receipt('rejected', 'blocked'),
    'sms-dlr-opted-out': receipt('rejected', 'opted_out'),
    'sms-dlr-no-route': receipt('undelivered', 'no_route'),
    'sms-dlr-unknown': receipt('unknown', 'provider_error'),
    'sms-mo-get': receives('3A00000012C4E701', 'Sí 👍'),
    'sms-mo-signed-md5hash': receives('3A00000012C4E702', 'set a=1 & b=2'),
    'sms-mo-signed-sha256': receives('3A00000012C4E702', 'set a=1 & b=2'),
    'sms-mo-part-2': isPart(2),
    'sms-mo-part-1': isPart(1),
    'callback-ack': async ({ status: expected, body }) => {
      bench.openPublic();
      assert.deepEqual(await bench.fake.report(await bench.deliver(), 'delivered'), { status: expected, text: body });
    },

    balance: requests(balance),
    'balance-ok': gives(balance, [{ amount: 12.4588, unit: 'EUR' }]),
    prices: requests(prices),
    'prices-ok': gives(prices, [
      {
        country: 'ES',
        prefix: '34',
        name: 'Spain',
        amount: 0.08,
        unit: 'EUR',
        networks: [{ name: 'Example Mobile', mccMnc: '21407', amount: 0.075 }],
      },
    ]),
    'records-by-id': NO_RECORDS,
    'records-ok': NO_RECORDS,
    'records-inbound': NO_RECORDS,
  });
});
