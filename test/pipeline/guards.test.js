const assert = require('node:assert/strict');
const { nextNoon } = require('../support/clock');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { SkippingRig, cleanUp, numbered } = require('../support/rig');

const PHONE = '+34600000010';
const recipients = (count, from = 0) => Array.from({ length: count }, (_, index) => numbered(from + index));
const codes = (records) => records.map(({ error }) => error.code);

describe('guards', () => {
  const keep = cleanUp();

  async function setUp(settings, node = {}, options = undefined) {
    const smsc = keep(await new FakeSmsc().start());
    const times = [];
    const rig = keep(SkippingRig.start({ only: [smsc, settings] }, { send: node, other: node }, options));
    smsc.fail({ when: () => void times.push(rig.clock.now()) });
    return { smsc, times, rig };
  }

  async function restart(rig) {
    await rig.stop();
    rig.start();
  }

  describe('rate', () => {
    it('counts parts, and lets no message go before its slot', async () => {
      const { rig, times } = await setUp({ rate: 40 });
      await rig.ready('only');
      const start = rig.clock.now();
      await rig.send({ to: recipients(20), payload: 'x'.repeat(200) });
      await rig.wait('succeeded', 20);
      times.forEach((time, part) =>
        assert.ok(time - start >= Math.floor(part / 2) * 50 - 2, `part ${part} at ${time - start} ms`),
      );
    });

    it('is not reset by a restart', async () => {
      const { rig, times } = await setUp({ rate: 1 });
      const start = rig.clock.now();
      await rig.send({ payload: 'x'.repeat(200) });
      await rig.wait('succeeded');
      await restart(rig);
      await rig.send();
      await rig.wait('succeeded', 2);
      assert.ok(times[2] - start >= 1998);
    });
  });

  describe('dailyLimit', () => {
    it('counts parts over restarts, refuses the rest, and says so once', async () => {
      const { smsc, rig } = await setUp({ dailyLimit: 5 }, {}, { startAt: nextNoon() });
      await rig.send({ payload: 'x'.repeat(400) });
      await rig.wait('succeeded');
      await restart(rig);
      await rig.send({ to: recipients(50) });
      assert.deepEqual(codes(await rig.wait('failed', 48)), Array(48).fill('daily_limit'));
      assert.equal(smsc.submits.length, 5);
      assert.equal(rig.log.filter((line) => /daily limit/.test(line)).length, 1);
    });

    it('does not count what the provider refused', async () => {
      const { smsc, rig } = await setUp({ dailyLimit: 1 }, {}, { startAt: nextNoon() });
      smsc.fail({ status: 0x0b });
      await rig.send();
      await rig.wait('failed');
      await rig.send();
      await rig.wait('succeeded');
    });

    it("hands over to a fallback, up to that one's own limit", async () => {
      const [first, second] = [keep(await new FakeSmsc().start()), keep(await new FakeSmsc().start())];
      const rig = keep(
        SkippingRig.start(
          { first: [first, { dailyLimit: 2 }], second: [second, { dailyLimit: 3 }] },
          { send: {} },
          { startAt: nextNoon() },
        ),
      );
      await rig.send({ to: recipients(100) });
      assert.deepEqual(codes(await rig.wait('failed', 95)), Array(95).fill('daily_limit'));
      assert.deepEqual([first.submits.length, second.submits.length], [2, 3]);
    });
  });

  describe('repeatSeconds', () => {
    it('refuses the same text to the same number from the same node, over restarts', async () => {
      const { rig } = await setUp({}, { repeatSeconds: 600 });
      await Promise.all([rig.send(), rig.send()]);
      await rig.wait('succeeded');
      await rig.wait('failed');
      await restart(rig);
      await Promise.all([
        rig.send({ to: '0034 600 000 010' }),
        rig.send({ payload: 'Other' }),
        rig.send({ to: numbered(1) }),
        rig.send({}, 'other'),
      ]);
      await rig.wait('succeeded', 4);
      assert.deepEqual(codes(await rig.wait('failed', 2)), ['duplicate', 'duplicate']);
    });

    it('lets the text through again once the time has passed', async () => {
      const { rig } = await setUp({}, { repeatSeconds: 0.3 });
      await rig.until(async () => {
        await rig.send();
        return rig.succeeded.length >= 2;
      });
      const [first, second] = rig.succeeded.map(({ sms }) => Date.parse(sms.queuedAt));
      assert.ok(second - first >= 300);
    });

    it('does not let a message that failed silence the next', async () => {
      const { smsc, rig } = await setUp({}, { repeatSeconds: 600 });
      smsc.fail({ status: 0x45 });
      await rig.send();
      await rig.wait('failed');
      await rig.send();
      await rig.wait('succeeded');
    });
  });

  it('sends a priority message ahead of a backlog, and the rest in order across nodes', async () => {
    const { smsc, rig } = await setUp();
    await smsc.stop();
    for (const index of [0, 1, 2]) await rig.send({ to: recipients(30, index * 30) }, index === 1 ? 'other' : 'send');
    await rig.send({ smsOptions: { priority: true } });
    await restart(rig);
    await smsc.start();
    await rig.wait('succeeded', 91);
    assert.deepEqual(
      smsc.messages.map(({ to }) => to),
      [PHONE, ...recipients(90)],
    );
  });

  describe('sendAt', () => {
    it('is held in the outbox over a restart, without holding up others', async () => {
      const { smsc, rig, times } = await setUp();
      const sendAt = rig.clock.now() + 2000;
      await rig.send({ payload: 'later', smsOptions: { sendAt } });
      await restart(rig);
      await rig.send({ payload: 'now' });
      await rig.wait('succeeded', 2);
      assert.ok(times[smsc.messages.findIndex(({ text }) => text === 'later')] >= sendAt);
      assert.deepEqual(
        smsc.submits.map((submit) => submit.schedule_delivery_time),
        ['', ''],
      );
    });

    it('goes to a provider that schedules dependably, and is held if a fallback that does not takes over', async () => {
      const [infobip, smsc] = [keep(await new FakeInfobip().start()), keep(await new FakeSmsc().start())];
      const rig = keep(SkippingRig.start({ infobip: [infobip], smsc: [smsc] }, { send: {} }));
      await rig.send({ smsOptions: { sendAt: rig.clock.now() + 3_600_000 } });
      await rig.wait('succeeded');
      assert.ok(infobip.bodies[0].options.schedule.sendAt);

      await infobip.stop();
      const sendAt = rig.clock.now() + 500;
      await rig.send({ smsOptions: { sendAt } });
      const [, sms] = await rig.wait('succeeded', 2);
      assert.ok(Date.parse(sms.sentAt) >= sendAt);
      assert.equal(sms.provider, 'smsc');
    });

    it('can be cancelled, and then sent again by hand', async () => {
      const { smsc, rig } = await setUp();
      await rig.send({ topic: 'kept', smsOptions: { sendAt: rig.clock.now() + 3_600_000 } });
      const [sms] = await rig.records();
      assert.equal((await rig.editor.cancel(sms.id)).status, 'cancelled');
      assert.equal((await rig.wait('failed'))[0].status, 'cancelled');
      await assert.rejects(rig.editor.cancel(sms.id), /cancelled already/);
      assert.deepEqual(smsc.submits, []);

      const id = await rig.editor.resend(sms.id);
      await rig.wait('succeeded');
      assert.deepEqual([rig.succeeded[0].sms.id, rig.succeeded[0].topic], [id, 'kept']);
    });
  });

  it('refuses what exceeds the queue limit, and makes room when the backlog is cleared', async () => {
    const { smsc, rig } = await setUp({}, {}, { store: { maxQueued: 700 } });
    await smsc.stop();
    await rig.send({ to: recipients(702) });
    const refused = await rig.wait('failed', 2);
    assert.deepEqual(
      refused.map(({ to, error }) => [to, error.code]),
      recipients(2, 700).map((to) => [to, 'queue_full']),
    );
    assert.equal(await rig.editor.cancelAll(), 700);
    await rig.wait('failed', 702);
    await rig.send();
    assert.equal(await rig.waiting(), 1);
  });

  describe('opt-out', () => {
    async function say({ smsc, rig }, text) {
      const count = rig.inbound.length + 1;
      smsc.inbound({ from: PHONE, to: '5000', text });
      await rig.wait('inbound', count);
    }

    async function outcome({ rig }) {
      const count = rig.all.length + 1;
      await rig.send();
      await rig.signalled(() => rig.all.length >= count);
      return rig.all.at(-1).sms.error?.code ?? 'sent';
    }

    it('follows STOP and START in any case, language and punctuation, over restarts', async () => {
      const bench = await setUp({ optOut: true });
      for (const [text, expected] of [
        ['stop the pump', 'sent'],
        [' Stop. ', 'opted_out'],
        ['start', 'sent'],
        ['¡BAJA!', 'opted_out'],
        ['"Alta"', 'sent'],
      ]) {
        await say(bench, text);
        await restart(bench.rig);
        assert.equal(await outcome(bench), expected, text);
      }
    });

    it('takes its words from the settings, and is off by default', async () => {
      const bench = await setUp();
      await say(bench, 'STOP');
      assert.equal(await outcome(bench), 'sent');
      await bench.rig.deploy({ only: [bench.smsc, { optOut: true, stopWords: 'no más' }] });
      await say(bench, 'STOP');
      assert.equal(await outcome(bench), 'sent');
      await say(bench, 'NO MAS');
      assert.equal(await outcome(bench), 'opted_out');
    });

    it('stops what was already waiting', async () => {
      const bench = await setUp({ optOut: true });
      await bench.smsc.stop();
      await bench.rig.send();
      await bench.rig.query('optOut', PHONE);
      await bench.smsc.start();
      assert.deepEqual(codes(await bench.rig.wait('failed')), ['opted_out']);
    });
  });
});
