const assert = require('node:assert/strict');
const fc = require('fast-check');
const { definition } = require('../../../dist/src/providers/infobip/definition');
const { outbound } = require('../../support/adapter-harness');
const { offline, PUBLIC_URL } = require('./harness');

describe('Infobip settings and parameters', () => {
  const V1 = { api: 'v1' };
  const window = (from, to) => ({ deliveryTimeWindow: { days: ['MONDAY'], from, to } });
  const refusals = [
    [{}, { params: { notifyUrl: 'x' } }, 'invalid_option', /"infobip.notifyUrl" is not known. Use one of: .*bulkId/],
    [{}, { params: JSON.parse('{"__proto__":1}') }, 'invalid_option', /__proto__" is not known/],
    [{}, { params: { language: { code: 'ES' } } }, 'invalid_option', /"infobip.language.code" is not known/],
    [{}, { params: { intermediateReport: 'yes' } }, 'invalid_option', /must be true or false, not "yes"/],
    [{}, { params: { bulkId: 'x'.repeat(101) } }, 'invalid_option', /1 to 100 characters/],
    [{}, { params: { regional: { indiaDlt: {} } } }, 'invalid_option', /principalEntityId" is missing/],
    [{}, { params: { deliveryTimeWindow: { days: ['MON'] } } }, 'invalid_option', /days\[0\]" must be one of/],
    [{}, { params: window({ hour: 7, minute: 0 }) }, 'invalid_option', /needs both/],
    [{}, { params: window({ hour: 7, minute: 0 }, { hour: 7, minute: 59 }) }, 'invalid_option', /an hour apart/],
    [{}, { params: { dataCoding: 4 } }, 'invalid_option', /only for the encoding "binary"/],
    [{}, { text: 'ff', encoding: 'binary', params: { transliteration: 'ALL' } }, 'invalid_option', /is not for/],
    [{}, { trackLinks: true, params: { tracking: { trackClicks: false } } }, 'invalid_option', /contradicts/],
    [{}, { params: { endpoint: 'single' } }, 'unsupported', /needs API v1/],
    [{}, { encoding: 'ucs2' }, 'unsupported', /chooses the encoding/],
    [{}, { sendAt: Date.now() + 181 * 86400000 }, 'unsupported', /180 days.*outbox/],
    [{}, { text: 'x'.repeat(153 * 25 + 1) }, 'too_long', /25 parts, and the text has 26/],
    [{ format: 'xml' }, { text: 'a\fb' }, 'unsupported', /XML cannot carry/],
    [{ format: 'xml' }, { params: { platform: { entityId: '\0' } } }, 'unsupported', /XML cannot carry/],
    [V1, { params: { regional: {} } }, 'unsupported', /needs API v3/],
    [V1, { params: { transliteration: 'ALL' } }, 'invalid_option', /must be one of TURKISH/],
    [V1, { trackLinks: true, params: { tracking: { track: 'SMS' } } }, 'invalid_option', /contradicts/],
    [V1, { flash: true, params: { endpoint: 'single' } }, 'unsupported', /cannot carry "flash"/],
    [V1, { params: { endpoint: 'multi', callbackData: 'a' } }, 'unsupported', /cannot carry "callbackData"/],
  ];
  for (const [settings, message, code, reason] of refusals) {
    it(`refuses as ${code}: ${reason.source}`, () => {
      const refusal = offline(settings).adapter.check(outbound(message));
      assert.equal(refusal.code, code);
      assert.match(refusal.message, reason);
    });
  }

  it('passes what is just within the limits', () => {
    const { adapter } = offline();
    for (const message of [
      { text: 'x'.repeat(153 * 25) },
      { text: 'a\fb', sendAt: Date.now() + 179 * 86400000 },
      { text: 'Ж'.repeat(2000), params: { transliteration: 'CYRILLIC' } },
      { params: window({ hour: 22, minute: 0 }, { hour: 6, minute: 0 }) },
    ]) {
      assert.equal(adapter.check(outbound(message)), undefined);
    }
  });

  it('words its own refusal of any parameter value', () => {
    const { adapter } = offline({ format: 'xml' });
    const names = fc.constantFrom('language', 'tracking', 'deliveryTimeWindow', 'regional', 'bulkId', 'constructor');
    const property = fc.property(names, fc.jsonValue(), (name, value) => {
      const refusal = adapter.check(outbound({ params: { [name]: value } }));
      if (refusal) assert.match(refusal.message, /^The (parameter "infobip|message holds)/);
    });
    fc.assert(property);
  });

  it('needs whole credentials', () => {
    assert.throws(() => offline({ apiKey: '', username: 'ana' }), { code: 'auth', message: /needs an API key/ });
    assert.throws(() => offline({ apiKey: 'two\nlines' }), { code: 'auth', message: /stray character/ });
  });

  it('names an account by its personal host, else by its credentials, without secrets', () => {
    const accountOf = (url, apiKey) => offline({ url, apiKey }).adapter.account;
    assert.equal(accountOf('x1.api.infobip.com', 'first-key'), accountOf('x1.api.infobip.com', 'second-key'));
    assert.notEqual(accountOf('api.infobip.com', 'first-key'), accountOf('api.infobip.com', 'second-key'));
    assert.doesNotMatch(accountOf('api.infobip.com', 'first-key'), /first-key/);
  });

  it('polls, and follows up, exactly when it says so', () => {
    const [polled, pushed] = [offline(), offline({ publicUrl: PUBLIC_URL })];
    assert.deepEqual(definition.channels(polled.settings), { reports: 'poll', replies: 'poll' });
    assert.deepEqual(Object.keys(polled.adapter.feeds), ['reports', 'replies']);
    assert.equal(polled.adapter.capabilities.followUpSeconds, 900);
    assert.deepEqual(definition.channels(pushed.settings), { reports: 'push', replies: 'push' });
    assert.deepEqual([pushed.adapter.feeds, pushed.adapter.capabilities.followUpSeconds], [undefined, undefined]);
  });
});
