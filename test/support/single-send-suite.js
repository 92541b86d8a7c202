const assert = require('node:assert/strict');
const fc = require('fast-check');
const { ERROR_CODES, SmsError } = require('../../dist/src/message/errors');
const { STATUSES } = require('../../dist/src/message/status');
const { outbound } = require('./adapter-harness');

const HTML = '<!DOCTYPE html><html><body>Welcome</body></html>';

/** Noise, and the provider's own examples with a piece cut out or put in. */
function spoiled(examples) {
  const samples = examples.flatMap(({ body, query }) => [body, query]).filter(Boolean);
  const scraps = fc.oneof(fc.string(), fc.constantFrom(...'|;&=%"<>[]{},', '%00', '%ff', 'null', '9'.repeat(30)));
  const edited = fc
    .tuple(fc.constantFrom(...samples), fc.nat(), fc.nat(12), scraps)
    .map(([text, at, cut, scrap]) => text.slice(0, at % text.length) + scrap + text.slice((at % text.length) + cut));
  return fc.oneof({ weight: 4, arbitrary: edited }, fc.json(), fc.uint8Array()).map((body) => Buffer.from(body));
}

function onlySmsErrors(error) {
  if (!(error instanceof SmsError)) throw error;
  assert.doesNotMatch(error.message, /is not a function|Cannot read prop|Cannot convert|Invalid time|not iterable/);
}

/**
 * What holds for every adapter that sends one message a request. `questions(adapter)` gives a function for each
 * of its calls that asks the provider something.
 */
