const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { SkippingRig, cleanUp, numbered } = require('../support/rig');

const [SPANISH, SWISS] = ['+34600000010', '+41793026727'];
const recipients = (count) => Array.from({ length: count }, (_, index) => numbered(index));
const arrivals = (fake) => fake.messages.map(({ to }) => to);

/** Hours that begin so many minutes from now, and last two hours. */
function hoursFrom(minutes) {
  const from = (Math.floor(Date.now() / 60_000) + minutes) % 1440;
  return { from, to: (from + 120) % 1440, timeZone: 'UTC' };
}

describe('Routing', () => {
  const keep = cleanUp();
  const fakes = (count) => Promise.all(Array.from({ length: count }, async () => keep(await new FakeSmsc().start())));

  describe('by prefix', () => {
    it("does not let a provider's outage or backlog hold up those that it does not serve", async () => {
      const [home, world] = await fakes(2);
      await home.stop();
      const rig = keep(
        SkippingRig.start(
          { home: [home, { prefixes: '+34' }], world: [world, { exceptPrefixes: '0034' }] },
          { send: {} },
        ),
      );
      await rig.send({ to: [...recipients(100), SWISS] });
      await rig.wait('succeeded');
      await home.start();
      await rig.wait('succeeded', 101);
      assert.deepEqual([arrivals(world), arrivals(home)], [[SWISS], recipients(100)]);
    });

    it("fails a recipient whom nobody serves with no_route, and a refused one with the provider's own cause", async () => {
      const [home, other] = await fakes(2);
      home.fail({ status: 0x0b });
      const rig = keep(
        SkippingRig.start({ home: [home, { prefixes: '+34' }], other: [other, { prefixes: '+33' }] }, { send: {} }),
      );
      await rig.send({ to: [SWISS, SPANISH] });
      assert.deepEqual(
        (await rig.wait('failed', 2)).map(({ error }) => error.code),
        ['no_route', 'invalid_recipient'],
      );
    });

    it('applies edited prefixes to the backlog', async () => {
      const [first, second] = await fakes(2);
      await Promise.all([first.stop(), second.stop()]);
      const rig = keep(SkippingRig.start({ first: [first], second: [second, { prefixes: '+33' }] }, { send: {} }));
      await rig.send({ to: [SPANISH, SWISS, '+447400123456'] });
      await rig.deploy({ first: [first, { prefixes: '+41' }], second: [second, { prefixes: '+34' }] });
      await Promise.all([first.start(), second.start()]);
      await rig.wait('succeeded', 2);
      assert.deepEqual([arrivals(first), arrivals(second)], [[SWISS], [SPANISH]]);
      assert.equal((await rig.wait('failed'))[0].error.code, 'no_route');
    });

    it('names a prefix that is none', async () => {
      const rig = keep(SkippingRig.start({ only: { kind: 'sandbox', prefixes: '+34, Spain' } }, {}));
      assert.match(rig.status('only').error.message, /"Spain" is no prefix/);
    });
  });

  it('spreads the load, keeps each recipient on one provider, and shares out those of one that is down', async () => {
    const all = await fakes(3);
    const rig = keep(SkippingRig.start({ a: [all[0]], b: [all[1]], c: [all[2]] }, { send: { spread: true } }));
    const round = async () => {
      const count = rig.succeeded.length + 300;
      await rig.send({ to: recipients(300) });
      return Object.fromEntries(
        (await rig.wait('succeeded', count)).slice(-300).map(({ to, provider }) => [to, provider]),
      );
    };
    const shareOf = (choices, id) => Object.values(choices).filter((provider) => provider === id).length;
    const first = await round();
    for (const id of 'abc') assert.ok(shareOf(first, id) > 70, id);
    assert.deepEqual(await round(), first);

    await all[0].stop();
    await rig.signalled(() => rig.status('a').state === 'down');
    const without = await round();
    assert.ok(Object.keys(first).every((to) => first[to] === 'a' || without[to] === first[to]));
    for (const id of 'bc') assert.ok(shareOf(without, id) > 120, id);
  });

  describe('by the hours', () => {
    it('holds all but priority messages, says when they are due, and releases them when the hours are edited', async () => {
      const [smsc] = await fakes(1);
      const sendHours = hoursFrom(120);
      const rig = keep(SkippingRig.start({ only: [smsc] }, { send: { sendHours } }));
      await rig.send({ payload: 'offer', smsOptions: { validityMinutes: 0.001 } });
      await rig.send({ payload: 'fire', smsOptions: { priority: true } });
      assert.equal((await rig.wait('succeeded'))[0].text, 'fire');
      const [{ sendAt }] = await rig.query('messages', { status: 'queued' });
      assert.equal((Date.parse(sendAt) / 60_000) % 1440, sendHours.from);
      assert.deepEqual((await rig.query('stats')).nodes, [{ node: 'send', queued: 1, held: 'hours', sendAt }]);
      await rig.deploy(undefined, { send: {} });
      assert.equal((await rig.wait('succeeded', 2))[1].text, 'offer');
    });

    it('sends by itself when they open', async () => {
      const [smsc] = await fakes(1);
      const sendHours = hoursFrom(120);
      const rig = keep(SkippingRig.start({ only: [smsc] }, { send: { sendHours } }));
      await rig.send();
      assert.equal((await rig.query('stats')).nodes[0].held, 'hours');
      rig.clock.jump(2 * 3_600_000);
      await rig.wait('succeeded');
    });

    it('moves a scheduled message into them', async () => {
      const sendHours = hoursFrom(240);
      const rig = keep(SkippingRig.start({ only: { kind: 'sandbox' } }, { send: { sendHours } }));
      await rig.send({ smsOptions: { sendAt: Date.now() + 3_600_000 } });
      assert.equal((Date.parse((await rig.records())[0].sendAt) / 60_000) % 1440, sendHours.from);
    });
  });
});
