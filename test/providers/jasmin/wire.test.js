const assert = require('node:assert/strict');
const { jasmin } = require('../../../dist/src/providers/jasmin');
const { FakeJasmin } = require('../../support/fake-jasmin');
const { ProviderBench, formFields, itUsesEveryExample, replay, withoutRaw } = require('../../support/provider-bench');
const { inEveryHostZone } = require('../../support/awkward-input');
const examples = require('./fixtures/wire.json');

const UUID = '5b0c7e1a-3d42-4f6b-9a10-2c8e7d4f1a01';
const to = '+573000000001';

describe('Jasmin wire examples', () => {
  const bench = new ProviderBench(jasmin, FakeJasmin);

  const wrote = ({ method, path, query = '', body = '' }) => {
    const request = bench.fake.requests.at(-1);
    assert.deepEqual(
      [request.method, request.path, formFields(request.rawQuery), formFields(request.body)],
      [method, path, formFields(query), formFields(body)],
    );
  };
  const sends = (message, settings) => async (example) => {
    bench.open(settings);
    bench.context.webhookUrl = () => 'https://flows.example/hook/dlr';
    assert.equal((await bench.deliver({ to, ...message })).text, message.text);
    wrote(example);
  };
  const means = (verdict) => async (example) => {
    assert.equal(await bench.verdictOn(example), verdict);
    assert.equal(bench.outcome.error.providerCode, String(example.status));
    assert.ok(bench.outcome.error.message.endsWith(example.body.slice('Error "'.length, -1)));
    assert.ok(jasmin.codeTables[0].byReport(example.body).action);
  };
  const reports = (expected, code) => (example) => {
    const [{ error, ...report }] = bench.read('dlr', example);
    assert.deepEqual([report, error?.code], [{ type: 'report', providerId: UUID, ...expected }, code]);
  };
  const receives = (text) => (example) => {
    const key = formFields(example.body ?? example.query).id;
    assert.deepEqual(bench.read('mo', example), [{ type: 'inbound', key, from: to, to: '89000', text }]);
  };

  const uses = {
    'send-gsm': sends({ from: 'Plant7', text: 'Café: 5€, señal ok' }),
    // The adapter always posts, to keep the password out of URLs.
    'send-get': async (example) => {
      assert.match(await replay(bench.fake, example), /^Success/);
      await sends({ from: 'apihttp', text: 'Pump stopped' })({ method: 'POST', path: '/send', body: example.query });
    },
    'send-ucs2-hex': sends({ text: 'Жар 🔥' }),
    'send-ucs2-raw': sends({ text: 'Жар' }, { hexContent: false }),
    'send-with-receipts': sends({ id: 'm42', text: 'Door open' }, { publicUrl: 'https://flows.example' }),
    'send-scheduled': sends({
      text: 'Shift starts',
      params: { sdt: '270115093000000+', 'validity-period': 60, priority: 2, tags: ['alarm', 'site-1'] },
    }),
    'send-ok': async (example) => {
      assert.equal(await bench.verdictOn(example), 'accepted');
      assert.deepEqual(bench.outcome.ids, [UUID]);
    },
    'no-arguments': means('provider_error failover'),
    'missing-argument': means('provider_error failover'),
    'unknown-argument': means('unsupported failover'),
    'invalid-argument': means('invalid_recipient'),
    'no-content': means('provider_error failover'),
    'option-denied': means('unsupported failover'),
    'option-denied-manual': means('auth failover'),
    'value-filter': means('no_route failover'),
    'bad-credentials': means('auth failover'),
    'no-credit': means('no_credit failover'),
    throttled: means('throttled retry failover'),
    'no-route': means('no_route failover'),
    'no-bound-connector': means('unreachable retry failover'),
    'queue-down': means('unreachable retry failover'),
    'unknown-error': means('doubt'),
    'interceptor-down': means('unreachable retry failover'),
    balance: async (example) => {
      await bench.adapter.queries.balance({});
      wrote(example);
    },
    'balance-ok': async (example) => {
      bench.answerWith(example);
      assert.deepEqual(await bench.adapter.queries.balance({}), [{ amount: 12.5, unit: 'credits' }]);
    },
    'balance-error': async (example) => {
      bench.answerWith(example);
      await assert.rejects(bench.adapter.queries.balance({}), { code: 'auth' });
    },
    rate: async (example) => {
      await bench.adapter.queries.prices({ to, text: 'Pump stopped' });
      wrote(example);
    },
    'rate-ok': async (example) => {
      bench.answerWith(example);
      const prices = await bench.adapter.queries.prices({ to });
      assert.deepEqual(prices.map(withoutRaw), [{ amount: 0.05, unit: 'credits', parts: 1, total: 0.05 }]);
    },
    ping: 'It proves no credentials, so the connection test asks for the balance.',
    'ping-ok': 'The answer to ping.',
    'dlr-level1-accepted': reports({ id: 'm42', status: 'pending' }),
    'dlr-level1-refused': reports({ id: 'm42', status: 'rejected' }, 'invalid_recipient'),
    'dlr-level1-throttled': reports({ status: 'unknown' }, 'in_doubt'),
    'dlr-level2-delivered': reports({ status: 'delivered' }),
    'dlr-level2-failed': reports({ status: 'undelivered' }, 'absent'),
    'mo-gsm': receives('café €'),
    'mo-ucs2': receives('Да😀'),
    'callback-ack': ({ body }) => assert.equal(bench.adapter.pushAnswer, body),
    'smpp-receipt': "Not HTTP: Jasmin's SMPP server is reached with the smpp provider.",
  };

  inEveryHostZone(() => itUsesEveryExample(examples, uses));
});
