const assert = require('node:assert/strict');
const { readBody } = require('../../support/fake-infobip-schemas');
const examples = require('./fixtures/wire.json');
const { answerWith, offline, pushOf, useInfobip, withoutRaw } = require('./harness');
const { A, BATCHES, CALLS, QUERIES, SENDS } = require('./wire-cases');
const {
  click,
  delivered,
  inbound,
  keys,
  live,
  logged,
  noRoute,
  pending,
  price,
  reply,
  roamer,
  undelivered,
  v3Delivered,
} = require('./wire-events');

const V2 = 'v2 is superseded by v3, and is not one of the two APIs offered';
const ASYNC = 'lookups use the call that answers at once';
const RESCHEDULE = 'a scheduled send can be cancelled, not moved';
const OUT_OF_SCOPE = {
  'v2-advanced-request': V2,
  'v2-advanced-xml-request': V2,
  'v2-advanced-response': V2,
  'v2-advanced-xml-response': V2,
  'v2-binary-request': V2,
  'lookup-async-request': ASYNC,
  'lookup-async-response': ASYNC,
  'lookup-async-push': ASYNC,
  'bulk-reschedule-request': RESCHEDULE,
  'bulk-reschedule-response': RESCHEDULE,
};

const textOf = (body) => (typeof body === 'string' ? body : JSON.stringify(body));
const instant = (text) => (/^\d{4}-\d\d-\d\dT/.test(text) ? Date.parse(text) : text);

/** A request's meaning: without the ids and the part count that we always add, and with one spelling of each value. */
function meaningOf(body) {
  return JSON.parse(JSON.stringify(body), (key, value) => {
    if (key === 'includeSmsCountInResponse' || /^own\d/.test(value)) return undefined;
    if (key === 'options' && Object.keys(value).length === 0) return undefined;
    if (value.timeUnit === 'HOURS') return { amount: value.amount * 60, timeUnit: 'MINUTES' };
    if (key === 'to' && value.length === 1) return value[0];
    return typeof value === 'string' ? instant(value) : value;
  });
}

const queryOf = (query) => Object.fromEntries([...new URLSearchParams(query)].map(([k, v]) => [k, instant(v)]));

