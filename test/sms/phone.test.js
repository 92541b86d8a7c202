const assert = require('node:assert/strict');
const fc = require('fast-check');
const { isValidPhoneNumber } = require('libphonenumber-js/max');
const phone = require('../../dist/src/sms/phone');
const { anyValue, assertRefused, unlessRefused } = require('./refusal');

const { fromProvider, numberKey, readNumber, readSender, sameNumber, splitRecipients, tryNumber, withoutPlus } = phone;
const LONDON = '+442079460123';
const international = fc.stringMatching(/^\+[1-9]\d{6,14}$/);

describe('reading a number', () => {
  const SPELLINGS = {
    'spaces, dots and dashes': [' +44 20 7946 0123\n', '+44.20.7946.0123', '+44–20‑7946−0123', '+44\u00a020/79460123'],
    brackets: ['+44 (20) 7946 0123', '(+44) 20 7946 0123', '(0044) 20 7946 0123'],
    'a trunk zero in brackets': ['+44 (0)20 7946 0123', '0044 (0) 2079460123', '(+44) (0)2079460123'],
    'a bracketed area code with its zero': ['+44 (020) 7946 0123', '44 (0)20 7946 0123'],
    '00 or no prefix': ['00442079460123', '00 44 20 7946 0123', '442079460123', '4402079460123'],
    'a link': ['tel:+44-20-7946-0123', 'TEL://00442079460123', 'sms:+442079460123'],
    'invisible marks': ['\u202a+44 20 7946 0123\u202c', '\u200e+44\u200b2079460123', '\ufeff+442079460123'],
    "other scripts' digits": ['+٤٤٢٠٧٩٤٦٠١٢٣', '۰۰۴۴۲۰۷۹۴۶۰۱۲۳', '+४४२०७९४६०१२३', '＋４４２０７９４６０１２３'],
    'a JavaScript number': [442079460123, 442079460123n],
    "a spreadsheet's marks": ["'+442079460123", '="+442079460123"', '442079460123.0', '+442079460123,00'],
  };
  for (const [form, spellings] of Object.entries(SPELLINGS)) {
    it(`takes ${form}`, () => {
      for (const typed of spellings) {
        assert.equal(readNumber(typed), LONDON, String(typed));
        assert.equal(readNumber(typed, 'ES'), LONDON, String(typed));
      }
    });
  }

  it('keeps the leading zero of the countries that dial it', () => {
    assert.equal(readNumber('+39 (06) 1234 5678'), '+390612345678');
    assert.equal(readNumber('+225 (0)7 01 02 03 04'), '+2250701020304');
  });

  it('reads a valid national number in the given country', () => {
    assert.equal(readNumber('(020) 7946 0123', 'gb'), LONDON);
    assert.equal(readNumber(2079460123, 'GB'), LONDON);
    assert.equal(readNumber('612 34 56 78', 'ES'), '+34612345678');
    assert.equal(readNumber('1 (202) 555-0142', 'US'), '+12025550142');
    assert.equal(readNumber('393 123 4567', 'IT'), '+393931234567');
    assert.equal(readNumber('011 44 20 7946 0123', 'US'), LONDON);
  });

  it('passes any + number of 7 to 15 digits, however it is spaced, and changes it only to make it valid', () => {
    const gaps = fc.array(fc.constantFrom('', '', ' ', '-', '\u200e'), { minLength: 16, maxLength: 16 });
    fc.assert(
      fc.property(international, gaps, (number, between) => {
        const read = readNumber(Array.from(number, (digit, at) => digit + between[at]).join(''), 'CH');
        assert.equal(read, readNumber(number));
        if (read !== number) assert.ok(isValidPhoneNumber(read) && read.length <= number.length, read);
      }),
    );
  });

  it('takes 3 to 6 digits as a short code', () => {
    assert.deepEqual(
      ['112', 22333, '123 456'].map((code) => readNumber(code, 'ES')),
      ['112', '22333', '123456'],
    );
  });

  const REFUSALS = [
    [/national number, and the provider has no country/, '020 7946 0123'],
    [/may be a national number/, '612345678', '2025550142'],
    [/scientific notation/, '4.17930E+10', '4,1793e10'],
    [/thousands separators/, '447,700,900,123', '41,793,026,727.00'],
    [/negative number or a fraction/, -340, '-442079460123', '21.5'],
    [/7 to 15 digits/, '12', '+123456', '+1234567890123456', '+0442079460123'],
    [/not a phone number/, '', '+', 'Ada', '+44 20 7946 0123 x5', `${LONDON} ${LONDON}`, '1-800-FLOWERS'],
    [/not a phone number/, 21.5, NaN, 2 ** 53, true, null, undefined, {}, [LONDON], Symbol('x')],
  ];
  it('refuses the rest with the cause named', () => {
    for (const [cause, ...values] of REFUSALS)
      for (const value of values) assertRefused(() => readNumber(value), 'invalid_recipient', cause);
    assertRefused(() => readNumber('020 7946', 'GB'), 'invalid_recipient', /not a valid number in GB/);
    assert.equal(tryNumber('Ada'), undefined);
  });

  it('gives a settled form or a refusal for any value', () => {
    fc.assert(
      fc.property(anyValue, fc.constantFrom('', 'GB', 'IT', 'DE', 'nowhere'), (value, country) => {
        for (const entry of [value, ...splitRecipients(value)]) {
          const number = unlessRefused(() => readNumber(entry, country));
          if (number === undefined) continue;
          assert.match(number, /^(\+[1-9]\d{6,14}|\d{3,6})$/);
          assert.equal(readNumber(number, country), number);
        }
      }),
      { numRuns: 2000 },
    );
  });

  it('refuses a national number that is too long once it has its country code', () => {
    assertRefused(() => readNumber('030 123456789012', 'DE'), 'invalid_recipient', /not a valid number in DE/);
  });
});