function describeSingleSendAdapter(bench, { examples, questions }) {
  describe('without a usable answer', () => {
    it('is refused unwritten when nothing listens', async () => {
      await bench.fake.stop();
      const { kind, error, retry, failover, unwritten } = await bench.send();
      assert.deepEqual([kind, error.code, retry, failover, unwritten], ['refused', 'unreachable', true, true, true]);
      for (const ask of questions(bench.adapter)) await assert.rejects(ask, { code: 'unreachable' });
    });

    it('is in doubt when the link drops after the request', async () => {
      bench.fake.fail({ handled: true, reset: true });
      assert.equal((await bench.send()).kind, 'doubt');
      assert.equal(bench.fake.messages.length, 1);
    });

    it('is in doubt after a server fault', async () => {
      assert.equal(await bench.verdictOn({ status: 502, body: 'Bad gateway' }), 'doubt');
    });

    it('waits as long as a 429 asks', async () => {
      const answer = { status: 429, body: 'Slow down', headers: { 'retry-after': '7' } };
      assert.equal(await bench.verdictOn(answer), 'throttled retry failover');
      assert.equal(bench.outcome.retryAfterMs, 7000);
    });

    for (const [body, wording] of [
      [HTML, /HTML/],
      ['', /empty/],
    ]) {
      it(`says so when the body is ${wording.source}`, async () => {
        bench.fake.fail({ status: 200, body, times: Infinity });
        const { kind, error } = await bench.send();
        assert.equal(kind, 'doubt');
        assert.match(error.message, wording);
        for (const ask of questions(bench.adapter)) await assert.rejects(ask, wording);
      });
    }
  });

  describe('account', () => {
    it('is tested without sending', async () => {
      assert.match(await bench.adapter.test(), /^Logged in.*1000000/);
      assert.deepEqual(bench.fake.messages, []);
    });

    it('names a wrong password as the cause everywhere', async () => {
      const adapter = bench.open({ password: 'not-it' });
      const { kind, error, retry, failover } = await bench.send();
      assert.deepEqual([kind, error.code, retry, failover], ['refused', 'auth', false, true]);
      for (const ask of questions(adapter)) await assert.rejects(ask, { code: 'auth' });
    });

    it('keeps the password out of errors when the provider repeats it', async () => {
      const password = 'Zq9 &secret+Zq9';
      const refusals = examples.filter(({ body }) => /^(Error "|KO\||{"code":"[1-9])/.test(body));
      const echoes = refusals.map(({ body }) =>
        body.startsWith('KO') ? body + encodeURIComponent(password) : body.replace(/"}?$/, ` ${password}$&`),
      );
      assert.ok(echoes.length > 0);
      for (const body of [...echoes, `${'x'.repeat(290)} ${password}`]) {
        const adapter = bench.open({ password });
        bench.fake.heal();
        bench.fake.fail({ status: 200, body, times: Infinity });
        const results = [await bench.send(), adapter.account];
        for (const ask of questions(adapter)) results.push(await ask().catch((error) => [error.stack, error.failure]));
        assert.doesNotMatch(JSON.stringify(results), /Zq9/);
      }
    });

    it('does not garble an id that holds the password by chance', async () => {
      bench.fake.password = '0000';
      bench.open();
      const { ids } = await bench.send();
      assert.deepEqual(ids, [bench.fake.messages[0].providerId]);
    });
  });

  it('refuses a parameter that the provider does not have', async () => {
    await bench.refuses({ params: { colour: 'red' } }, 'invalid_option', /"colour".*Use one of/);
    await bench.refuses({ params: { constructor: 1 } }, 'invalid_option', /Use one of/);
  });

  describe('given arbitrary input', () => {
    it('reads a webhook call into plain events, or throws an SmsError', () => {
      const property = fc.property(spoiled(examples), fc.boolean(), (bytes, asQuery) => {
        const call = asQuery ? { query: String(bytes), body: Buffer.alloc(0) } : { query: '', body: bytes };
        for (const endpoint of bench.provider.definition.endpoints) {
          let events = [];
          try {
            events = bench.adapter.readPush({ endpoint, contentType: '', ...call });
          } catch (error) {
            onlySmsErrors(error);
          }
          assert.deepEqual(JSON.parse(JSON.stringify(events)), events);
        }
      });
      fc.assert(property, { numRuns: 1500 });
    });

    it('turns any answer into an outcome, a result or an SmsError', async () => {
      const statuses = fc.constantFrom(200, 200, 200, 400, 404, 500);
      const property = fc.asyncProperty(spoiled(examples), statuses, async (body, status) => {
        bench.fake.heal();
        bench.fake.fail({ status, body, times: Infinity });
        const { kind, error } = await bench.send();
        if (kind !== 'accepted') {
          assert.ok(ERROR_CODES.includes(error.code));
          onlySmsErrors(SmsError.from(error));
        }
        await Promise.all(questions(bench.adapter).map((ask) => ask().catch(onlySmsErrors)));
      });
      await fc.assert(property, { numRuns: 100 });
    });

    it('decodes a known status or nothing', () => {
      const [table] = bench.provider.codeTables;
      const property = fc.property(spoiled(examples).map(String), fc.anything(), (text, anything) => {
        const found = [table.byCode(text), table.byReport(text), table.byReport(anything)].filter(Boolean);
        for (const { status } of found) assert.ok(STATUSES.includes(status));
      });
      fc.assert(property, { numRuns: 1000 });
    });

    it('takes or refuses any parameters', () => {
      const names = fc.constantFrom('priority', 'tags', 'sdt', 'dlr', 'label', 'crt', 'nofilter', 'message_type');
      fc.assert(
        fc.property(fc.dictionary(names, fc.jsonValue(), { maxKeys: 1 }), (params) => {
          const error = bench.adapter.check(outbound({ params }));
          if (error) onlySmsErrors(SmsError.from(error));
        }),
      );
    });
  });
}

/** Declares the same tests with the host in zones far apart. */
function inEveryHostZone(declare) {
  for (const zone of ['UTC', 'America/Bogota', 'Asia/Kathmandu']) {
    describe(`on a host in ${zone}`, () => {
      const original = process.env.TZ;
      before(() => (process.env.TZ = zone));
      after(() => (original === undefined ? delete process.env.TZ : (process.env.TZ = original)));
      declare();
    });
  }
}

/** A body as other servers and proxies deliver it. `text` must fit Latin-1. */
function dirtySpellings(text) {
  return [Buffer.from(`\ufeff${text}`), Buffer.from(text, 'latin1'), Buffer.from(`${text}\r\n`)];
}

const MIXED_TEXT = 'Presión € <&> +| 😀 Ж';
const LONG_ID = '12345678901234567890123';

module.exports = { describeSingleSendAdapter, dirtySpellings, inEveryHostZone, LONG_ID, MIXED_TEXT };
