const assert = require('node:assert/strict');
const fc = require('fast-check');
const { jasmin } = require('../../../dist/src/providers/jasmin');
const { inGsm, toSeptets } = require('../../support/fake-handset');
const { FakeJasmin } = require('../../support/fake-jasmin');
const { ProviderBench, withoutRaw } = require('../../support/provider-bench');
const { dirtySpellings, LONG_ID, MIXED_TEXT } = require('../../support/awkward-input');

describe('Jasmin adapter', () => {
  const bench = new ProviderBench(jasmin, FakeJasmin);

  describe('text', () => {
    for (const settings of [{}, { hexContent: false }, { forceUcs2: true }, { defaultAlphabet: 'latin1' }]) {
      it(`arrives intact with ${JSON.stringify(settings)}`, async () => {
        bench.fake.defaultAlphabet = settings.defaultAlphabet ?? 'gsm7';
        bench.open(settings);
        const unit = fc.constantFrom(...`@_ñ%=\r\n[çΩ${MIXED_TEXT}`);
        const property = fc.asyncProperty(fc.string({ unit, minLength: 1, size: 'medium' }), async (text) => {
          const { parts } = await bench.send({ text });
          const taken = bench.fake.messages.pop();
          assert.deepEqual([taken.text, taken.parts], [text, parts]);
        });
        await fc.assert(property, { numRuns: 40, examples: [[MIXED_TEXT], ['@_ñ[ +&'], ['5 €']] });
      });
    }

    it('stays in coding 0 only while the default alphabet has it', async () => {
      bench.open({ defaultAlphabet: 'ascii' });
      assert.equal((await bench.deliver({ text: 'a@b' })).fields['hex-content'], '614062');
      assert.equal((await bench.deliver({ text: 'señal' })).coding, 8);
    });

    it('goes as Latin-1 or binary on request', async () => {
      const latin1 = await bench.deliver({ text: 'Presión', encoding: 'latin1' });
      const binary = await bench.deliver({ text: '00ff26', encoding: 'binary' });
      assert.deepEqual([latin1.coding, latin1.text, binary.coding, binary.text], [3, 'Presión', 4, '00ff26']);
    });

    for (const [character, most] of Object.entries({ a: 765, '€': 382, Ж: 335 })) {
      it(`may be ${most} times ${character}, past which Jasmin would cut it`, async () => {
        const text = character.repeat(most);
        assert.equal((await bench.deliver({ text })).text, text);
        await bench.refuses({ text: text + character }, 'too_long', /6 parts.*after 5/);
      });
    }

    it('is measured as it is sent, against the configured limit', async () => {
      bench.open({ forceUcs2: true, partLimit: 2 });
      await bench.refuses({ text: 'a'.repeat(135) }, 'too_long', /3 parts.*after 2/);
    });

    it('would be cut by a gateway whose limit is below the setting', async () => {
      bench.open({ partLimit: 6 });
      assert.equal((await bench.deliver({ text: 'a'.repeat(800) })).text.length, 765);
    });
  });

  describe('parameters', () => {
    it('are sent only when needed', async () => {
      assert.deepEqual(Object.keys((await bench.deliver()).fields), ['username', 'password', 'to', 'content']);
    });

    it("go by Jasmin's names, in any case, over the options", async () => {
      const params = { Priority: '0', tags: 'a, b-1', 'validity-period': 5, sdt: '000000001500000R' };
      const { fields } = await bench.deliver({ params, validityMinutes: 60 });
      assert.deepEqual(fields, { ...fields, priority: '0', tags: 'a,b-1', 'validity-period': '5', sdt: params.sdt });
    });

    it("hold a validity only on request, counted from the message's time", async () => {
      const { fields } = await bench.deliver({ sendAt: Date.UTC(2127, 0, 15, 9, 30), validityMinutes: 10 });
      assert.deepEqual([fields.sdt, fields['validity-period']], ['270115093000000+', undefined]);
      const later = await bench.deliver({ sendAt: Date.now() + 5 * 3_600_000, params: { 'validity-period': 10 } });
      assert.match(later.fields['validity-period'], /^(309|310)$/);
    });

    it('do not hold a sender that Jasmin would garble', async () => {
      await bench.refuses({ from: 'Café' }, 'invalid_sender', /"Café".*ASCII/);
      assert.equal((await bench.deliver({ from: 'Cafe & Bar' })).from, 'Cafe & Bar');
    });

    it('are refused with the remedy', async () => {
      await bench.refuses({ params: { priority: 4 } }, 'invalid_option', /0 to 3/);
      await bench.refuses({ params: { tags: 'a_b' } }, 'invalid_option', /letters, digits/);
      await bench.refuses({ params: { sdt: 'soon' } }, 'invalid_option', /SMPP time/);
      await bench.refuses({ params: { sdt: '000000001500000R' }, sendAt: 2e12 }, 'invalid_option', /only one/);
      await bench.refuses({ params: { coding: 8 } }, 'invalid_option', /"encoding"/);
      await bench.refuses({ params: { 'dlr-level': 2 } }, 'unsupported', /public URL/);
    });
  });

  describe('refusals', () => {
    for (const [permission, message, code, remedy] of [
      ['source address', { from: 'Plant7' }, 'invalid_sender', /Leave it empty/],
      ['long content', { text: 'a'.repeat(161) }, 'too_long', /Shorten/],
      ['hex content', { text: 'Ж' }, 'unsupported', /Turn hex-content off/],
      ['priority', { params: { priority: 1 } }, 'unsupported', /priority/],
      ['validity period', { params: { 'validity-period': 5 } }, 'unsupported', /validity/],
      ['schedule delivery time', { sendAt: 2e12 }, 'unsupported', /scheduleBy/],
      ['dlr level', {}, 'unsupported', /receipts to none/],
      ['dlr method', {}, 'unsupported', /receipts to none/],
    ]) {
      it(`name the remedy when ${permission} is denied`, async () => {
        bench.openPublic();
        bench.fake.denied = [permission];
        const { error, retry, failover } = await bench.send(message);
        assert.deepEqual([error.code, retry, failover], [code, false, true]);
        assert.match(error.message, remedy);
      });
    }

    for (const [status, text, verdict] of [
      [400, 'content and hex-content cannot be used both in same request.', 'provider_error failover'],
      [400, 'Invalid hex-content data: "zz"', 'provider_error failover'],
      [400, 'Argument [from] has an invalid value: [].', 'invalid_sender failover'],
      [400, 'Argument [sdt] has an invalid value: [1].', 'invalid_option failover'],
      [400, 'Authorization failed for user [demo] (Cannot send MT messages).', 'auth failover'],
      [400, 'Value filter failed for user [demo] (source_address filter mismatch).', 'invalid_sender failover'],
      [400, 'Value filter failed for user [demo] (priority filter mismatch).', 'invalid_option failover'],
      [400, 'Value filter failed for user [demo] (validity_period filter mismatch).', 'invalid_option failover'],
      [400, 'Value filter failed for user [demo] (content filter mismatch).', 'blocked failover'],
      [400, 'Failed running interception script, check log for details', 'provider_error failover'],
      [520, 'Interception specific error code 520', 'blocked failover'],
      [503, 'InterceptorPB not set !', 'unreachable retry failover'],
      [400, 'Something new', 'doubt'],
    ]) {
      it(`read "${text}" as ${verdict}`, async () => {
        assert.equal(await bench.verdictOn({ status, body: `Error "${text}"` }), verdict);
      });
    }

    const TRACEBACK = "[Failure instance: Traceback: <class 'txamqp.client.Closed'>: Method(name=close)\n]";
    for (const [status, body, expected] of [
      [412, 'Error "Failover route has no bound connectors"', ['recipient', true, undefined]],
      [412, 'Error "No route found"', ['recipient', false, undefined]],
      [503, 'Error "InterceptorPB not connected !"', ['recipient', true, undefined]],
      [500, 'Error "Cannot send submit_sm, check SMPPClientManagerPB log file"', ['recipient', true, true]],
      [200, `Success "${TRACEBACK}"`, ['account', true, true]],
      [403, 'Error "Cannot charge submit_sm, check RouterPB log file"', ['account', false, undefined]],
      [403, 'Error "User throughput exceeded"', ['account', true, undefined]],
      [403, 'Error "Authorization failed for username:demo"', ['message', false, undefined]],
      [400, 'Error "Value filter failed for user [demo] (content filter mismatch)."', ['message', false, undefined]],
    ]) {
      it(`reach the ${expected[0]} after ${body.slice(0, 40)}`, async () => {
        await bench.verdictOn({ status, body });
        const { scope, retry, billed, failover } = bench.outcome;
        assert.deepEqual([scope, retry, billed, failover], [...expected, true]);
      });
    }

    it('leave a message in doubt after any other success that has no id', async () => {
      for (const text of ['', 'None', 'two words']) {
        assert.equal(await bench.verdictOn({ body: `Success "${text}"` }), 'doubt');
      }
    });

    it('do not repeat an over-long password, however Jasmin spells it', async () => {
      const adapter = bench.open({ password: 'contraseña-Zq9-muy-larga' });
      const outcome = await bench.send();
      assert.equal(outcome.error.code, 'auth');
      assert.doesNotMatch(JSON.stringify([outcome, await adapter.test().catch(String)]), /Zq9/);
    });
  });

  describe('receipts', () => {
    const heard = () => bench.events.map(({ id, status }) => [id === bench.sent.id, status]);

    for (const dlrMethod of ['GET', 'POST']) {
      for (const [dlrLevel, statuses] of Object.entries({ 1: 'unknown', 2: 'delivered', 3: 'pending delivered' })) {
        it(`of level ${dlrLevel} come by ${dlrMethod} with our id`, async () => {
          bench.openPublic({ dlrLevel, dlrMethod });
          const message = await bench.deliver();
          assert.equal(message.fields['dlr-method'], dlrMethod);
          assert.equal((await bench.fake.report(message, 'delivered')).acknowledged, true);
          const expected = statuses.split(' ').map((status) => [true, status]);
          assert.deepEqual(heard(), expected);
        });
      }
    }

    it('find a message whose answer was lost', async () => {
      bench.openPublic({ dlrLevel: '2' });
      bench.fake.fail({ handled: true, reset: true });
      assert.equal((await bench.send()).kind, 'doubt');
      await bench.fake.report(bench.fake.messages[0], 'undelivered');
      assert.deepEqual(heard(), [[true, 'undelivered']]);
      assert.match(bench.events[0].error.message, /network error 001/);
      assert.ok(bench.adapter.capabilities.doubtSeconds > 30);
    });

    it('are awaited exactly when they were asked for', async () => {
      const { publicUrl } = bench;
      for (const [settings, params, asked] of [
        [{}, {}, false],
        [{ publicUrl }, {}, true],
        [{ publicUrl }, { dlr: 'no' }, false],
        [{ publicUrl, dlrLevel: 'none' }, {}, false],
        [{ publicUrl, dlrLevel: 'none' }, { 'dlr-level': 2 }, true],
      ]) {
        bench.open(settings);
        const { noReport = false } = await bench.send({ params });
        assert.deepEqual([!noReport, 'dlr-url' in bench.fake.messages.at(-1).fields], [asked, asked]);
      }
    });

    it('cannot come to a URL with a login, which the form, the log and the test say', async () => {
      const publicUrl = 'https://jo:secret@flows.example.com';
      const adapter = bench.open({ publicUrl });
      await assert.rejects(adapter.test(), /Logged in.*holds a login/);
      assert.match(bench.warnings.join(), /holds a login/);
      assert.deepEqual(jasmin.definition.warnings({ from: 'Café', publicUrl }), ['sender', 'login']);
      assert.deepEqual(jasmin.definition.warnings({ from: 'Cafe', publicUrl: 'https://example.com/@me' }), []);
      await bench.deliver();
    });

    it('need an id and a status', () => {
      assert.throws(() => bench.read('dlr', { body: 'message_status=DELIVRD' }), /"id" is missing/);
      assert.throws(() => bench.read('dlr', { body: 'id=1' }), /"message_status" is missing/);
    });
  });

  describe('inbound messages', () => {
    const read = (fields) => bench.read('mo', { query: `id=k&from=573000000001&${fields}` })[0];

    for (const method of ['GET', 'POST']) {
      it(`arrive intact by ${method}`, async () => {
        bench.openPublic();
        const texts = [MIXED_TEXT, '@ñ_€\n'];
        for (const text of texts) await bench.fake.inbound({ from: '+573000000001', text, method });
        assert.deepEqual(
          bench.events.map(({ text }) => text),
          texts,
        );
      });
    }

    for (const [fields, text, encoding] of [
      ['binary=0416&coding=8', 'Ж'],
      ['content=%04%16&coding=%08', 'Ж'],
      ['binary=0416&coding=%18', 'Ж'],
      ['binary=f340&coding=%03', 'ó@'],
      ['binary=40&coding=%01', '@'],
      ['binary=00&coding=%F1', '@'],
      ['binary=00', '@'],
      ['binary=&content=', ''],
      ['binary=032401024f4b', 'OK'],
      ['binary=0605040b8423f04f4b', 'OK'],
      ['binary=062401022501020416&coding=%08', 'Ж'],
      ['binary=060804123401014f4b', 'OK'],
      ['binary=617272ea74&coding=%00', 'arrêt'],
      ['binary=0304014f4b', '¥è£OK'],
      ['content=Presi%C3%B3n', 'Presión'],
      ['binary=00ff&coding=%04', '00ff', 'binary'],
      ['binary=00ff&coding=%02', '00ff', 'binary'],
    ]) {
      it(`read ${fields}`, () => assert.deepEqual([read(fields).text, read(fields).encoding], [text, encoding]));
    }

    it('read coding 0 in the configured alphabet', () => {
      bench.open({ defaultAlphabet: 'latin1' });
      assert.equal(read('binary=405f&coding=%00').text, '@_');
    });

    it('are parts when Jasmin left a 16-bit header in front', () => {
      const part = { reference: 0x1234, total: 2, number: 1, charset: 'ucs2', hex: '0416' };
      assert.deepEqual(read('binary=060804123402010416&coding=%08'), { type: 'part', from: '+573000000001', ...part });
    });

    it('are parts when the position stands beside another element, known or not', () => {
      const part = {
        type: 'part',
        from: '+573000000001',
        reference: 7,
        total: 2,
        number: 2,
        charset: 'gsm7',
        hex: '4f',
      };
      assert.deepEqual(read('binary=0824010200030702024f'), { ...part, shifts: { single: 2 } });
      for (const header of ['0b05040b8423f00003070202', '090003070202c002ffff']) {
        assert.deepEqual(read(`binary=${header}4f`), part);
      }
    });

    it('that start with an ordinary character lose nothing to a supposed header', () => {
      const texts = fc.string({ unit: fc.constantFrom(...'Aaz 0$£%\nèЖЄЅ中א'), size: 'medium' });
      const property = fc.property(fc.constantFrom(...'Aaz 0$£Ж中א'), texts, (first, rest) => {
        const text = first + rest;
        const ucs2 = Buffer.from(text, 'utf16le').swap16().toString('hex');
        assert.equal(read(`content=&binary=${ucs2}&coding=8`).text, text);
        const gsm = (inGsm(first) ? first : 'A') + [...rest].filter(inGsm).join('');
        assert.equal(read(`content=&binary=${toSeptets(gsm).toString('hex')}`).text, gsm);
      });
      fc.assert(property, { numRuns: 1000 });
    });

    it('may have no sender', () => {
      assert.deepEqual(bench.read('mo', { query: 'id=k&from=&binary=4f4b' }), [
        { type: 'inbound', key: 'k', from: '', text: 'OK' },
      ]);
    });

    it('need a text', () => assert.throws(() => read('coding=0'), /"content" is missing/));
  });

  describe('queries', () => {
    it('list each limit of the account', async () => {
      Object.assign(bench.fake, { balance: 'ND', smsCount: 0 });
      assert.deepEqual(await bench.adapter.queries.balance({}), [{ amount: 0, unit: 'sms' }]);
      bench.fake.smsCount = 'ND';
      assert.deepEqual(await bench.adapter.queries.balance({}), [{ unlimited: true, unit: 'credits' }]);
    });

    it('price a text by the parts that it would be billed', async () => {
      const prices = async (text) => (await bench.adapter.queries.prices({ to: '573000000001', text })).map(withoutRaw);
      assert.deepEqual(await prices('ñ'.repeat(160)), [{ amount: 0.05, unit: 'credits', parts: 1, total: 0.05 }]);
      assert.deepEqual(await prices('Ж'.repeat(160)), [{ amount: 0.05, unit: 'credits', parts: 3, total: 0.15 }]);
      await assert.rejects(bench.adapter.queries.prices({}), /"to"/);
    });

    it('tell a denied balance from a wrong login', async () => {
      bench.fake.denied = ['balance', 'rate'];
      assert.match(await bench.adapter.test(), /^Logged in/);
      await assert.rejects(bench.adapter.queries.balance({}), /may not read its balance/);
      await assert.rejects(bench.adapter.queries.prices({ to: '+573000000001' }), /may not read its rates/);
    });
  });

  it('reads a dirty body like a clean one', async () => {
    for (const body of dirtySpellings(`Success "${LONG_ID}"`)) {
      await bench.verdictOn({ body });
      assert.deepEqual(bench.outcome.ids, [LONG_ID]);
    }
    for (const body of dirtySpellings(`id=${LONG_ID}&binary=61&from=Peña`)) {
      assert.deepEqual(bench.read('mo', { body }), [{ type: 'inbound', key: LONG_ID, from: 'Peña', text: 'a' }]);
    }
  });
});
