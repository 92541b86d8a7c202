const assert = require('node:assert/strict');
const { nextTurn } = require('../../dist/src/common/async');
const { SmsError } = require('../../dist/src/common/errors');
const { Job, retry } = require('../../dist/src/common/job');

describe('Background work', () => {
  let errors;
  let timers;
  let host;
  beforeEach(() => {
    [errors, timers] = [[], []];
    const after = (_ms, fire) => {
      timers.push(fire);
      return () => {};
    };
    host = { clock: { elapsed: () => 0, after }, log: { error: (text) => errors.push(text) } };
  });

  /** Work that fails with each of these in turn; it succeeds for `undefined`, and once they are used up. */
  const failingWith = (causes) => async () => {
    const cause = causes.shift();
    if (cause) throw cause;
  };

  async function runOut() {
    for (await nextTurn(); timers.length > 0; await nextTurn()) timers.shift()();
  }

  const causes = () => errors.map((text) => /^Sweeping failed \((\w+)/.exec(text)[1]);

  it('logs each error once, tries again, and logs it anew after a success', async () => {
    const [first, second] = [new TypeError('first'), new Error('second')];
    const pending = [first, first, second, first, undefined, first];
    const job = new Job(host, 'Sweeping', failingWith(pending));
    job.run();
    await runOut();
    assert.deepEqual([causes(), pending], [['first', 'second'], [first]]);
    job.run();
    await runOut();
    assert.deepEqual(causes(), ['first', 'second', 'first']);
  });

  it("leaves the store's failures to the store, which logs them once for all", async () => {
    const pending = [new SmsError('store', 'full'), new SmsError('auth', 'denied'), new Error('denied')];
    const done = retry(host, 'Sweeping', failingWith(pending));
    await runOut();
    await done;
    assert.deepEqual([causes(), pending], [['denied'], []]);
  });
});
