const assert = require('node:assert/strict');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { RunningClock, TestClock } = require('./clock');

describe("The tests' clock", () => {
  it('fires timers in order and each at its time, but not one that was called off', async () => {
    const clock = new TestClock(1000);
    const fired = [];
    const note = (name) => () => fired.push(`${name} ${clock.now()}`);
    clock.after(20, note('second'));
    clock.after(20, note('third'));
    clock.after(5, note('never'))();
    clock.after(10, () => void nextTurn().then(() => clock.after(1, note('first'))));
    clock.after(31, note('later'));
    await clock.pass(30);
    assert.deepEqual([fired, clock.elapsed(), clock.nextDue], [['first 1011', 'second 1020', 'third 1020'], 30, 31]);
  });

  it('keeps a step of the wall time from the elapsed time and the timers', async () => {
    const clock = new TestClock(1000);
    const slept = clock.sleep(50);
    clock.step(-400);
    await clock.passUntil(slept);
    assert.deepEqual([clock.now(), clock.elapsed()], [650, 50]);
  });

  it('runs by itself if it is a running one, and skips only while nothing holds it', async () => {
    const clock = new RunningClock();
    await clock.sleep(2);
    let [fired, release] = [false];
    const work = clock.hold(new Promise((resolve) => (release = resolve)));
    const skipMinutes = () => Array.from({ length: 5000 }, () => clock.skip());
    clock.after(120_000, () => (fired = true));
    skipMinutes();
    assert.equal(fired, false);
    release();
    await work;
    skipMinutes();
    assert.equal(fired, true);
  });
});
