const assert = require('node:assert/strict');
const fc = require('fast-check');
const { isOneOf, saysOneOf, splitKeyword, startsWithOneOf } = require('../../dist/src/sms/words');

describe('words in a reply', () => {
  it('match whatever their case, accents and punctuation', () => {
    for (const text of ['stop', ' STOP.\n', '"Stop!!"', 'ＳＴＯＰ', 'stop,  all', '¡Sí!', 'SI\u0301', '\u200fда'])
      assert.ok(isOneOf(text, ['STOP', 'STOP ALL', 'si', 'Да']), text);
  });

  it('must be the whole text for isOneOf', () => {
    for (const text of ['stop the pump', 'do not stop', 'stopped', '', '...'])
      assert.equal(isOneOf(text, ['STOP', '?']), false, text);
    assert.ok(isOneOf(' ? ', ['?']));
  });

  it('must open the text, whole, for startsWithOneOf', () => {
    const opens = (text) => startsWithOneOf(text, ['OK', 'on my way', '👍', '#']);
    for (const text of ['ok', 'OK, going', 'Ok👍', 'On my way!', '👍🏽', '👍👍', '👍ok', '#1'])
      assert.ok(opens(text), text);
    for (const text of ['not ok', 'okra', 'on my', '👎', '']) assert.equal(opens(text), false, text);
  });

  it('always match themselves', () => {
    const words = fc.string({ unit: 'binary', minLength: 1 }).map((word) => word.trim() || '?');
    fc.assert(fc.property(words, (word) => isOneOf(word, [word]) && startsWithOneOf(`${word} more`, [word])));
  });

  it('split into a keyword and the rest', () => {
    assert.deepEqual(splitKeyword('  PUMP\n 3  on '), { keyword: 'PUMP', cleanText: '3  on' });
    assert.deepEqual(splitKeyword('PUMP'), { keyword: 'PUMP', cleanText: '' });
    assert.deepEqual(splitKeyword(' '), { keyword: '', cleanText: '' });
  });
});

describe('a stop word', () => {
  const says = (text) => saysOneOf(text, ['STOP', 'OPTOUT', 'BAJA', 'no más', '🛑']);

  it('counts however it is spaced, and with courtesies', () => {
    const texts = [
      'Opt-out',
      'Stop. Thank you',
      'STOP please, thanks 🙏',
      'Please stop',
      'Baja, por favor',
      'No mas gracias',
      '🛑 thx',
      'Bitte stop',
      'STOP STOP',
      'Stop SMS',
      'stop texting me',
      'STOP\nSent from my iPhone',
      'Quiero darme de baja',
      'BAJA 612 345 678',
    ];
    for (const text of texts) assert.ok(says(text), text);
  });

  it('does not count with anything else', () => {
    for (const text of [
      'Stop the pump please',
      'Stopped, thanks',
      "Please don't stop",
      'Thank you',
      'stop 3',
      'Estoy de baja',
      'No quiero darme de baja',
      'Stop pump 1234567',
      '',
    ])
      assert.ok(!says(text), text);
  });
});
