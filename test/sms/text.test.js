const assert = require('node:assert/strict');
const fc = require('fast-check');
const { isGsm } = require('../../dist/src/sms/gsm');
const { measure, readText } = require('../../dist/src/sms/text');
const { loadTransliterator } = require('../../dist/src/sms/transliterate');
const { anyValue, assertRefused, unlessRefused } = require('./refusal');

describe('reading a text', () => {
  it('takes strings, numbers, booleans and UTF-8 Buffers', () => {
    const given = [' Hi\r\n', 0, -21.5, false, 12345678901234567890n, Buffer.from('Presión 😀')];
    assert.deepEqual(
      given.map((value) => readText(value)),
      [' Hi\r\n', '0', '-21.5', 'false', '12345678901234567890', 'Presión 😀'],
    );
  });

  it('keeps a decomposed accent or a byte-order mark from forcing Unicode', () => {
    for (const given of ['cafe\u0301', '\ufeffcafé', Buffer.from('\ufeffcafe\u0301')])
      assert.deepEqual(measure(readText(given)), { text: 'café', encoding: 'gsm7', units: 4, parts: 1 });
  });

  it('replaces half a surrogate pair', () => {
    assert.equal(readText('😀😀'.slice(0, 3)), '😀\ufffd');
  });

  it('refuses what is empty, no text, or not UTF-8', () => {
    for (const value of [undefined, null, '', ' \n', '\ufeff', Buffer.alloc(0)])
      assertRefused(() => readText(value), 'invalid_text', /is empty\. Put/);
    for (const value of [{ a: 1 }, ['a'], NaN, Infinity, new Date(), Symbol('x'), () => 1])
      assertRefused(() => readText(value), 'invalid_text', /Give a string/);
    for (const bytes of [Buffer.from('café', 'latin1'), Buffer.from('\ufeffHi', 'utf16le')])
      assertRefused(() => readText(bytes), 'invalid_text', /not UTF-8\. Convert/);
  });

  it('takes bytes or hex for a binary message', () => {
    assert.equal(readText(Buffer.from([0, 255]), 'binary'), '00ff');
    assert.equal(readText('00FF', 'binary'), '00ff');
    for (const value of ['abc', 'hi', 12]) assertRefused(() => readText(value, 'binary'), 'invalid_text', /hex digits/);
  });

  it('names the characters that a chosen encoding lacks', () => {
    assertRefused(() => measure('más Ж', 'gsm7'), 'invalid_text', /gsm7 does not have "á Ж"/);
    assertRefused(() => measure('más €😀', 'latin1'), 'invalid_text', /latin1 does not have "€ 😀"/);
    assert.deepEqual(measure('plain', 'ucs2'), { text: 'plain', encoding: 'ucs2', units: 5, parts: 1 });
  });

  it('gives a well-formed text or a refusal for any value', () => {
    const encodings = fc.constantFrom('auto', 'gsm7', 'ucs2', 'latin1', 'binary');
    fc.assert(
      fc.property(anyValue, encodings, (value, encoding) => {
        const measured = unlessRefused(() => measure(readText(value, encoding), encoding));
        return !measured || (measured.parts >= 1 && measured.text.isWellFormed());
      }),
      { numRuns: 1000 },
    );
  });
});

describe('transliteration', () => {
  let transliterate;
  before(async () => (transliterate = await loadTransliterator()));

  it('replaces only what GSM lacks', () => {
    assert.equal(transliterate('Presión: 5 € – “café” ñ Жук'), 'Presion: 5 € - "café" ñ Zhuk');
    assert.equal(transliterate('`a`\tb\u00a0c\x1b…😀'), "'a' b c...:grinning:");
  });

  it('always gives GSM, which it then leaves alone', () => {
    fc.assert(
      fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii' })), (text) => {
        const plain = transliterate(text);
        return isGsm(plain) && transliterate(plain) === plain;
      }),
    );
  });
});
