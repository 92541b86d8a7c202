const assert = require('node:assert/strict');
const fc = require('fast-check');
const { readMute } = require('../../dist/src/alarm/mute');
const { covers } = require('../../dist/src/alarm/silence');

const MINUTE = 60_000;

describe("A silence's key", () => {
  it('covers what a regular expression with the same pieces matches', () => {
    const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
    fc.assert(
      fc.property(textOf('ab/*'), textOf('ab/'), (key, other) => {
        assert.equal(
          covers({ key }, { node: 'n', key: other }),
          new RegExp(`^${key.replaceAll('*', '.*')}$`).test(other),
        );
      }),
      { numRuns: 3000 },
    );
  });
});

describe('A reply that silences', () => {
  const read = (text) => readMute(text, ['MUTE', 'SILENCIAR'], new Set([17, 18]));

  it('gives its codes and its length, as people write them', () => {
    for (const [text, codes, minutes] of [
      ['MUTE 17 2h', [17], 120],
      ['mute17', [17], 60],
      ['Mute alarm #17 for 30 min, thanks', [17], 30],
      ['MUTE 17,18 1h30', [17, 18], 90],
      ['Silenciar la 17 durante 1,5 horas', [17], 90],
      ['MUTE 17 3 days', [17], 1440],
      ['MUTE 2h\nSent from my phone', [], 120],
    ])
      assert.deepEqual(read(text), { codes, lastsMs: minutes * MINUTE }, text);
  });

  it('takes what follows its code and its length as the reason', () => {
    assert.deepEqual(read('MUTE 17 2h - Pump 2 service'), {
      codes: [17],
      lastsMs: 120 * MINUTE,
      reason: 'Pump 2 service',
    });
  });

  it('is not read where anything in it is in doubt', () => {
    for (const text of [
      'MUTE 19',
      'MUTE 17 2',
      'MUTE 17?',
      'MUTE all but 17',
      "Don't mute 17",
      'Muted 17',
      'MUTE 17 0h',
      'MUTE 17 until 14:00',
      'MUTE 17 2h from 14:00',
      'MUTE 17 2h ok?',
    ])
      assert.equal(read(text), undefined, text);
  });

  it('never lasts over a day, whatever follows the word', () => {
    const words = fc.array(
      fc.oneof(fc.constantFrom('17', 'h', 'd', 'min', '.', '1e9'), fc.nat().map(String), fc.string()),
    );
    fc.assert(
      fc.property(words, (rest) => {
        const { lastsMs = 1 } = read(`MUTE ${rest.join(' ')}`) ?? {};
        assert.ok(lastsMs > 0 && lastsMs <= 1440 * MINUTE);
      }),
    );
  });
});
