const assert = require('node:assert/strict');
const { nextTurn } = require('../../dist/src/common/async');
const { Slicer } = require('../../dist/src/common/slicer');

describe('Slicer', () => {
  let ran;
  let slicer;
  const give = (...names) => names.forEach((name) => slicer.run(() => (ran += name)));
  beforeEach(() => {
    ran = '';
    slicer = new Slicer(2, 5);
  });

  it('runs a slice at once and another in each turn, with latecomers behind', async () => {
    give(...'abcde');
    assert.equal(ran, 'ab');
    await nextTurn();
    give('f');
    assert.equal(ran, 'abcd');
    await nextTurn();
    assert.equal(ran, 'abcdef');
    await nextTurn();
    give('g');
    assert.equal(ran, 'abcdefg');
  });

  it('runs all that wait when it is flushed, and none of them again', async () => {
    give(...'abcde');
    slicer.flush();
    assert.equal(ran, 'abcde');
    await nextTurn();
    assert.equal(ran, 'abcde');
  });

  it('holds no more than its limit', () => {
    give(...'abcdef');
    assert.equal(ran, 'ab');
    give('g');
    assert.equal(ran, 'abcdefg');
  });
});
