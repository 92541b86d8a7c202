const assert = require('node:assert/strict');
const fc = require('fast-check');
const { gsmCoder } = require('smpp/lib/defs');
const oracle = require('split-sms');
const { decodeText, encodeText, fromHex, isHex, joinParts, toHex } = require('../../dist/src/sms/charset');
const { decodeGsm, encodeGsm, isGsm, outsideGsm } = require('../../dist/src/sms/gsm');
const { splitText } = require('../../dist/src/sms/split');
const { measure } = require('../../dist/src/sms/text');

const EXTENSION = [...'\f^{}\\[~]|€'];
const BASIC = Array.from({ length: 128 }, (_, septet) => septet)
  .filter((septet) => septet !== 0x1b)
  .map((septet) => gsmCoder.decode(Buffer.from([septet]), 0));

const textOf = (unit) => fc.string({ unit, minLength: 1, maxLength: 500, size: 'max' });
const TEXTS = {
  gsm7: textOf(fc.oneof(fc.constantFrom(...BASIC), fc.constantFrom(...EXTENSION))),
  ucs2: textOf(fc.oneof(fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }), fc.constantFrom(...'aЖ€😀\ufeff'))),
  latin1: textOf(fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code))),
  binary: fc
    .uint8Array({ minLength: 1, maxLength: 500, size: 'max' })
    .map((bytes) => Buffer.from(bytes).toString('hex')),
};
/** Bytes of unpacked user data: alone, and beside an 8-bit or a 16-bit reference. */
const ROOM = { gsm7: [160, 153, 152], ucs2: [140, 134, 132], latin1: [140, 134, 133], binary: [140, 134, 133] };

describe('the GSM alphabet', () => {
  it('has exactly the 137 characters of GSM 03.38', () => {
    const known = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).filter(isGsm);
    assert.equal(known.length, 137);
    assert.deepEqual(known, [...BASIC, ...EXTENSION].sort());
  });

  it('gives the bytes that the smpp package gives', () => {
    fc.assert(
      fc.property(TEXTS.gsm7, (text) => assert.deepEqual(Buffer.from(encodeGsm(text)), gsmCoder.encode(text, 0))),
    );
  });

  it('refuses to encode what it lacks, and names those characters once each', () => {
    for (const text of ['`', '\t', 'ç', 'á', '\x1b', '😀']) assert.throws(() => encodeGsm(text), RangeError);
    assert.deepEqual(outsideGsm('más 😀 é más €'), ['á', '😀']);
  });

  it('reads damaged input without losing the rest', () => {
    assert.equal(decodeGsm([0x00, 0x41, 0x00]), '@A@');
    assert.equal(decodeGsm([0x1b, 0x41, 0x42]), 'AB');
    assert.equal(decodeGsm([0x41, 0x1b]), 'A ');
    assert.equal(decodeGsm([0x1b, 0x1b, 0x65]), ' e');
    assert.equal(decodeGsm([0x80, 0x41]), '\ufffdA');
  });
});

describe('character sets', () => {
  it('write UCS-2 big-endian, Latin-1 and hex as Node.js does', () => {
    fc.assert(
      fc.property(TEXTS.ucs2, TEXTS.latin1, TEXTS.binary, (wide, narrow, hex) => {
        assert.equal(toHex(encodeText(wide, 'ucs2')), Buffer.from(wide, 'utf16le').swap16().toString('hex'));
        assert.equal(toHex(encodeText(narrow, 'latin1')), Buffer.from(narrow, 'latin1').toString('hex'));
        assert.deepEqual(Buffer.from(fromHex(hex.toUpperCase())), Buffer.from(hex, 'hex'));
      }),
    );
    assert.deepEqual(['0aFF', '0a0', '0x', ''].map(isHex), [true, false, false, true]);
  });

  it('read Cyrillic and Hebrew, and any bytes at all', () => {
    assert.equal(decodeText(fromHex('b4d0'), 'iso-8859-5'), 'Да');
    assert.equal(decodeText(fromHex('ebef'), 'iso-8859-8'), 'כן');
    const charset = fc.constantFrom(...Object.keys(TEXTS), 'ascii', 'iso-8859-5', 'iso-8859-8');
    fc.assert(fc.property(fc.uint8Array({ minLength: 1 }), charset, (bytes, name) => decodeText(bytes, name) !== ''));
  });
});

