const assert = require('node:assert/strict');
const { systemClock } = require('../../dist/src/common/clock');
const { ClockWatch } = require('../../dist/src/store/engine/clock-watch');
const { accountOf, ANA, DAY, errorOf, HOUR, MINUTE, partOf, SECOND } = require('./data');
const { onBothEngines, rule } = require('./engines');

onBothEngines('A step of the clock', () => {
  for (const [name, step] of [
    ['three days ahead', 3 * DAY],
    ['a month ahead', 30 * DAY],
    ['an hour back', -HOUR],
  ]) {
    rule(`${name} leaves a waiting message its validity, and corrects its time`, async (sms) => {
      const [id] = await sms.add({ options: { validityMinutes: 10 } });
      await sms.pass(9 * MINUTE);
      await sms.stepClock(step);
      const { status, queuedAt } = await sms.record(id);
      assert.deepEqual([status, Date.parse(queuedAt)], ['queued', sms.now - 9 * MINUTE]);
      await sms.pass(MINUTE);
      assert.deepEqual(await sms.told(), ['failed expired expired']);
    });

    rule(`${name} lets a wait last as long as it should`, async (sms) => {
      await sms.send({ wait: { until: 'reply', seconds: 3 } });
      await sms.pass(SECOND);
      await sms.stepClock(step);
      await sms.pass(2 * SECOND - 1);
      assert.deepEqual([await sms.told(), await sms.reported()], [[], []]);
      await sms.pass(1);
      assert.deepEqual(await sms.told(), ['failed accepted timeout']);
    });

    rule(`${name} keeps the repeat guard, finished records, checks and inbound parts on time`, async (sms) => {
      const done = await sms.send({ repeatSeconds: 60 });
      await sms.report({ id: done });
      await sms.add({ text: 'In doubt' });
      await sms.attempt(
        { kind: 'doubt', error: errorOf('timeout') },
        { account: accountOf('main', { doubtMs: 5 * SECOND }) },
      );
      await sms.receive(partOf(1, 'one'));
      await sms.stepClock(step);
      assert.equal((await sms.store.takeChecks('main', MINUTE)).nextInMs, 5 * SECOND);
      assert.deepEqual([await sms.status(done), await sms.inbound()], ['delivered', []]);
      const [repeat] = await sms.add({ repeatSeconds: 60 });
      await sms.pass(5 * MINUTE);
      const [later] = await sms.add({ repeatSeconds: 60 });
      assert.deepEqual([await sms.status(repeat), await sms.status(later)], ['rejected', 'queued']);
      assert.deepEqual(
        (await sms.inbound()).map(({ from }) => from),
        [ANA],
      );
    });
  }

  rule('leaves sendAt where it is', async (sms) => {
    const sendAt = sms.now + 3 * DAY + HOUR;
    const [id] = await sms.add({ hold: true, options: { sendAt } });
    await sms.stepClock(3 * DAY);
    await sms.pass(HOUR - 1);
    assert.deepEqual(await sms.claimIds(), []);
    await sms.pass(1);
    assert.deepEqual(await sms.claimIds(), [id]);
  });

  rule('lets an alarm from before a long power cut expire, once the clock learns how long that was', async (sms) => {
    const [old] = await sms.add({ options: { validityMinutes: 60 } });
    await sms.reboot(SECOND);
    const [fresh] = await sms.add({ options: { validityMinutes: 60 } });
    await sms.stepClock(3 * DAY);
    assert.deepEqual([await sms.status(old), await sms.status(fresh)], ['expired', 'queued']);
  });
});

describe('ClockWatch', () => {
  it('takes a reading that was held up for no step', () => {
    let elapsed = 0;
    const watch = new ClockWatch({ ...systemClock, elapsed: () => elapsed });
    watch.read(1_000_000, 0).keep();
    // The process was frozen for 20 s after the database had given its time.
    elapsed = 21_000;
    const slow = watch.read(1_001_000, 1000);
    slow.keep();
    assert.deepEqual([slow.step, watch.read(1_021_000, elapsed).step], [undefined, undefined]);
    assert.equal(watch.read(1_031_000, elapsed).step.byMs, 10_000);
  });
});
