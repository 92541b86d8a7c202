const assert = require('node:assert/strict');
const { InOrder, nextTurn } = require('../../dist/src/common/async');

describe('InOrder', () => {
  it('hands a value on at once, unless an earlier one is still to come', async () => {
    const order = new InOrder();
    const seen = [];
    const never = (value) => new Promise(() => seen.push(value));
    let arrive;
    order.pass('first', never);
    assert.deepEqual(seen, ['first']);
    order.pass(new Promise((resolve) => (arrive = resolve)), never);
    const failed = assert.rejects(order.pass(Promise.reject(new Error('unreadable')), never), /unreadable/);
    order.pass('third', never);
    await nextTurn();
    assert.deepEqual(seen, ['first']);
    arrive('second');
    await order.idle();
    await failed;
    order.pass('fourth', never);
    assert.deepEqual(seen, ['first', 'second', 'third', 'fourth']);
  });
});
