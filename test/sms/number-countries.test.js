const assert = require('node:assert/strict');
const fc = require('fast-check');
const { getExampleNumber, parsePhoneNumberFromString: parse } = require('libphonenumber-js/max');
const EXAMPLES = require('libphonenumber-js/mobile/examples');
const { NEW_PROVIDER } = require('../../dist/src/providers/definition');
const phone = require('../../dist/src/sms/phone');
const { assertRefused } = require('./refusal');

const { fromNetwork, isSlip, possibleNumbers, readNumber, sameNumber, senderIn, tryNumber } = phone;
const COUNTRIES = (
  'AE AR AT AU BE BR CA CH CL CN CO CZ DE DK EG ES FI FR GB GR HU ID IE IL IN IT JP KE KR MX MY NG NL NO NZ PE PH PL ' +
  'PT RO RU SA SE SG TH TR UA US VN ZA'
).split(' ');
const newNode = (country) => ({ country, foreignNumbers: NEW_PROVIDER.foreignNumbers });

/** The library's example of a country's mobile, with all but its first one to three digits drawn anew. */
const mobile = fc
  .tuple(fc.constantFrom(...COUNTRIES), fc.integer({ min: 1, max: 3 }), fc.stringMatching(/^\d{12}$/))
  .map(([country, kept, drawn]) => {
    const { countryCallingCode, nationalNumber } = getExampleNumber(country, EXAMPLES);
    const vary = (keep) =>
      parse(`+${countryCallingCode}${(nationalNumber.slice(0, keep) + drawn).slice(0, nationalNumber.length)}`);
    const number = [kept, 4, 6, 20].map(vary).find((each) => each.country === country && /MOBILE/.test(each.getType()));
    return { country, number };
  })
  .filter(({ number }) => number);

const inScript = (zero) => (text) => text.replace(/\d/g, (digit) => String.fromCodePoint(zero + Number(digit)));
const dress = fc.constantFrom(
  (text) => text,
  (text) => text.replace(/[^\d+]/g, ''),
  (text) => text.replaceAll(' ', '.'),
  (text) => text.replaceAll(' ', '\u00a0'),
  (text) => `\u202a${text}\u202c`,
  (text) => `tel:${text.replaceAll(' ', '-')}`,
  (text) => `'${text}`,
  inScript(0x660),
  inScript(0xff10),
);

function guessesOf(typed, rules) {
  const guesses = [];
  return [readNumber(typed, { ...rules, onGuess: (warning) => guesses.push(warning) }), ...guesses];
}

describe(`Mobile numbers of ${COUNTRIES.length} countries`, () => {
  it('are read right at home, however they are written', () => {
    fc.assert(
      fc.property(mobile, dress, ({ country, number }, dressed) => {
        const full = number.formatInternational();
        for (const typed of [number.formatNational(), full, full.replace('+', '00')]) {
          assert.deepEqual(guessesOf(dressed(typed), newNode(country)), [number.number], `${typed} in ${country}`);
        }
        assert.equal(readNumber(Number(number.nationalNumber), newNode(country)), number.number);
        assert.equal(isSlip(number.number), false);
      }),
      { numRuns: 1500 },
    );
  });

  it('are read right from any other country, with + or its own exit code', () => {
    fc.assert(
      fc.property(mobile, fc.constantFrom(...COUNTRIES), ({ number }, country) => {
        const full = number.formatInternational();
        const exits = [
          '+',
          '00',
          '00 ',
          ...({ US: ['011 '], CA: ['011 '], AU: ['0011 '], JP: ['010 '] }[country] ?? []),
        ];
        for (const exit of exits) assert.equal(readNumber(full.replace('+', exit), newNode(country)), number.number);
      }),
      { numRuns: 1000 },
    );
  });

  it('never go to another country with a digit added or dropped', () => {
    fc.assert(
      fc.property(mobile, fc.nat(9), ({ country, number }, digit) => {
        const code = `+${number.countryCallingCode}`;
        const national = number.formatNational();
        const spellings = [national, national.replace(/\D/g, ''), number.nationalNumber].map((typed) => ['', typed]);
        for (const [start, rest] of [...spellings, [`${code} `, number.nationalNumber]]) {
          for (let at = 0; at <= rest.length; at++) {
            for (const slip of [rest.slice(at + 1), digit + rest.slice(at), `0${rest.slice(at)}`]) {
              const typed = start + rest.slice(0, at) + slip;
              const read = tryNumber(typed, newNode(country));
              assert.ok(!read?.startsWith('+') || read.startsWith(code), `${typed} in ${country} went to ${read}`);
            }
          }
        }
      }),
      { numRuns: 300 },
    );
  });
});

