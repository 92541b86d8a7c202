const assert = require('node:assert/strict');
const { nextWake, shiftTimes, wake } = require('../../dist/src/outbox/deadlines');
const { laneOf } = require('../../dist/src/outbox/lane');
const { initialState, Message } = require('../../dist/src/outbox/message');
const { Desk, stepsOf } = require('./alarms/desk');
const { accountOf, ANA, bodyOf, DAY, errorOf, MINUTE, receivingOf, SECOND } = require('./data');
const { onBothEngines, rule } = require('./engines');

const ACCEPTED = { kind: 'accepted', ids: [] };
const ALERT = { urgency: 'alert' };
const QUESTION = { wait: { until: 'reply', seconds: 3600 } };

describe('An urgent text', () => {
  it('has a lane of its own, and leaves the ids of the others as they were released', () => {
    const ids = [undefined, 'alert', 'notice'].map((urgency) => laneOf({ node: 'n', route: ['p'], urgency }).id);
    assert.deepEqual([ids[0], new Set(ids).size], [224119393612493, 3]);
  });

  it('skips providers until its time, which follows the clock', () => {
    const state = { ...initialState(), skip: ['main'], skipUntil: MINUTE };
    const text = new Message(1, bodyOf({ queuedAt: 0 }), state, '{}', null);
    shiftTimes(text, DAY);
    assert.equal(nextWake(text, DAY), DAY + MINUTE);
    wake(text, DAY + MINUTE - 1);
    assert.deepEqual(state.skip, ['main']);
    wake(text, DAY + MINUTE);
    assert.equal(state.skip, undefined);
  });
});

onBothEngines('Urgent texts', () => {
  rule('go before priority messages if they are alerts', async (sms) => {
    const [priority, notice, alert] = await sms.add({ options: { priority: true } }, { urgency: 'notice' }, ALERT);
    assert.deepEqual(await sms.claimIds(), [alert, priority, notice]);
  });

  rule('are spared by a withdrawal of all the rest, also those of older releases', async (sms) => {
    const ids = await sms.add({}, { alarm: {} });
    const [{ lane }] = await sms.store.lanes();
    await sms.store.withdrawMatching(
      lane.id,
      { sparesAlarms: true },
      { status: 'cancelled', error: errorOf('blocked') },
    );
    assert.deepEqual(await Promise.all(ids.map((id) => sms.status(id))), ['cancelled', 'queued']);
  });

  rule('do not back off for longer after a start with the clock behind', async (sms) => {
    const [id] = await sms.add(ALERT);
    await sms.attempt({ kind: 'requeue', holdMs: SECOND });
    await sms.reboot(-30 * DAY);
    assert.deepEqual(await sms.claimIds(), [id]);
  });

  rule('are no orphans while they skip a provider, and then go through it', async (sms) => {
    await new Desk(sms).with({ node: 'skipping', route: ['main', 'spare'], steps: stepsOf('Ana') }).raise('pump');
    await sms.attempt({ kind: 'fail', error: errorOf('provider_error'), attempted: true });
    const [{ lane }] = await sms.store.lanes();
    const withdrawn = await sms.store.withdraw(
      { lane: lane.id, sparesLapsingSkips: true },
      'rejected',
      errorOf('no_route'),
    );
    assert.deepEqual([lane.skip, withdrawn], [['main'], 0]);
    await sms.pass(MINUTE);
    assert.deepEqual(
      (await sms.store.lanes()).map((entry) => entry.lane.skip),
      [[]],
    );
  });

  describe('past the daily limit', () => {
    const LIMITS = { dailyLimit: 1, alarmReserve: 8 };
    const keyed = (...reserveKeys) => ({ ...ALERT, reserveKeys });

    /** Gives what bars each of these texts, once the limit itself is spent. */
    async function barsOf(sms, bodies, settlement = ACCEPTED, account = accountOf('main')) {
      await sms.add(...bodies);
      const refusal = { kind: 'fail', error: errorOf('daily_limit') };
      const claimed = await sms.attempt(({ barred }) => (barred ? refusal : settlement), { ...LIMITS, account });
      return claimed.map(({ barred }) => barred ?? 'goes');
    }

    beforeEach(function () {
      return this.sms.send();
    });

    rule('leave the reserve to alerts, and to the texts of older releases', async (sms) => {
      const bars = await barsOf(sms, [{ alarm: {}, urgency: 'notice' }, { alarm: {} }, {}]);
      assert.deepEqual(bars, ['daily_limit', 'goes', 'daily_limit']);
    });

    rule('give one key a quarter of it, each day', async (sms) => {
      assert.deepEqual(await barsOf(sms, [keyed('a'), keyed('a'), keyed('a')]), ['goes', 'goes', 'reserve_share']);
      const later = [keyed('a'), keyed('a', 'b'), { ...keyed('fire'), parts: 3 }];
      assert.deepEqual(await barsOf(sms, later), ['reserve_share', 'goes', 'goes']);
      await sms.pass(DAY);
      assert.deepEqual(await barsOf(sms, [keyed('a'), keyed('a'), keyed('a')]), ['goes', 'goes', 'goes']);
    });

    rule('charge a key nothing for attempts that cost nothing', async (sms) => {
      await barsOf(sms, [keyed('a'), keyed('a')], { kind: 'fail', error: errorOf('auth'), attempted: true });
      await sms.add({ ...keyed('a'), route: ['main'] });
      const account = accountOf('main', { doubtMs: SECOND });
      const [{ seq }] = await sms.attempt({ kind: 'doubt', error: errorOf('timeout') }, { ...LIMITS, account });
      await sms.store.resolveDoubts([{ seq, attempts: 1, neverArrived: true }]);
      assert.deepEqual(await barsOf(sms, [keyed('a'), keyed('a')]), ['goes', 'goes', 'reserve_share']);
    });
  });
});

onBothEngines('A reply and the clock', () => {
  for (const [when, run, elapsed, wallMs, counts] of [
    ['before the write, though the wall says after', 'one', 99, 60_000, false],
    ['after the write, though the wall says before', 'one', 101, -60_000, true],
    ['after the write by the wall, in another run', 'other', 99, 1, true],
  ]) {
    rule(`${counts ? 'counts' : 'does not count'} if it came ${when}`, async (sms) => {
      const [id] = await sms.add(QUESTION);
      const { messages } = await sms.claim();
      const events = [{ type: 'inbound', from: ANA, text: 'OK' }];
      const arrival = { arrivedAt: sms.now + wallMs, arrivedTick: { run, elapsed } };
      await sms.store.receive([{ account: receivingOf('main'), events, ...arrival }]);
      await sms.settle(messages, { ...ACCEPTED, writtenAt: sms.now, writtenTick: { run: 'one', elapsed: 100 } });
      assert.equal((await sms.record(id)).reply?.text, counts ? 'OK' : undefined);
    });
  }

  rule(
    'answers in turn what was sent since a start with the clock behind, just before it, and long ago',
    async (sms) => {
      const question = { wait: { until: 'reply', seconds: 10 * 86_400 } };
      const oldest = await sms.send(question, ['p1']);
      await sms.pass(4 * DAY);
      const before = await sms.send(question, ['p2']);
      await sms.reboot(-3 * DAY);
      const since = await sms.send(question, ['p3']);
      for (let times = 0; times < 3; times++) await sms.reply(ANA, 'OK');
      assert.deepEqual(
        (await sms.inbound()).map(({ inReplyTo }) => inReplyTo),
        [since, before, oldest],
      );
    },
  );
});
