const assert = require('node:assert/strict');
const { SmsError } = require('../../dist/src/common/errors');
const { CommandQueue } = require('../../dist/src/pipeline/alarms/command-queue');
const { TestClock } = require('../support/clock');

describe('Changes of alarms that wait for the store', () => {
  let clock, queue, stored, live, answers, obstacle;

  beforeEach(() => {
    [clock, stored, live, answers, obstacle] = [new TestClock(), [], new Set(), {}, undefined];
    const commandAlarms = async (_, commands) => {
      await obstacle?.();
      stored.push(...commands);
      return commands.map(() => 'done');
    };
    const deps = {
      clock,
      log: { info() {}, warn() {}, error() {} },
      store: { isOpen: true, commandAlarms },
      live: { release: (id) => live.delete(id) },
      statusChanged() {},
    };
    queue = new CommandQueue(deps, () => undefined);
  });

  let ids = 0;
  /** Each of `changes` is like `raise pump`. */
  function ask(changes, times = 1) {
    const count = (answer) => (answers[answer] = (answers[answer] ?? 0) + 1);
    for (let turn = 0; turn < times; turn++) {
      for (const [action, key] of changes.map((change) => change.split(' '))) {
        const id = action === 'raise' ? String(ids++) : undefined;
        if (id) live.add(id);
        queue.add('alarm', { node: 'alarm', key, action, id }).then(count, ({ code }) => count(code));
      }
    }
    return clock.settle();
  }

  const goAway = () => (obstacle = () => Promise.reject(new SmsError('store', 'PostgreSQL is away.')));
  const comeBack = () => ((obstacle = undefined), clock.pass(1000));
  const changes = () => stored.map(({ action, key }) => `${action} ${key}`);
  const raises = () => stored.reduce((sum, { action, repeats = 0 }) => sum + (action === 'raise') * (repeats + 1), 0);

  it('are merged where they repeat, so that another alarm is not refused', async () => {
    goAway();
    await ask(['raise pump'], 50_001);
    await ask(['raise fire', 'clear pump', 'clear pump']);
    assert.deepEqual([answers, live.size], [{ store: 50_004 }, 2]);
    await comeBack();
    assert.deepEqual([changes(), stored[0].repeats], [['raise pump', 'raise fire', 'clear pump'], 50_000]);
  });

  it('keep the worse of two raises that are merged, with its text', async () => {
    const raise = (text, severity) =>
      queue.add('alarm', { node: 'alarm', key: 'tank', action: 'raise', id: text, text, severity });
    await Promise.all([raise('High', 'warning'), raise('Overflow'), raise('High again', 'warning'), clock.settle()]);
    assert.deepEqual(
      stored.map(({ text, severity, repeats }) => [text, severity, repeats]),
      [['Overflow', undefined, 2]],
    );
  });

  for (const ending of ['clear', 'take']) {
    it(`keep a short tail of a key that goes from raise to ${ending} without end`, async () => {
      const turn = ['raise pump', `${ending} pump`];
      goAway();
      await ask(['raise door']);
      await ask(turn, 1000);
      await ask(['raise pump', 'raise fire']);
      await comeBack();
      assert.deepEqual(changes(), ['raise door', ...turn, ...turn, ...turn, 'raise pump', 'raise fire']);
      assert.deepEqual([raises(), live.size, answers], [1003, 6, { store: 2003 }]);
    });
  }

  it('leave room for another alarm while the store is silent, and every caller is answered', async () => {
    const silence = clock.sleep(1000);
    obstacle = () => silence;
    await ask(['raise pump']);
    await ask(['raise pump', 'clear pump'], 25_001);
    await ask(['raise fire']);
    await comeBack();
    await clock.passUntil(queue.idle());
    assert.deepEqual(changes().slice(-2), ['clear pump', 'raise fire']);
    assert.deepEqual([raises(), answers.done + answers.unchanged], [25_003, 50_004]);
  });

  it('keep every turn while the store works', async () => {
    await ask(['raise pump', 'raise pump', 'clear pump'], 10);
    assert.deepEqual([stored.length, raises(), answers], [20, 20, { done: 20, unchanged: 10 }]);
  });
});
