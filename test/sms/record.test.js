const assert = require('node:assert/strict');
const { failureOf, quote, SmsError } = require('../../dist/src/common/errors');
const { isId, newId } = require('../../dist/src/common/id');
const { advances, isDefinite, isFinal, STATUSES } = require('../../dist/src/sms/status');

describe('ids', () => {
  it('are 20 letters and digits and never repeat, also when the counter wraps', () => {
    const stems = new Set();
    let last = newId();
    for (let count = 0; count < 36 ** 4; count++) {
      const id = newId();
      if (id.startsWith(last.slice(0, 16))) assert.ok(id > last);
      else stems.add(id.slice(0, 16));
      last = id;
    }
    assert.equal(stems.size, 1);
    assert.match(last, /^[a-z][a-z0-9]{19}$/);
    assert.deepEqual([last, `${last}0`, '4100000017', ''].map(isId), [true, false, false, false]);
  });
});

describe('statuses', () => {
  const DEFINITE = ['delivered', 'undelivered', 'expired', 'rejected', 'cancelled'];

  it('are final from the verdict on', () => {
    assert.deepEqual(STATUSES.filter(isDefinite), DEFINITE);
    assert.deepEqual(STATUSES.filter(isFinal), [...DEFINITE, 'unknown']);
  });

  it('never move backwards, and only unknown gives way', () => {
    const after = (from) => STATUSES.filter((to) => advances(from, to));
    assert.deepEqual(after('queued'), ['accepted', 'pending', ...DEFINITE, 'unknown']);
    assert.deepEqual(after('accepted'), ['pending', ...DEFINITE, 'unknown']);
    assert.deepEqual(after('pending'), [...DEFINITE, 'unknown']);
    assert.deepEqual(after('unknown'), DEFINITE);
    assert.deepEqual(DEFINITE.flatMap(after), []);
  });
});

describe('failures', () => {
  it('survive being thrown, and other errors take the fallback code', () => {
    const failure = { code: 'no_credit', message: 'Top up.', permanent: true, providerCode: '35' };
    assert.deepEqual(failureOf(SmsError.from(failure), 'store'), failure);
    assert.deepEqual(failureOf(new Error('Disk full'), 'store'), {
      code: 'store',
      message: 'Disk full',
      permanent: false,
    });
  });

  it('quote a value briefly and on one line', () => {
    assert.deepEqual(
      ['a\nb', 'x'.repeat(41), { key: 'secret' }, [], 5].map((value) => quote(value)),
      ['"a\\nb"', `"${'x'.repeat(40)}…"`, 'an object', 'an array', '5'],
    );
  });
});