describe('a list of recipients', () => {
  it('splits at commas, semicolons and line breaks, and drops blanks', () => {
    assert.deepEqual(splitRecipients('111,222; 333\r\n\n444\r555\u2028666،777，888,\u200b,'), [
      ...['111', '222', '333', '444', '555', '666', '777', '888'],
    ]);
    assert.deepEqual(splitRecipients(['111, 222', 333, null, ' ', ['444'], {}]), ['111', '222', 333, ['444'], {}]);
    assert.deepEqual(splitRecipients(undefined), []);
  });

  it("does not cut a spreadsheet's number into short codes", () => {
    for (const cell of ['4,17930E+10', '447,700,900,123', '442079460123,00'])
      assert.deepEqual(splitRecipients(`${cell}\r\n${LONDON}`), [cell, LONDON]);
    assert.deepEqual(splitRecipients('442079460123,00442079460124'), ['442079460123', '00442079460124']);
  });

  it('reads a file in UTF-8 or UTF-16', () => {
    const list = `\ufeff${LONDON}\r\n112\r\n`;
    for (const bytes of [Buffer.from(list), Buffer.from(list, 'utf16le'), Buffer.from(list, 'utf16le').swap16()])
      assert.deepEqual(splitRecipients(bytes), [LONDON, '112']);
  });
});

describe('a sender', () => {
  it('is a number, a short code or a name', () => {
    const given = [
      '+44 20 7946 0123',
      '00442079460123',
      '020 7946-0123',
      22333,
      '22 333',
      ' Pump House ',
      '24/7',
      '007',
    ];
    assert.deepEqual(given.map(readSender), [
      LONDON,
      LONDON,
      '02079460123',
      '22333',
      '22333',
      'Pump House',
      '24/7',
      '007',
    ]);
    assert.equal(readSender('Cafe\u0301'), 'Café');
  });

  it('is refused when too long, outside GSM or no text', () => {
    for (const value of ['Twelve chars', 'Жук', 'a\nb', '', '1'.repeat(17), {}, true, NaN, 1.5])
      assertRefused(() => readSender(value), 'invalid_sender', /up to 11 plain characters/);
  });

  it('reads the same a second time, for any value', () => {
    fc.assert(
      fc.property(anyValue, (value) => {
        const sender = unlessRefused(() => readSender(value));
        return sender === undefined || readSender(sender) === sender;
      }),
      { numRuns: 1000 },
    );
  });
});

describe("a provider's spelling of a number", () => {
  it('round-trips, and leaves names, short codes and national numbers alone', () => {
    fc.assert(fc.property(international, (number) => fromProvider(withoutPlus(number)) === number));
    assert.equal(fromProvider(' 00442079460123 '), LONDON);
    for (const address of ['Pump House', '22333', '02079460123'])
      assert.equal(fromProvider(withoutPlus(address)), address);
  });

  it('is recognised, and shares its key', () => {
    const SAME = [
      [LONDON, '442079460123', '00442079460123', '02079460123', '2079460123', '+44 20 7946 0123'],
      ['+5215512345678', '+525512345678', '5512345678'],
      ['+5491123456789', '+541123456789'],
      ['+2250701020304', '0701020304'],
      ['22333', '+22333'],
      ['PumpHouse', 'PUMPHOUSE'],
    ];
    for (const spellings of SAME) {
      for (const a of spellings) for (const b of spellings) assert.ok(sameNumber(a, b), `${a} ${b}`);
      assert.equal(new Set(spellings.map(numberKey)).size, 1);
    }
  });

  it('is not confused with a number that only ends alike', () => {
    for (const other of ['+332079460123', '79460123', '460123', '+442079460124', 'A2079460123', ''])
      assert.equal(sameNumber(LONDON, other), false, other);
    assert.equal(sameNumber('+', '00'), false);
  });

  it('compares the same both ways, and has a whole number as its key, for any text', () => {
    const address = fc.oneof(international, fc.stringMatching(/^[+0 a]{0,3}\d{0,12}$/), fc.string({ unit: 'binary' }));
    fc.assert(
      fc.property(address, fc.constantFrom('', '0', '+44', '52', '521'), (a, prefix) => {
        const b = prefix + a;
        assert.equal(sameNumber(a, b), sameNumber(b, a));
        assert.ok(Number.isSafeInteger(numberKey(a)));
        if (sameNumber(a, b)) assert.equal(numberKey(a), numberKey(b));
      }),
      { numRuns: 1000 },
    );
  });
});
