const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseSetting, parseSettings } = require('../../dist/src/sms/settings');
const { anyValue, assertRefused, unlessRefused } = require('./refusal');

const text = (more) => ({ type: 'text', default: '', ...more });
const TABLE = {
  port: { type: 'number', default: 2775, min: 1, max: 65535, integer: true },
  rate: { type: 'number', default: undefined, min: 0 },
  tls: { type: 'boolean', default: true },
  mode: { type: 'choice', default: 'pair', choices: ['pair', '0xF0'] },
  words: { type: 'list', default: 'STOP, STOP ALL' },
  label: text(),
  body: text({ verbatim: true }),
  url: text({ format: 'url' }),
  host: text({ format: 'host' }),
  country: text({ format: 'country' }),
  from: text({ format: 'sender' }),
  zone: text({ format: 'timeZone' }),
  password: { type: 'credential', default: '', secret: true },
  provider: { type: 'node', default: '', nodeType: 'sms-provider' },
};
const parse = (name, value) => parseSetting(name, TABLE[name], value);

describe('settings', () => {
  it('take their defaults when missing or blank', () => {
    for (const blank of [undefined, null, '', ' ']) {
      const values = Object.fromEntries(Object.keys(TABLE).map((name) => [name, blank]));
      const { port, rate, tls, mode, words, url } = parseSettings(TABLE, values);
      assert.deepEqual([port, rate, tls, mode, words, url], [2775, undefined, true, 'pair', ['STOP', 'STOP ALL'], '']);
    }
  });

  it('are read as forms and environment variables give them', () => {
    const cases = [
      ['port', ' 8080 ', 8080],
      ['rate', 0, 0],
      ['rate', '0.5', 0.5],
      ...[false, 0, 'FALSE', 'no', ' off'].map((value) => ['tls', value, false]),
      ...[true, '1', 'Yes', 'on'].map((value) => ['tls', value, true]),
      ['mode', ' 0XF0', '0xF0'],
      ['words', 'a, b c;d\r\n,', ['a', 'b c', 'd']],
      ['words', ['a,b', 1], ['a', 'b', '1']],
      ['label', ' x ', 'x'],
      ['body', ' x\n', ' x\n'],
      ['password', ' x ', ' x '],
      ['password', 1234, '1234'],
      ['url', ' SMS.example.com/api/ ', 'https://sms.example.com/api'],
      ['url', 'http://[::1]:1401/', 'http://[::1]:1401'],
      ['host', ' [::1] ', '[::1]'],
      ['country', 'es', 'ES'],
      ['from', '0044 20 7946 0123', '+442079460123'],
      ['zone', 'europe/madrid', 'Europe/Madrid'],
    ];
    for (const [name, given, expected] of cases) assert.deepEqual(parse(name, given), expected, name);
  });

  it('are refused with their name, what is expected, and the kind of problem', () => {
    const cases = [
      ['port', 'number', /whole number from 1 to 65535/, 0, 65536, 1.5, '80x', true, [80]],
      ['rate', 'number', /number from 0 up/, -1, '1,5', NaN, Infinity],
      ['tls', 'boolean', /true or false/, 2, 'maybe', {}],
      ['mode', 'choice', /one of pair, 0xF0/, 'both', {}],
      ['words', 'text', /list of words/, [{}]],
      ['url', 'url', /http or https/, 'ftp://a.example', 'https://a.example/?k=1', 'https://a.example/?', 'a b'],
      ['host', 'host', /host name/, 'smpp://a.example', 'a b'],
      ['country', 'country', /two-letter/, 'UK', 'Spain', 34],
      ['from', 'sender', /11 plain/, 'Far too long a name'],
      ['zone', 'timeZone', /time zone/, 'Mars/Olympus'],
      ['port', 'unset', /\$\{SMS_PORT\}, which is not set/, '${SMS_PORT}'],
    ];
    for (const [name, problem, message, ...values] of cases) {
      for (const value of values) {
        assertRefused(() => parse(name, value), 'invalid_option', new RegExp(`"${name}" .*${message.source}`));
        assert.throws(() => parse(name, value), { problem });
      }
    }
    assertRefused(() => parseSetting('host', text({ required: true }), ' '), 'invalid_option', /"host" is empty/);
    assertRefused(() => parse('password', '${SMS_PASSWORD}'), 'auth', /not set/);
  });

  it('do not quote a refused address, which may hold a password', () => {
    assertRefused(() => parse('url', 'ftp://me:s3cret@a.example'), 'invalid_option', /^(?!.*s3cret)/);
  });

  it('read the same a second time or are refused, for any value', () => {
    fc.assert(
      fc.property(fc.constantFrom(...Object.keys(TABLE)), anyValue, (name, given) => {
        const value = unlessRefused(() => parse(name, given));
        if (value !== undefined) assert.deepEqual(parse(name, value), value);
      }),
      { numRuns: 2000 },
    );
  });
});
