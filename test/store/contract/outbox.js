const assert = require('node:assert/strict');
const { Backlog } = require('../../../dist/src/pipeline/dispatch/backlog');
const { SEED, seeded } = require('../../support/random');
const { ANA, bodyOf, accountOf, errorOf, HOUR, MINUTE, SECOND } = require('../data');
const { rule } = require('../engines');

module.exports = () => {
  for (const [settlement, sizes] of [
    [{ kind: 'accepted', ids: [] }, [2, 0]],
    [{ kind: 'requeue' }, [0, 2]],
  ]) {
    rule(`lets only acceptances pass a claim in the same commit: ${settlement.kind}`, async (sms) => {
      await sms.addMany(6);
      const lanes = (await sms.store.lanes()).map(({ lane }) => lane.id);
      const claim = () => sms.store.claim({ account: accountOf('main'), lanes, maxMarked: 2, rate: 0, dailyLimit: 0 });
      const { messages } = await claim();
      const [first, , second] = await Promise.all([claim(), sms.settle(messages, settlement), claim()]);
      assert.deepEqual([first.messages.length, second.messages.length], sizes);
    });
  }

  rule('hands messages out once, in the order they came', async (sms) => {
    const ids = await sms.addMany(12);
    assert.deepEqual(await sms.claimIds(), ids);
    assert.deepEqual(await sms.claimIds(), []);
    assert.equal(await sms.waiting(), 12);
  });

  rule('applies calls that share a commit in the order they were made', async (sms) => {
    await sms.add();
    const [{ lane }] = await sms.store.lanes();
    const request = { account: accountOf('main'), lanes: [lane.id], maxMarked: 9, rate: 0, dailyLimit: 0 };
    const [, lanes, claim] = await Promise.all([sms.addMany(2), sms.store.lanes(), sms.store.claim(request)]);
    assert.deepEqual(lanes, [{ lane, size: 3 }]);
    assert.equal(claim.messages.length, 3);
  });

  rule('fails a call that cannot be stored, and not those that share its commit', async (sms) => {
    const [id] = await sms.add();
    const results = await Promise.allSettled([sms.add(), sms.add({ id }), sms.add()]);
    assert.deepEqual(
      results.map(({ reason }) => reason?.code),
      [undefined, 'store', undefined],
    );
    assert.equal(await sms.waiting(), 3);
  });

  rule('puts priority messages ahead, across lanes', async (sms) => {
    const priority = { options: { priority: true } };
    const [a, b, c, d] = await sms.add({}, { node: 'other' }, { node: 'other', ...priority }, priority);
    assert.deepEqual(await sms.claimIds(), [c, d, a, b]);
  });

  rule('keeps a lane per node and route, and claims only from those named', async (sms) => {
    const [, , other] = await sms.add({}, {}, { node: 'other' }, { route: ['spare'] });
    const lanes = await sms.store.lanes();
    assert.deepEqual(lanes.map(({ lane, size }) => `${lane.node} ${lane.route} ${size}`).sort(), [
      'other main,spare 1',
      'send main,spare 2',
      'send spare 1',
    ]);
    assert.equal(sms.signals.flatMap((signal) => signal.lanes).length, 3);
    assert.deepEqual(await sms.claimIds({ lanes: [lanes.find(({ lane }) => lane.node === 'other').lane.id] }), [other]);
  });

  rule('calls a lane drained only when nothing ready is left in it', async (sms) => {
    await sms.addMany(3);
    assert.deepEqual((await sms.claim({ maxMarked: 2 })).drained, []);
    assert.equal((await sms.claim()).drained.length, 1);
  });

  rule('keeps the order over many lanes, though each claim looks only at the first few', async (sms) => {
    const [random, backlog, window] = [seeded(SEED), new Backlog(sms.store), 6];
    const waiting = { priority: [], normal: [] };
    const add = async (runs) => {
      const bodies = Array.from({ length: runs }, () => {
        const body = { node: `node ${random.below(40)}`, options: { priority: random.chance(0.1) } };
        return Array.from({ length: random.pick([1, 1, 1, 3, 12]) }, () => body);
      }).flat();
      const ids = await sms.add(...bodies);
      bodies.forEach(({ options }, index) => waiting[options.priority ? 'priority' : 'normal'].push(ids[index]));
    };
    await add(60);

    for (let round = 0; waiting.priority.length + waiting.normal.length > 0; round++) {
      assert.ok(round < 500, 'the claims make no headway');
      if (round < 20 && random.chance(0.3)) await add(2);
      if (random.chance(0.3) && waiting.normal.length > 0) {
        const [id] = waiting.normal.splice(random.below(Math.min(10, waiting.normal.length)), 1);
        await sms.store.withdraw({ id }, 'cancelled', errorOf('cancelled'));
      }
      const changed = sms.signals.splice(0).flatMap((signal) => signal.lanes);
      for (const lane of changed) backlog.markReady(lane);
      const { lanes, before, learn } = backlog.firstLanes(window, () => true);
      assert.ok(lanes.length <= window + changed.length);
      const claim = await sms.claim({ lanes: lanes.map(({ id }) => id), before, maxMarked: window });
      assert.ok(learn(claim) || claim.messages.length > 0);
      for (const { body } of claim.messages) assert.equal(body.id, waiting.priority.shift() ?? waiting.normal.shift());
      await sms.settle(claim.messages, { kind: 'accepted', ids: [] });
    }
    assert.equal(await sms.waiting(), 0);
  });

  rule('marks no more parts than allowed, per provider, until some are settled', async (sms) => {
    await sms.addMany(9, { parts: 2 });
    const { messages } = await sms.claim({ maxMarked: 5 });
    assert.equal(messages.length, 2);
    assert.deepEqual(await sms.claimIds({ maxMarked: 5 }), []);
    assert.equal((await sms.claimIds({ maxMarked: 5, account: accountOf('spare') })).length, 2);
    await sms.settle(messages.slice(0, 1), { kind: 'accepted', ids: [] });
    assert.equal((await sms.claimIds({ maxMarked: 5 })).length, 1);
  });

  rule('lets a message with more parts than the limit go alone', async (sms) => {
    const [long] = await sms.add({ parts: 9 }, {});
    assert.deepEqual(await sms.claimIds({ maxMarked: 2 }), [long]);
  });

  rule('records an acceptance and tells the send node', async (sms) => {
    const [id] = await sms.add({ options: { ref: 'order-7' }, origin: { payload: 1 } });
    const queuedAt = new Date(sms.now).toISOString();
    await sms.pass(SECOND);
    const price = { amount: 0.04, currency: 'EUR' };
    await sms.attempt({ kind: 'accepted', ids: ['A1'], from: 'Plant', price, raw: { code: 0 } });
    const record = {
      ...{ id, to: ANA, from: 'Plant', text: 'Pump 3 stopped', encoding: 'gsm7', parts: 1, status: 'accepted' },
      ...{ final: false, provider: 'Provider main', providerId: 'A1', attempts: 1, maybeDuplicate: false, price },
      ...{ queuedAt, sentAt: new Date(sms.now).toISOString(), ref: 'order-7', raw: { code: 0 } },
    };
    assert.deepEqual(await sms.outcomes(), [{ ok: true, sms: record, channel: 'send', origin: { payload: 1 } }]);
    assert.deepEqual(await sms.record(id), record);
    assert.deepEqual(await sms.store.lanes(), []);
  });

  rule('tells of a message that was refused on sight, or by the provider', async (sms) => {
    await sms.add({ error: errorOf('invalid_text') }, {});
    await sms.attempt({ kind: 'fail', error: errorOf('blocked'), attempted: true });
    assert.deepEqual(await sms.told(), ['failed rejected invalid_text', 'failed rejected blocked']);
    assert.equal(await sms.waiting(), 0);
  });

  rule('gives a requeued message its place back, and counts only real attempts', async (sms) => {
    const ids = await sms.addMany(2);
    await sms.attempt({ kind: 'requeue' }, { maxMarked: 1 });
    await sms.attempt({ kind: 'requeue', attempted: true, error: errorOf('throttled') }, { maxMarked: 1 });
    const { messages } = await sms.claim();
    assert.deepEqual(
      messages.map(({ body, attempts, refusals }) => [body.id, attempts, refusals]),
      [
        [ids[0], 1, 1],
        [ids[1], 0, undefined],
      ],
    );
  });

  rule('moves a message that a provider refused to a lane that skips it', async (sms) => {
    await sms.add();
    await sms.attempt({ kind: 'requeue', provider: 'skip', error: errorOf('no_credit') });
    const lanes = await sms.store.lanes();
    assert.deepEqual(
      lanes.map(({ lane, size }) => [lane.skip, size]),
      [[['main'], 1]],
    );
    assert.deepEqual(sms.signals.at(-1).lanes, [lanes[0].lane]);
    assert.deepEqual((await sms.claim()).messages[0].skip, ['main']);
  });

  rule('hands the accepted parts of a long message back to the same account only', async (sms) => {
    const progress = { reference: 9, ids: ['a1', null] };
    await sms.add({ parts: 2 });
    await sms.attempt({ kind: 'requeue', attempted: true, progress });
    assert.deepEqual((await sms.attempt({ kind: 'requeue' }))[0].progress, progress);
    assert.equal((await sms.claim({ account: accountOf('spare') })).messages[0].progress, undefined);
  });

  rule('holds a message until its sendAt, and counts its validity from then', async (sms) => {
    const [id] = await sms.add({ hold: true, options: { sendAt: sms.now + HOUR, validityMinutes: 5 } });
    await sms.pass(HOUR - 1);
    assert.deepEqual(await sms.claimIds(), []);
    assert.equal(await sms.waiting(), 1);
    await sms.pass(1);
    assert.equal(sms.signals.at(-1).lanes.length, 1);
    assert.deepEqual(await sms.claimIds(), [id]);
  });

  rule('holds a refused message aside while others pass it', async (sms) => {
    const [first, second] = await sms.addMany(2);
    await sms.attempt({ kind: 'requeue', holdMs: 1500.5 }, { maxMarked: 1 });
    assert.deepEqual(await sms.claimIds(), [second]);
    await sms.pass(1501);
    assert.deepEqual(await sms.claimIds(), [first]);
  });

  rule('expires what waited too long, naming what stood in its way', async (sms) => {
    await sms.add({ options: { validityMinutes: 2 } });
    await sms.attempt({ kind: 'requeue', error: errorOf('unreachable') });
    await sms.pass(2 * MINUTE - 1);
    assert.deepEqual(await sms.told(), []);
    await sms.pass(1);
    assert.deepEqual(await sms.told(), ['failed expired expired']);
    assert.match((await sms.outcomes())[0].sms.error.message, /unreachable/);
    assert.deepEqual(await sms.claimIds(), []);
  });

  rule('leaves a message that expires while it is being submitted to its settlement', async (sms) => {
    await sms.addMany(3, { options: { validityMinutes: 1 } });
    const { messages } = await sms.claim();
    await sms.pass(2 * MINUTE);
    assert.deepEqual(await sms.told(), []);
    const settlements = [{ kind: 'accepted', ids: [] }, { kind: 'requeue' }, { kind: 'expire' }];
    await sms.settle(messages, () => settlements.shift());
    assert.deepEqual(await sms.told(), ['ok accepted', 'failed expired expired', 'failed expired expired']);
  });

  rule('withdraws a waiting or held message, but none that is being submitted or sent', async (sms) => {
    const sent = await sms.send();
    const ids = await sms.add({}, {}, { hold: true, options: { sendAt: sms.now + HOUR } });
    await sms.claim({ maxMarked: 1 });
    const counts = [];
    for (const id of [sent, ...ids, ids[1], bodyOf().id, 'nonsense'])
      counts.push(await sms.store.withdraw({ id }, 'cancelled', errorOf('blocked')));
    assert.deepEqual(counts, [0, 0, 1, 1, 0, 0, 0]);
    assert.deepEqual(await sms.told(), ['ok accepted', 'failed cancelled blocked', 'failed cancelled blocked']);
    assert.deepEqual(await sms.claimIds(), []);
  });

  rule('withdraws a lane in stretches', async (sms) => {
    await sms.addMany(600);
    const [{ lane }] = await sms.store.lanes();
    const withdraw = () => sms.store.withdraw({ lane: lane.id }, 'rejected', errorOf('no_route'));
    const first = await withdraw();
    assert.ok(first > 0 && first < 600);
    assert.equal(first + (await withdraw()), 600);
    assert.equal((await sms.told()).length, 600);
    assert.equal(await sms.waiting(), 0);
  });
};
