const assert = require('node:assert/strict');
const fc = require('fast-check');
const { labsmobile } = require('../../../dist/src/providers/labsmobile');
const { FakeLabsMobile } = require('../../support/fake-labsmobile');
const { ProviderBench } = require('../../support/provider-bench');
const { dirtySpellings, LONG_ID, MIXED_TEXT } = require('../../support/awkward-input');
const { until } = require('../../support/wait');

const to = '+34600000010';
const inDoubt = (id) => ({ id, to, providerIds: [] });

describe('LabsMobile adapter', () => {
  const bench = new ProviderBench(labsmobile, FakeLabsMobile);
  const locateSent = () => bench.adapter.locate([inDoubt(bench.sent.id)]);

  for (const api of ['json', 'xml']) {
    describe(`over ${api}`, () => {
      beforeEach(() => bench.openPublic({ api }));

      it('delivers any text intact', async () => {
        const unit = fc.constantFrom('&amp;', ']]>', ...`"'\\%¤\r\n@[${MIXED_TEXT}`);
        const property = fc.asyncProperty(fc.string({ unit, minLength: 1, size: 'medium' }), async (text) => {
          assert.equal((await bench.deliver({ text })).text, text);
        });
        await fc.assert(property, { numRuns: 40, examples: [[MIXED_TEXT], ['5 ¤'], ['a &amp; b\r\n']] });
      });

      it('sets long and ucs2 exactly when they are needed', async () => {
        for (const [text, flags] of [
          ['a'.repeat(160), ''],
          ['€'.repeat(81), 'long'],
          ['Ж'.repeat(70), 'ucs2'],
          ['😀'.repeat(36), 'ucs2,long'],
        ]) {
          const { fields } = await bench.deliver({ text });
          assert.equal(String(['ucs2', 'long'].filter((flag) => flag in fields)), flags);
        }
      });

      it('reports each level by callback', async () => {
        await bench.fake.report(await bench.deliver(), 'delivered');
        assert.deepEqual(
          bench.events.map(({ id, status }) => [id, status]),
          ['pending', 'delivered'].map((status) => [bench.sent.id, status]),
        );
      });

      it('shortens a link and reports its visits', async () => {
        await bench.fake.click(await bench.deliver({ text: 'See https://flows.example/r/1', trackLinks: true }));
        assert.deepEqual([bench.events[0].type, bench.events[0].id], ['click', bench.sent.id]);
      });

      it('allows for a short link that is longer than the original', async () => {
        const text = `${'a'.repeat(147)} http://a.es`;
        assert.equal((await bench.send({ text, params: { shortlink: 1 } })).parts, 2);
        assert.ok(bench.fake.messages[0].fields.long);
      });

      it('expects no report for a test', async () => {
        assert.equal((await bench.send({ test: true })).noReport, true);
        assert.deepEqual([bench.fake.simulated.length, bench.fake.messages.length], [1, 0]);
      });

      it('lists prices in every format', async () => {
        for (const format of [undefined, 'CSV', 'XML', 'JSON']) {
          const korea = { country: 'KR', prefix: '82', name: 'Korea, Republic of', amount: 0.8, unit: 'credits' };
          assert.deepEqual(await bench.adapter.queries.prices({ format, countries: 'KR' }), [korea]);
          assert.equal((await bench.adapter.queries.prices({ format })).length, 3);
        }
        assert.deepEqual(await bench.adapter.queries.prices({ countries: 'ZZ' }), []);
        await assert.rejects(bench.adapter.queries.prices({ countries: 'Spain' }), /two-letter/);
      });
    });
  }

  describe('duplicate filter', () => {
    it('is off by default, so a repeated alarm goes out', async () => {
      await bench.deliver();
      await bench.deliver();
      assert.equal(bench.fake.messages.length, 2);
    });

    it('reports what it drops as a duplicate', async () => {
      bench.openPublic({ nofilter: false });
      await bench.send();
      await bench.send();
      const { id, status, error } = await until(() => bench.events[0]);
      assert.deepEqual([id, status, error.code], [bench.sent.id, 'rejected', 'duplicate']);
      await bench.send({ params: { nofilter: true } });
      assert.equal(bench.fake.messages.length, 2);
    });
  });

  describe('local refusals', () => {
    it('hold the length limits, which can be raised', async () => {
      await bench.deliver({ text: 'a'.repeat(459) });
      await bench.deliver({ text: 'Ж'.repeat(500) });
      await bench.refuses({ text: '€'.repeat(230) }, 'too_long', /460.*459/);
      await bench.refuses({ text: 'Ж'.repeat(501) }, 'too_long', /500 in Unicode/);
      bench.open({ maxGsmLength: 750 });
      assert.equal((await bench.send({ text: 'a'.repeat(460) })).error.providerCode, '22');
    });

    it('name the remedy', async () => {
      await bench.refuses({ to: '22333' }, 'unsupported', /short code/);
      await bench.refuses({ test: true, sendAt: 2e12 }, 'unsupported', /scheduleBy/);
      await bench.refuses({ params: { subid: 'mine' } }, 'invalid_option', /"ref"/);
      await bench.refuses({ params: { label: 'a'.repeat(256) } }, 'invalid_option', /255/);
      await bench.refuses({ params: { crt: true } }, 'invalid_option', /e-mail/);
      await bench.refuses({ params: { crt_id: '1' } }, 'invalid_option', /"crt" too/);
    });

    it('cover what only JSON can carry', async () => {
      const params = { crt: 'legal@example.com', crt_name: 'Plant 7', crt_id: 'B1' };
      const { fields } = await bench.deliver({ text: 'a\fb', params });
      assert.deepEqual(fields, { ...fields, ...params, message: 'a\fb' });
      bench.open({ api: 'xml' });
      await bench.refuses({ text: 'a\fb' }, 'unsupported', /JSON/);
      await bench.refuses({ params }, 'unsupported', /JSON/);
    });
  });

  for (const [verdict, codes] of Object.entries({
    'provider_error failover': [10, 11, 24, 28, 31, 32, 33, 51],
    invalid_text: [20, 21],
    'invalid_text failover': [27],
    'too_long failover': [22],
    invalid_recipient: [23, 36],
    'invalid_sender failover': [25, 26],
    'invalid_option failover': [34, 39, 52],
    invalid_option: [41],
    'unsupported failover': [40],
    'no_credit failover': [35, 402],
    'daily_limit failover': [37],
    'auth failover': [401, 403],
    doubt: [30, 38, 99],
  })) {
    it(`reads code ${codes.join(', ')} as ${verdict}, whatever the HTTP status`, async () => {
      for (const code of codes) {
        assert.equal(await bench.verdictOn({ status: 200, body: `{"code":"${code}"}` }), verdict);
        assert.equal(await bench.verdictOn({ status: 400, body: `{"code":${code}}` }), verdict);
        assert.equal(bench.outcome.error.providerCode, String(code));
      }
    });
  }

  it('asks for the chosen acklevel, where it can', async () => {
    const params = { acklevel: 'Operator' };
    await bench.refuses({ params }, 'unsupported', /public URL/);
    bench.openPublic();
    await bench.refuses({ params }, 'unsupported', /API to XML/);
    assert.equal((await bench.deliver({ params: { acklevel: 'handset' } })).fields.acklevel, undefined);
    bench.openPublic({ api: 'xml' });
    assert.equal((await bench.deliver({ params })).fields.acklevel, 'operator');
    await bench.refuses({ params: { acklevel: 'phone' } }, 'invalid_option', /gateway, operator, handset/);
  });

  it('tells its own bare refusal from that of a firewall by asking the JSON API', async () => {
    for (const answer of [{ status: 403 }, { status: 401, body: '<html><title>Unauthorized</title></html>' }]) {
      bench.open({ api: 'xml' });
      assert.equal(await bench.verdictOn(answer), 'unreachable retry failover');
      bench.open({ api: 'xml', password: 'not-it' });
      assert.equal(await bench.verdictOn(answer), 'auth failover');
    }
    bench.answerWith({ status: 403 });
    bench.fake.fail({ reset: true });
    assert.equal((await bench.send()).scope, 'path');
    assert.equal(await bench.verdictOn({ status: 402 }), 'no_credit failover');
  });

  it('reads a reply whose sender is withheld', () => {
    assert.equal(bench.read('mo', { body: '{"msisdn":"","message":"OK"}' })[0].from, '');
  });

  describe('asked about messages', () => {
    it('polls only without a public URL', () => {
      assert.equal(bench.open({ pollSeconds: 7 }).capabilities.followUpSeconds, 7);
      assert.equal(bench.openPublic().capabilities.followUpSeconds, undefined);
    });

    it('finds one whose answer was lost, and follows it', async () => {
      bench.fake.fail({ handled: true, reset: true });
      await bench.send();
      const found = await bench.adapter.locate([inDoubt('other'), inDoubt(bench.sent.id)]);
      assert.deepEqual(
        found.map(({ id, status }) => [id, status]),
        [[bench.sent.id, 'accepted']],
      );
      await bench.fake.report(bench.fake.messages[0], 'undelivered');
      assert.equal((await locateSent())[0].status, 'undelivered');
    });

    it('takes no vague answer for proof', async () => {
      await bench.send();
      const response = (inner) => ({ body: `<response>${inner}</response>` });
      for (const answer of [
        response(''),
        response('<code>52</code>'),
        response(`<subid>${bench.sent.id}</subid><status>error</status><desc>No such message</desc>`),
        response('<subid>another</subid><status>handset</status>'),
        { status: 404, body: 'Not found' },
      ]) {
        bench.answerWith(answer);
        assert.deepEqual(await locateSent(), []);
      }
    });

    it('rejects, and stops asking, when one question fails', async () => {
      bench.answerWith({ status: 500, body: '<response/>' });
      await assert.rejects(bench.open({ concurrency: 1 }).locate([inDoubt('a'), inDoubt('b')]), /HTTP 500/);
      assert.equal(bench.fake.requests.length, 1);
    });

    it('answers the status query for a stored message or a subid', async () => {
      const { providerId: subid } = await bench.deliver();
      const { status } = bench.adapter.queries;
      assert.equal((await status({}, inDoubt(subid))).final, false);
      assert.equal((await status({ subid, msisdn: 34600000010 })).status, 'accepted');
      await assert.rejects(status({ id: 'other', to }), /knows no message "other"/);
      await assert.rejects(status({ subid }), /"to"/);
      await assert.rejects(status({ to }), /"subid"/);
    });
  });

  it('cancels one scheduled message, and never all', async () => {
    const message = await bench.deliver({ sendAt: Date.now() + 3_600_000 });
    await assert.rejects(bench.adapter.cancel({}, { subid: ' * ' }), /every scheduled message/);
    await assert.rejects(bench.adapter.cancel({ id: '*' }, {}), /every scheduled message/);
    assert.equal(message.cancelled, undefined);
    await bench.adapter.cancel({ providerIds: [message.providerId] }, {});
    assert.equal(message.cancelled, true);
  });

  describe('balance', () => {
    it('is asked for once, and not cached when that fails', async () => {
      const { balance } = bench.adapter.queries;
      bench.answerWith({ status: 500, body: 'down' });
      await assert.rejects(balance({}));
      const [first] = await Promise.all([balance({}), balance({})]);
      first[0].amount = 0;
      assert.equal((await balance({}))[0].amount, 1_000_000);
      assert.equal(bench.fake.requests.length, 2);
    });

    it('is asked for again once it is stale', async () => {
      const { balance } = bench.open({ balanceCacheSeconds: 0.02 }).queries;
      await balance({});
      bench.fake.credits = 3;
      await until(async () => (await balance({}))[0].amount === 3);
    });
  });

  it('keeps the lookups that were paid for when the provider fails part-way', async () => {
    bench.fake.fail({ status: 500, body: 'down', when: ({ query }) => query.get('numbers').endsWith('2') });
    const numbers = ['1234', '+34600000001', '+34600000002', '+34600000003'];
    const results = await bench.open({ concurrency: 1 }).lookup(numbers);
    assert.deepEqual(
      results.map(({ number, error }) => [number, /invalidnumber|HTTP 500/.exec(error?.message)?.[0]]),
      ['invalidnumber', undefined, 'HTTP 500', 'HTTP 500'].map((cause, index) => [numbers[index], cause]),
    );
  });

  describe('inbound messages', () => {
    it('arrive intact, with one key for repeats only', async () => {
      bench.openPublic();
      const message = { from: to, text: ` ${MIXED_TEXT}`, at: 1.8e12 };
      for (const change of [{}, {}, { at: 1.9e12 }, { from: '+34600000011' }, { text: '' }]) {
        await bench.fake.inbound({ ...message, ...change });
      }
      const keys = bench.events.map(({ key }) => key);
      assert.deepEqual([bench.events[0].text, keys.map((key) => keys.indexOf(key))], [message.text, [0, 0, 2, 3, 4]]);
    });

    it('survive one bad entry of a batch', () => {
      const events = bench.read('mo', { body: '[{"msisdn":34600000010,"message":1},{"message":"x"}]' });
      assert.deepEqual(events, [{ type: 'inbound', from: to, text: '1' }]);
      assert.match(bench.warnings[0], /1 of 2.*"msisdn"/);
      assert.throws(() => bench.read('mo', { body: '{"msisdn":' }), /not valid JSON/);
      assert.throws(() => bench.read('mo', { body: '{"msisdn":"1"}' }), /"message" is missing/);
    });
  });

  it('reads a dirty body like a clean one', async () => {
    const answers = [`{"code":0,"subid":${LONG_ID}}`, `<r>\r\n<code>0</code>\r\n<subid>${LONG_ID}</subid>\r\n</r>`];
    for (const body of answers.flatMap(dirtySpellings)) {
      await bench.verdictOn({ body });
      assert.deepEqual(bench.outcome.ids, [LONG_ID]);
    }
    for (const body of dirtySpellings('{"msisdn":"34600000010",\r\n"message":"Presión"}')) {
      assert.equal(bench.read('mo', { body })[0].text, 'Presión');
    }
    for (const body of dirtySpellings('ES,34,España,1\r\nPE,51,Perú,2')) {
      bench.answerWith({ body });
      assert.equal(String((await bench.adapter.queries.prices({})).map(({ name }) => name)), 'España,Perú');
    }
  });
});
