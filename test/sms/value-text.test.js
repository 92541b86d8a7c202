const assert = require('node:assert/strict');
const vm = require('node:vm');
const fc = require('fast-check');
const { readNumber, readSender, splitRecipients } = require('../../dist/src/sms/phone');
const { measure, readText } = require('../../dist/src/sms/text');
const { asText } = require('../../dist/src/sms/value-text');

const padded = (text) => text.padEnd(128, '\0');

describe('a value as text', () => {
  const AS_TEXT = {
    '({ name: "Filler", n: 12n })': '{"name":"Filler","n":12}',
    '[2n ** 64n]': '["18446744073709551616"]',
    '2n ** 64n': '18446744073709551616',
    'new Map([["level", 97], [2, new Set([1n, "a"])]])': '{"2":[1,"a"],"level":97}',
    'new RangeError("Too hot")': 'Too hot',
    '({ cause: Object.assign(new Error("Dry"), { code: 7 }) })': '{"cause":{"name":"Error","message":"Dry","code":7}}',
    'new Uint16Array([1, 500])': '[1,500]',
    'new BigInt64Array([-5n])': '[-5]',
    'new Uint8Array([80, 49, 0, 0])': 'P1',
    'new Uint8Array([80, 49]).buffer': 'P1',
    'new Uint8Array([0, 1, 2])': '[0,1,2]',
    'const a = { name: "Filler" }; a.self = a; a': '{"name":"Filler","self":"[Circular]"}',
    'const twice = { n: 1 }; [twice, twice]': '[{"n":1},{"n":1}]',
    '({ a: 1, get b() { throw new Error("no"); } })': '{"a":1}',
    '({ name: "Filler\\0\\0\\0" })': '{"name":"Filler"}',
    'new Date(0)': '1970-01-01T00:00:00.000Z',
  };
  for (const [source, text] of Object.entries(AS_TEXT)) {
    // Like a function node's, these values are of another realm.
    it(`writes ${source}`, () => assert.equal(asText(vm.runInNewContext(source)), text));
  }

  it('writes plain data as JSON does, so that the keys of stored alarms stay the same', () => {
    const plain = fc.dictionary(fc.string(), fc.jsonValue());
    fc.assert(fc.property(plain, (value) => asText(value) === JSON.stringify(value)));
  });

  it('reads a Buffer that is not UTF-8 in the Western code page', () => {
    assert.equal(asText(Buffer.from(padded('Depósito 90°'), 'latin1')), 'Depósito 90°');
  });

  it('reads little more of a huge value than is wanted', () => {
    const huge = [Buffer.alloc(20e6, 'é'), Buffer.alloc(20e6, 1), new Float64Array(1e6), { text: 'x'.repeat(20e6) }];
    for (const value of huge) assert.ok(asText(value, 1000).length < 5000);
    assert.match(asText(Buffer.alloc(30_000, '€'), 1000), /^€{1000,}$/);
  });
});

describe("a PLC's string of fixed length", () => {
  const MEANT = [
    [padded('Pump 3 dry'), 'Pump 3 dry'],
    [padded('Pump 3 dry\0nning'), 'Pump 3 dry'],
    [`${padded('Pump 3')}: ${padded('dry')}`, 'Pump 3: dry'],
    [padded('Pump 3') + padded('dry'), 'Pump 3 dry'],
    [padded(Buffer.from('Pump 3 dry', 'utf16le').toString()), 'Pump 3 dry'],
  ];

  it('is one GSM part, as a string or a Buffer', () => {
    for (const [given, meant] of MEANT) {
      for (const value of [given, Buffer.from(given)]) {
        const { text, encoding, parts } = measure(readText(value));
        assert.deepEqual([text, encoding, parts, asText(value)], [meant, 'gsm7', 1, meant]);
      }
    }
  });

  it('is empty when it is all padding', () => {
    assert.throws(() => readText(Buffer.alloc(16)), /The text is empty/);
  });

  it('keeps every byte in the encoding binary', () => {
    assert.equal(readText(Buffer.from('\0A\0B\0\0'), 'binary'), '004100420000');
  });

  it('may hold a recipient or a sender', () => {
    assert.deepEqual(splitRecipients(Buffer.from(padded('+34600000010;'))), ['+34600000010']);
    assert.deepEqual([readNumber(padded('+34600000010')), readSender(padded('Plant'))], ['+34600000010', 'Plant']);
  });
});