for (const [encoding, texts] of Object.entries(TEXTS)) {
  describe(`a text in ${encoding}`, () => {
    it('survives encoding and decoding', () => {
      fc.assert(fc.property(texts, (text) => assert.equal(decodeText(encodeText(text, encoding), encoding), text)));
    });

    it('splits into full parts that fit and can each be read alone', () => {
      fc.assert(
        fc.property(texts, fc.constantFrom(8, 16), (text, bits) => {
          const parts = splitText(text, encoding, bits);
          const bytes = parts.map((part) => encodeText(part, encoding));
          assert.equal(bytes.map((part) => decodeText(part, encoding)).join(''), text);
          assert.equal(parts.length === 1, encodeText(text, encoding).length <= ROOM[encoding][0]);
          const room = ROOM[encoding][parts.length === 1 ? 0 : bits / 8];
          for (const { length } of bytes) assert.ok(length > 0 && length <= room);
          const halfPair = { gsm7: 1, ucs2: 2 }[encoding] ?? 0;
          for (const { length } of bytes.slice(0, -1)) assert.ok(length >= room - halfPair);
        }),
      );
    });

    it('is reassembled in any order, wherever its bytes were cut', () => {
      const pieces = fc.tuple(texts, fc.array(fc.nat(2000), { maxLength: 8 })).chain(([text, places]) => {
        const bytes = encodeText(text, encoding);
        const cuts = [0, ...places.map((place) => place % bytes.length).sort((a, b) => a - b)];
        const parts = cuts.map((cut, index) => ({
          number: index + 1,
          charset: encoding,
          hex: toHex(bytes.subarray(cut, cuts[index + 1])),
        }));
        return fc.tuple(fc.constant(text), fc.shuffledSubarray(parts, { minLength: parts.length }));
      });
      fc.assert(fc.property(pieces, ([text, parts]) => assert.equal(joinParts(parts), text)));
    });
  });
}

describe('part counts', () => {
  it('agree with split-sms, as do the encoding and every cut', () => {
    fc.assert(
      fc.property(fc.oneof(TEXTS.gsm7, TEXTS.ucs2), (text) => {
        const expected = oracle.split(text);
        const { encoding, parts } = measure(text);
        assert.equal(encoding, expected.characterSet === 'GSM' ? 'gsm7' : 'ucs2');
        assert.equal(parts, expected.parts.length);
        assert.deepEqual(
          splitText(text, encoding),
          expected.parts.map(({ content }) => content),
        );
      }),
    );
  });

  it('change at the boundaries', () => {
    const partsOf = (character, counts) => counts.map((count) => measure(character.repeat(count)).parts);
    assert.deepEqual(partsOf('a', [160, 161, 306, 307]), [1, 2, 2, 3]);
    assert.deepEqual(partsOf('€', [80, 81, 152, 153]), [1, 2, 2, 3]);
    assert.deepEqual(partsOf('Ж', [70, 71, 134, 135]), [1, 2, 2, 3]);
    assert.deepEqual(partsOf('😀', [35, 36, 66, 67]), [1, 2, 2, 3]);
  });
});

describe('reassembly', () => {
  it('reads parts of different character sets, and does not join bytes across a gap', () => {
    const part = (number, charset, hex) => ({ number, charset, hex });
    assert.equal(joinParts([part(2, 'ucs2', '0416'), part(1, 'gsm7', '4100')]), 'A@Ж');
    assert.equal(joinParts([part(1, 'gsm7', '411b'), part(3, 'gsm7', '65')]), 'A e');
  });
});
