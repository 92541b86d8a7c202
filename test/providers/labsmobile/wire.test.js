const assert = require('node:assert/strict');
const { xml2js } = require('xml-js');
const { labsmobile } = require('../../../dist/src/providers/labsmobile');
const { FakeLabsMobile } = require('../../support/fake-labsmobile');
const { ProviderBench, formFields, itUsesEveryExample, replay } = require('../../support/provider-bench');
const { inEveryHostZone } = require('../../support/awkward-input');
const examples = require('./fixtures/wire.json');

const to = '+34600000001';
const PORTUGAL = { country: 'PT', prefix: '351', name: 'Portugal', amount: 0.95, unit: 'credits' };
const ITALY = { country: 'IT', prefix: '39', name: 'Italy', amount: 1.2, unit: 'credits' };
const XML = { api: 'xml', nofilter: false };

function contentOf({ path, body }) {
  if (!body?.length) return undefined;
  return path === '/clients/' ? xml2js(formFields(body).XmlData, { compact: true }) : JSON.parse(body);
}

describe('LabsMobile wire examples', () => {
  const bench = new ProviderBench(labsmobile, FakeLabsMobile);

  const wrote = (example, content = contentOf(example)) => {
    const request = bench.fake.requests.at(-1);
    assert.deepEqual(
      [request.method, request.path, formFields(request.rawQuery), contentOf(request)],
      [example.method, example.path, formFields(example.query ?? ''), content],
    );
  };
  /** `adjust` makes the example ours where it has no subid or several recipients. */
  const sends = (message, settings, hooks, adjust) => async (example) => {
    bench.open(settings);
    bench.context.webhookUrl = (endpoint) => hooks?.[endpoint];
    assert.equal((await bench.send({ to, ...message })).kind, 'accepted');
    const content = contentOf(example);
    adjust?.(content);
    wrote(example, content);
    // Forgotten, or the duplicate filter would call the example's URL.
    bench.fake.messages = [];
    const { authorization } = bench.fake.requests.at(-1).headers;
    assert.match(await replay(bench.fake, example, { authorization }), /successfully/);
  };
  const means = (verdict, providerCode) => async (example) => {
    assert.equal(await bench.verdictOn(example), verdict);
    assert.equal(bench.outcome.error?.providerCode ?? bench.outcome.ids[0], providerCode);
  };
  const asks = (ask, settings) => async (example) => {
    bench.answerWith({ body: '{"code":0,"credits":1,"result":"ok","PT":{"isocode":"PT","credits":1}}' });
    await ask(bench.open(settings));
    wrote(example);
  };
  const gives = (ask, expected) => async (example) => {
    bench.answerWith(example);
    assert.deepEqual(await ask(bench.adapter), expected);
  };
  const balance = async ({ queries }) => (await queries.balance({})).map(({ amount, unit }) => ({ amount, unit }));
  const prices = (params) => (adapter) => adapter.queries.prices(params);
  const cancel = (adapter) => adapter.cancel({ id: 'm43' }, {});
  const locate = async (adapter) => {
    const reports = await adapter.locate([{ id: 'm44', to, providerIds: [] }]);
    return reports.map(({ id, status, error, doneAt, price }) => [id, status, error?.code, doneAt, price]);
  };
  const reports = (status, code, doneAt) => (example) => {
    const [{ error, doneAt: at, ...report }] = bench.read('dlr', example);
    const id = formFields(example.query).subid;
    assert.deepEqual([report, error?.code, at], [{ type: 'report', id, providerId: id, to, status }, code, doneAt]);
  };
  const ackurl = { dlr: 'https://flows.example/hook/ack' };
  const credit = { amount: 1, currency: 'credits' };
  const doneAt = '2027-01-15T09:31:02.000Z';

  const uses = {
    'json-send': sends({ id: 'm42', from: 'Plant7', text: 'Pump stopped' }, {}, ackurl),
    'json-send-unicode-long': sends(
      {
        id: 'm1',
        text: 'Atención: la presión del depósito número 3 superó el límite. Revíselo hoy mismo.',
        params: { label: 'site-1', nofilter: 0 },
      },
      {},
      {},
      (content) => Object.assign(content, { subid: 'm1', recipient: content.recipient.slice(0, 1) }),
    ),
    'json-send-scheduled': sends(
      { id: 'm43', text: 'Report: https://flows.example/r/1', sendAt: Date.UTC(2027, 0, 15, 9, 30), trackLinks: true },
      { nofilter: false },
      { click: 'https://flows.example/hook/click' },
    ),
    'json-send-ok': means('accepted', 'm42'),
    'json-no-credit': means('no_credit failover', '35'),
    'json-no-recipients': means('invalid_recipient', '23'),
    'json-send-error': means('doubt', '30'),
    'json-unauthorized': means('auth failover', '401'),
    'json-forbidden': means('auth failover', '403'),
    'json-balance': asks(balance),
    'json-balance-ok': gives(balance, [{ amount: 41.5, unit: 'credits' }]),
    'json-prices': asks(prices({ countries: 'pt' })),
    'json-prices-ok': gives(prices({ countries: 'PT' }), [PORTUGAL]),
    'json-scheduled-cancel': asks(cancel),
    'json-scheduled-ok': gives(cancel, undefined),
    'json-scheduled-missing': gives((adapter) => cancel(adapter).catch(({ failure }) => failure.providerCode), '52'),
    // A request a number, since nothing says how an answer tells several apart.
    hlr: async ({ method, path, query }) => {
      const numbers = formFields(query).numbers.split(',');
      await bench.open({ concurrency: 1 }).lookup(numbers.map((number) => `+${number}`));
      assert.deepEqual(
        bench.fake.requests.map((request) => [request.method, request.path, request.rawQuery]),
        numbers.map((number) => [method, path, `numbers=${number}`]),
      );
    },
    'hlr-ok': gives((adapter) => adapter.lookup([to]), [{ number: to, raw: { result: 'ok' } }]),
    'xml-send': sends({ id: 'm44', from: 'Plant7', text: 'Tanks 1 & 2 < 10%' }, XML, ackurl),
    'xml-send-test': sends({ id: 'm1', text: 'Жар', test: true }, XML, ackurl, ({ sms }) => {
      sms.subid = { _text: 'm1' };
    }),
    'xml-send-ok': means('accepted', 'm44'),
    'xml-invalid-character': means('invalid_text failover', '27'),
    'xml-unauthorized': means('auth failover', '401'),
    'status-query': asks(locate),
    'status-delivered': gives(locate, [['m44', 'delivered', undefined, doneAt, credit]]),
    'status-failed': gives(locate, [['m44', 'expired', 'expired', '2027-01-17T09:30:00.000Z', credit]]),
    'xml-balance': asks(balance, XML),
    'xml-balance-ok': gives(balance, [{ amount: 41.5, unit: 'credits' }]),
    prices: asks(prices({ countries: ['PT', 'IT'], format: 'csv' })),
    'prices-csv': gives(prices({ format: 'CSV' }), [PORTUGAL, ITALY]),
    'prices-xml': gives(prices({ format: 'XML' }), [PORTUGAL]),
    'ack-gateway': reports('pending'),
    'ack-operator': reports('pending'),
    'ack-handset': reports('delivered', undefined, doneAt),
    'ack-error-ko': reports('undelivered', 'absent', doneAt),
    'ack-duplicate': reports('rejected', 'duplicate', doneAt),
    click: (example) => {
      const click = { at: '2027-01-15T09:40:00.000Z', ip: '192.0.2.10', userAgent: 'ExampleBrowser/1.0' };
      assert.deepEqual(bench.read('click', example), [{ type: 'click', id: 'm43', providerId: 'm43', to, click }]);
    },
    inbound: (example) => {
      const [{ key, ...message }] = bench.read('mo', example);
      const receivedAt = '2027-01-15T09:42:10.000Z';
      assert.deepEqual(message, { type: 'inbound', from: to, to: '+34600000099', text: 'Recibido, voy', receivedAt });
      assert.ok(key);
    },
  };

  inEveryHostZone(() => itUsesEveryExample(examples, uses));
});
