const assert = require('node:assert/strict');
const { asRecipients, LONGEST_RECIPIENTS } = require('../../dist/nodes/alarm/recipients');
const { peopleOf } = require('../../dist/src/alarm/steps');

const ANA = '+34600000010';
const numbersIn = (to) => peopleOf(to, { country: '', now: 0 }).people.map(({ number }) => number);

function read(value) {
  let cuts = 0;
  return { to: asRecipients(value, () => cuts++), cuts };
}

describe("A step's placeholder", () => {
  it('brings people in any kind of list', () => {
    const people = [new Set([{ name: 'Bo' }, 34600000011n]), new Map([['Ana', { number: Buffer.from(`${ANA}\0\0`) }]])];
    assert.deepEqual(read(people), { to: `Bo,34600000011,${ANA}`, cuts: 0 });
  });

  it('is cut between two entries, wherever the limit falls', () => {
    for (let shift = 0; shift <= ANA.length; shift++) {
      const text = ' '.repeat(shift) + `${ANA},`.repeat(1000);
      for (const value of [text, Buffer.from(text), text.split(',')]) {
        const { to, cuts } = read(value);
        assert.deepEqual([numbersIn(to), cuts], [[ANA], 1]);
      }
    }
  });

  it('keeps little of 20 MB', () => {
    const huge = [
      Buffer.alloc(20e6, '7'),
      Buffer.alloc(20e6, 0xff),
      ','.repeat(20e6),
      Array(20e6),
      { name: 'x'.repeat(20e6) },
    ];
    for (const value of huge) {
      const { to, cuts } = read(value);
      assert.deepEqual([to.length < LONGEST_RECIPIENTS + 20, numbersIn(to), cuts], [true, [], 1]);
    }
  });

  it('makes no number of the digits that stand beside a value that was cut', () => {
    assert.deepEqual(numbersIn(`+34600000${read('1'.repeat(20e6)).to}`), []);
  });

  it('takes any amount of padding for no cut', () => {
    assert.deepEqual(read(Buffer.concat([Buffer.from(ANA)], 20e6)), { to: ANA, cuts: 0 });
  });

  it('takes no readings for short codes', () => {
    for (const value of [new Uint16Array([101, 202, 303]), { levels: [101, 202, 303] }, Buffer.from([1, 202, 203, 1])])
      assert.deepEqual(numbersIn(read(value).to), []);
  });
});
