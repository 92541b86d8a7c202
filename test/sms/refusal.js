const assert = require('node:assert/strict');
const fc = require('fast-check');
const { SmsError } = require('../../dist/src/common/errors');

/** Any value that a flow could hand over, with odd strings well represented. */
const anyValue = fc.oneof(
  fc.anything({ withBigInt: true, withDate: true, withMap: true, withTypedArray: true, withNullPrototype: true }),
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'0001479+ (),.;-e/:TZ\ud83d٣') }),
  fc.constantFrom(Symbol('x'), () => 1, '__proto__', 'constructor'),
);

function assertRefused(read, code, message) {
  assert.throws(read, (error) => {
    assert.ok(error instanceof SmsError, error);
    assert.equal(error.code, code);
    assert.match(error.message, message);
    return true;
  });
}

/** The result, or undefined for a refusal. Any other error fails the test. */
function unlessRefused(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof SmsError) return undefined;
    throw error;
  }
}

module.exports = { anyValue, assertRefused, unlessRefused };
