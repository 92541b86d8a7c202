const assert = require('node:assert/strict');
const fc = require('fast-check');
const { ERROR_CODES, SmsError } = require('../../../dist/src/common/errors');
const { STATUSES } = require('../../../dist/src/sms/status');
const { outbound } = require('../../support/adapter-harness');

/** Noise, and the provider's own examples with a piece cut out or put in. */
function spoiled(examples) {
  const samples = examples
    .flatMap(({ body, query }) => [body, query])
    .filter(Boolean)
    .map((sample) => (typeof sample === 'string' ? sample : JSON.stringify(sample)));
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

/** No parser of an HTTP provider throws past its adapter. */
function givenArbitraryInput(bench, examples) {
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
        // A new adapter owes no pause to the questions of the run before.
        await bench.adapter.stop();
        bench.open();
        bench.fake.heal();
        bench.fake.fail({ status, body, times: Infinity });
        const { kind, error } = await bench.send();
        if (kind !== 'accepted') {
          assert.ok(ERROR_CODES.includes(error.code));
          onlySmsErrors(SmsError.from(error));
        }
        await Promise.all(bench.questions().map((ask) => ask().catch(onlySmsErrors)));
      });
      await fc.assert(property, { numRuns: 100 });
    });

    it('decodes a known status or nothing', () => {
      const property = fc.property(spoiled(examples).map(String), fc.anything(), (text, anything) => {
        const found = bench.provider.codeTables
          .flatMap((table) => [table.byCode(text), table.byReport(text), table.byReport(anything)])
          .filter(Boolean);
        for (const { status } of found) assert.ok(STATUSES.includes(status));
      });
      fc.assert(property, { numRuns: 1000 });
    });

    it('takes or refuses any parameters', () => {
      const names = fc.constantFrom(
        'priority',
        'tags',
        'sdt',
        'dlr',
        'label',
        'crt',
        'nofilter',
        'message_type',
        'language',
        'tracking',
        'bulkId',
      );
      fc.assert(
        fc.property(fc.dictionary(names, fc.jsonValue(), { maxKeys: 1 }), (params) => {
          const error = bench.adapter.check(outbound({ params }));
          if (error) onlySmsErrors(SmsError.from(error));
        }),
      );
    });
  });
}

module.exports = { givenArbitraryInput };