describe("Infobip's wire examples", () => {
  const start = useInfobip();
  const used = new Set();
  const named = (wanted) => examples.find(({ name }) => name === wanted);

  function each(cases, test) {
    for (const [name, expected] of Object.entries(cases)) {
      used.add(name);
      it(name, () => test(named(name), expected));
    }
  }

  function assertRequest(fake, example, query) {
    const [path, exampleQuery] = example.path.split('?');
    const request = fake.requests.find((made) => made.path === path && made.method === example.method);
    assert.deepEqual(queryOf(request.rawQuery), queryOf(query ?? exampleQuery));
    if (!example.body) return assert.equal(request.body.length, 0);
    assert.equal(request.headers['content-type'], example.contentType);
    const { body, violations } = readBody(path, example.contentType, Buffer.from(textOf(example.body)));
    assert.deepEqual(violations, []);
    assert.deepEqual(meaningOf(fake.bodies.at(-1)), meaningOf(body));
  }

  async function answered({ body, status }, call) {
    const { fake, adapter } = await start();
    answerWith(fake, body, status);
    return call(adapter);
  }

  each(SENDS, async (example, [settings, batch]) => {
    const { fake, adapter, context } = await start(settings);
    const hooks = { dlr: 'reports', click: 'clicks' };
    context.webhookUrl = (endpoint) => settings.publicUrl && `${settings.publicUrl}/infobip/${hooks[endpoint]}`;
    for (const message of batch) assert.equal(adapter.check(message), undefined);
    assert.equal(new Set(batch.map((message) => adapter.batchKey(message))).size, 1);
    assert.equal((await adapter.send(batch))[0].kind, 'accepted');
    assertRequest(fake, example);
  });

  each(QUERIES, async (example, [settings, call, query]) => {
    const { fake, adapter } = await start(settings);
    await adapter.send(BATCHES.full.map((message) => (settings.api ? { ...message, params: undefined } : message)));
    await call(adapter);
    assertRequest(fake, example, query);
  });

  const oneRefused = [BATCHES.singleMany, ['a1f0c2d4-0002', 1], ['refused', 'no_credit']];
  const generated = [BATCHES.plain, ['17724393001200000000002', undefined]];
  each(
    {
      'v1-single-response': [BATCHES.single, ['a1f0c2d4-0001', 1]],
      'v1-single-many-response': oneRefused,
      'v1-single-xml-response': oneRefused,
      'v1-multi-response': [BATCHES.multi, ['a1f0c2d4-0010', 1], ['a1f0c2d4-0011', 1], ['a1f0c2d4-0012', 1]],
      'v1-advanced-response': [BATCHES.advanced, ['alarm-77-a', 1], ['a1f0c2d4-0020', 1]],
      'v1-scheduled-response': [BATCHES.scheduled, ['a1f0c2d4-0021', undefined]],
      'v3-send-response': generated,
      'v3-send-xml-response': generated,
      'v3-send-full-response': [BATCHES.full, ['alarm-79-a', 1], ['refused', 'invalid_recipient']],
    },
    async (example, [batch, ...expected]) => {
      const outcomes = await answered(example, (adapter) => adapter.send(batch));
      assert.deepEqual(
        outcomes.map(({ kind, ids, parts, error }) => (ids ? [...ids, parts] : [kind, error.code])),
        expected,
      );
    },
  );

  const badDestinations = ['refused', 'invalid_recipient', /messages\[0\].destinations needs at least one entry/];
  const [unknown, forbidden] = [/Credentials not accepted/, /Not permitted/].map((said) => ['refused', 'auth', said]);
  const [throttled, fault] = [
    ['refused', 'throttled', /Slow down/],
    ['doubt', 'provider_error', /Internal fault/],
  ];
  each(
    {
      'legacy-error-400': badDestinations,
      'legacy-error-401': unknown,
      'legacy-error-xml-401': unknown,
      'legacy-error-403': forbidden,
      'legacy-error-429': throttled,
      'legacy-error-500': fault,
      'v3-error-400': badDestinations,
      'v3-error-xml-400': badDestinations,
      'v3-error-401': unknown,
      'v3-error-403': forbidden,
      'v3-error-429': throttled,
      'v3-error-500': fault,
    },
    async (example, [kind, code, said]) => {
      const [outcome] = await answered(example, (adapter) => adapter.send(BATCHES.plain));
      assert.deepEqual([outcome.kind, outcome.error.code], [kind, code]);
      assert.match(outcome.error.message, said);
      await assert.rejects(answered(example, CALLS.v3Logs), said);
    },
  );

  each(
    {
      'v1-report-push': ['dlr', delivered, undelivered],
      'v1-report-xml-push': ['dlr', delivered],
      'v1-report-intermediate-push': ['dlr', pending],
      'v1-report-intermediate-swapped-push': ['dlr', pending],
      'v3-report-push': ['dlr', v3Delivered],
      'v3-report-xml-push': ['dlr', v3Delivered],
      'inbound-json-push': ['mo', reply],
      'inbound-get-text-push': ['mo', { ...inbound, key: 'mo-5001' }],
      'inbound-get-unicode-push': ['mo', { ...inbound, key: 'mo-5002', text: 'Да' }],
      'click-push': ['click', { type: 'click', ...keys('alarm-79-a'), to: A, click }],
    },
    ({ path, body }, [endpoint, ...events]) => {
      // The account holder names a template's fields, and ours are the placeholders' own.
      const names = {
        src: 'sender',
        dst: 'receiver',
        body: 'text',
        raw: 'bin',
        dcs: 'datacoding',
        esm: 'esmclass',
        id: 'messageid',
      };
      const query = path.split('?')[1]?.replace(/\w+(?==)/g, (name) => names[name]);
      assert.deepEqual(
        offline()
          .adapter.readPush(pushOf(endpoint, body ?? '', query))
          .map(withoutRaw),
        events,
      );
    },
  );

  each(
    {
      'v1-reports-response': [CALLS.reports, false, delivered, undelivered],
      'v1-reports-empty-response': [CALLS.reports, false],
      'v1-reports-xml-response': [CALLS.reports, false, delivered, undelivered],
      'v3-reports-response': [CALLS.reports, false, v3Delivered],
      'inbox-response': [CALLS.replies, true, reply],
      'inbox-2015-response': [CALLS.replies, false, reply],
      'inbox-xml-response': [CALLS.replies, true, reply],
    },
    async (example, [call, more, ...events]) => {
      const page = await answered(example, call);
      assert.deepEqual([page.more, page.events.map(withoutRaw)], [more, events]);
    },
  );

  each(
    {
      'v1-logs-response': [
        CALLS.v1Logs,
        { ...logged, status: 'rejected', error: noRoute, price: { ...price, amount: 0 } },
      ],
      'v1-logs-current-response': [CALLS.v1Logs, logged],
      'v1-logs-xml-response': [CALLS.v1Logs, logged],
      'v3-logs-response': [CALLS.v3Logs, { ...logged, ...keys('alarm-79-a'), bulkId: 'alarm-79' }],
      'lookup-response': [CALLS.lookup, roamer],
      'lookup-xml-response': [CALLS.lookup, roamer],
      'lookup-2015-response': [
        CALLS.lookup,
        { ...live, ported: false, roaming: false, originalNetwork: { prefix: '7700', countryPrefix: '44' } },
      ],
    },
    async (example, [call, expected]) => assert.deepEqual((await answered(example, call)).map(withoutRaw), [expected]),
  );

  each(
    {
      'balance-response': [CALLS.balance, [{ amount: 41.27, unit: 'EUR' }]],
      'bulk-cancel-response': [CALLS.cancel, undefined],
      'conversion-response': [CALLS.conversion, { processKey: '0F3A9C11' }],
    },
    async (example, [call, expected]) => assert.deepEqual(await answered(example, call), expected),
  );

  each(
    { 'bulk-get-response': { sendAt: '2026-03-05T07:00:00.000Z' }, 'bulk-status-response': { status: 'PENDING' } },
    async ({ path, body }, expected) => {
      const { fake, adapter } = await start();
      fake.bulks.set('alarm-79', {});
      fake.fail({ when: (request) => path.startsWith(`${request.path}?`), status: 200, body: textOf(body) });
      assert.deepEqual(await CALLS.bulk(adapter), { bulkId: 'alarm-79', ...expected });
    },
  );

  each({ 'legacy-error-404': /no scheduled send/ }, (example, said) =>
    assert.rejects(answered(example, CALLS.cancel), said),
  );

  it('uses every example, or says why not', () => {
    assert.deepEqual([...used, ...Object.keys(OUT_OF_SCOPE)].sort(), examples.map(({ name }) => name).sort());
  });
});
