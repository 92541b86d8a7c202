const assert = require('node:assert/strict');
const values = require('../../dist/src/common/values');

const { booleanOf, compact, listOf, numberOf, objectOf, stringOf } = values;

describe('value pickers', () => {
  it('objectOf gives an empty object for anything else', () => {
    assert.deepEqual([{ a: 1 }, [1], null, 'a'].map(objectOf), [{ a: 1 }, {}, {}, {}]);
  });

  it('listOf wraps a lone item and empties a blank', () => {
    assert.deepEqual([[1], 0, { a: 1 }, '\n ', null, undefined].map(listOf), [[1], [0], [{ a: 1 }], [], [], []]);
  });

  it('stringOf trims, and has nothing for blanks and structures', () => {
    assert.deepEqual([' a ', 0].map(stringOf), ['a', '0']);
    for (const value of [' ', null, {}, ['a'], true]) assert.equal(stringOf(value), undefined);
  });

  it('numberOf never turns a blank into zero', () => {
    assert.deepEqual([' 0.04 ', 0, '-1'].map(numberOf), [0.04, 0, -1]);
    for (const value of ['', ' ', null, [], 'x', 'Infinity', false]) assert.equal(numberOf(value), undefined);
  });

  it('booleanOf reads only true and false', () => {
    assert.deepEqual([false, ' TRUE ', 'false', '', 0].map(booleanOf), [false, true, false, undefined, undefined]);
  });

  it('compact drops only what is undefined', () => {
    assert.deepEqual(compact({ a: undefined, b: false, c: '', d: null }), { b: false, c: '', d: null });
  });
});