describe('The country of a number', () => {
  it('is not guessed by a new node, which names both readings', () => {
    const refused = (typed, country, cause) =>
      assertRefused(() => readNumber(typed, newNode(country)), 'invalid_recipient', cause);
    refused('6591234567', 'ES', /not a valid number in ES.*\+6591234567 \(Singapore/);
    refused('447400123456', 'ES', /with \+ if you mean \+447400123456/);
    refused('61234567', 'ES', /^(?!.*set the).*not a valid number in ES/);
    refused('0015123456789', 'DE', /not a valid number in DE.*United States/);
    refused('6591234567', '', /may be a national number, or \+6591234567/);
    assert.equal(readNumber('34612345678', newNode('ES')), '+34612345678');
    assert.equal(readNumber('34612345678', newNode('')), '+34612345678');
    assert.equal(tryNumber('15123456789', { foreignNumbers: 'never' }), undefined);
  });

  it('is guessed by a saved node, with a warning where a slip is likely', () => {
    assert.deepEqual(guessesOf('447400123456', { country: 'ES' }), ['+447400123456']);
    for (const [typed, country, expected] of [
      ['6591234567', 'ES', /^\+6591234567,.*Singapore.*in ES with a digit too many/],
      ['6591234567', '', /^\+6591234567,.*may be a national number/],
      ['33612345678', 'DE', /^\+4933612345678,.*may be the mobile \+33612345678/],
    ]) {
      assert.match(guessesOf(typed, { country }).join(), expected);
    }
  });

  const MENDED = {
    '+491712345678': ['+490171 2345678', '+4901712345678', '0049 0171 2345678', '(+49) 0171/2345678'],
    '+525512345678': ['+52 1 55 1234 5678', '+5215512345678', '5215512345678'],
    '+5491123456789': ['+54 11 15 2345 6789', '+54 9 11 15 2345 6789', '+54 011 15 2345 6789', '+54 9 011 2345 6789'],
    '+5511961234567': ['+55 011 96123 4567', '+55 0 21 11 96123 4567'],
    '+79123456789': ['+7 8 912 345 67 89'],
    '+36201234567': ['+36 06 20 123 4567'],
    '+390612345678': ['+39 06 1234 5678', '0039 (06) 1234 5678'],
    '+34612345678': ['3.4612345678E+10', 'tel:%2B34612345678'],
    '+3401234567': ['+34 01234567'],
    '000100': ['000100', '000 100'],
  };
  it('loses a trunk prefix or mobile token only where that makes it valid', () => {
    for (const [number, spellings] of Object.entries(MENDED))
      for (const typed of spellings) assert.equal(readNumber(typed), number, typed);
    assert.equal(readNumber('0 21 11 96123-4567', 'BR'), '+5511961234567');
    assert.ok(sameNumber('+4901712345678', '+491712345678'));
  });

  it('refuses an extension by name', () => {
    for (const typed of ['+1 202 555 0142 x12', '(202) 555-0142 ext. 5'])
      assertRefused(() => readNumber(typed, 'US'), 'invalid_recipient', /extension/);
  });

  it('is any that fits, when a number is searched for', () => {
    assert.deepEqual(possibleNumbers('612 345 679', ['FR', 'ES']), ['+33612345679', '+34612345679']);
    assert.deepEqual(possibleNumbers('\u202a+44 (0)7911 120001\u202c'), ['+447911120001']);
    assert.deepEqual(possibleNumbers('+490171 2345678'), ['+491712345678', '+4901712345678']);
    assert.deepEqual(possibleNumbers('pump'), []);
  });

  it("is the provider's for a reply, unless the network wrote another's", () => {
    for (const [from, country, expected] of [
      ['6505550123', 'US', '+16505550123'],
      ['(650) 555-0123', 'US', '+16505550123'],
      ['6591234567', 'ES', '+6591234567'],
      ['01712345678', 'DE', '+491712345678'],
      ['33612345678', 'DE', '+33612345678'],
      ['15123456789', 'DE', '+15123456789'],
      ['51987654321', 'BR', '+5551987654321'],
      ['6505550123', '', '6505550123'],
      ['22333', 'US', '22333'],
      ['Bank 24', 'US', 'Bank 24'],
    ]) {
      assert.equal(fromNetwork(from, country), expected, `${from} in ${country}`);
    }
  });

  it("is the provider's for a national sender alone", () => {
    assert.equal(senderIn('01712345678', 'DE'), '+491712345678');
    for (const sender of ['33612345678', '22333', 'Pump House']) assert.equal(senderIn(sender, 'DE'), sender);
  });
});
