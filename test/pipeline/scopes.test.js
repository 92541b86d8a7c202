const assert = require('node:assert/strict');
const { nextNoon } = require('../support/clock');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeJasmin } = require('../support/fake-jasmin');
const { FakeSmsc } = require('../support/fake-smsc');
const { SkippingRig, cleanUp, numbered } = require('../support/rig');
const { until } = require('../support/wait');

const GOOD = '+34600000010';
const isSend = ({ method, path }) => method === 'POST' || path === '/send';
const recipients = (count) => Array.from({ length: count }, (_, index) => numbered(index));

const PORTAL_PAGE = { type: 'text/html', body: '<html><title>Guest Wi-Fi</title></html>' };
const NO_CREDIT = {
  status: 402,
  type: 'application/json',
  body: '{"errorCode":"E402","description":"Not enough credits"}',
};

describe('A failure holds up no more than its scope', () => {
  const keep = cleanUp();
  const started = async (fake) => keep(await fake.start());

  describe('the recipient', () => {
    for (const [name, stuck] of [
      ['one number', Array(10).fill(numbered(0))],
      ['300 numbers', recipients(300)],
    ]) {
      it(`lets a good message pass ${name} that SMPP always refuses, and sends those once it can`, async () => {
        const smsc = await started(new FakeSmsc());
        smsc.fail({ status: 0x08, times: Infinity, when: ({ to }) => to !== GOOD });
        const rig = keep(SkippingRig.start({ only: [smsc] }, { send: {} }));
        await Promise.all(stuck.map((to) => rig.send({ to })));
        await rig.until(() => smsc.submits.length >= stuck.length);
        await rig.send({ to: GOOD });
        assert.equal((await rig.wait('succeeded'))[0].to, GOOD);
        smsc.heal();
        await rig.wait('succeeded', stuck.length + 1);
        assert.deepEqual(rig.failed, []);
      });
    }

    it("lets a message for a working route pass one that Jasmin's route cannot take", async () => {
      const jasmin = await started(new FakeJasmin());
      const isDeadRoute = ({ body, rawQuery }) => `${body}${rawQuery}`.includes(numbered(0).slice(1));
      jasmin.fail({
        status: 412,
        body: 'Error "Failover route has no bound connectors"',
        times: Infinity,
        when: isDeadRoute,
      });
      const rig = keep(SkippingRig.start({ only: [jasmin] }, { send: {} }));
      await rig.send({ to: numbered(0) });
      await rig.until(() => jasmin.requests.length >= 2);
      await rig.send({ to: GOOD });
      assert.equal((await rig.wait('succeeded'))[0].to, GOOD);
      assert.deepEqual([rig.status('only').error, rig.failed], [undefined, []]);
    });

    it('fails over for that recipient alone, and blames the provider only when several fail and none succeeds', async () => {
      const [first, second] = [await started(new FakeSmsc()), await started(new FakeSmsc())];
      first.fail({ status: 0x14, times: Infinity, when: ({ to }) => to !== GOOD });
      const rig = keep(SkippingRig.start({ first: [first], second: [second] }, { send: {} }));
      await Promise.all([rig.ready('first'), rig.ready('second')]);
      const sendThrough = async (to) => {
        const count = rig.succeeded.length + 1;
        await rig.send({ to });
        return (await rig.wait('succeeded', count)).at(-1).provider;
      };
      assert.deepEqual([await sendThrough(numbered(0)), await sendThrough(GOOD)], ['second', 'first']);
      for (const to of recipients(5)) await sendThrough(to);
      assert.deepEqual([rig.status('first').state, await sendThrough(GOOD)], ['resting', 'second']);
    });

    it("fails over on a carrier's 0x0B", async () => {
      const [first, second] = [await started(new FakeSmsc()), await started(new FakeSmsc())];
      first.fail({ status: 0x0b });
      const rig = keep(SkippingRig.start({ first: [first], second: [second] }, { send: {} }));
      await rig.send();
      assert.equal((await rig.wait('succeeded'))[0].provider, 'second');
    });

    it('counts each try that Jasmin bills toward the daily limit', async () => {
      const jasmin = await started(new FakeJasmin());
      jasmin.fail({
        status: 500,
        body: 'Error "Cannot send submit_sm, check SMPPClientManagerPB log file for details"',
        times: Infinity,
        when: isSend,
      });
      const rig = keep(SkippingRig.start({ only: [jasmin, { dailyLimit: 2 }] }, { send: {} }, { startAt: nextNoon() }));
      await rig.send();
      assert.equal((await rig.wait('failed'))[0].error.code, 'daily_limit');
      assert.equal(jasmin.requests.filter(isSend).length, 2);
    });
  });

  describe('the way there', () => {
    for (const answer of [
      { status: 302, headers: { location: 'http://portal.example/login' } },
      { status: 403, ...PORTAL_PAGE },
      { status: 404, ...PORTAL_PAGE },
    ]) {
      it(`keeps the backlog behind a portal's ${answer.status}, probes with one request, and names who answered`, async () => {
        const infobip = await started(new FakeInfobip());
        infobip.fail({ ...answer, times: Infinity });
        const rig = keep(SkippingRig.start({ only: [infobip, { concurrency: 4, pollSeconds: 3600 }] }, { send: {} }));
        await rig.send({ to: recipients(10_000) });
        await until(() => infobip.requests.filter(isSend).length > 0 && rig.status('only').state === 'resting');
        assert.match(rig.status('only').detail, /portal\.example|Guest Wi-Fi/);
        infobip.heal();
        const records = await rig.wait('succeeded', 10_000);
        assert.deepEqual(
          [infobip.messages.length, records.some((sms) => sms.maybeDuplicate), rig.failed],
          [10_000, false, []],
        );
      });
    }

    it('lets the others go on while a firewall objects to one text', async () => {
      const jasmin = await started(new FakeJasmin());
      jasmin.fail({
        status: 403,
        ...PORTAL_PAGE,
        times: Infinity,
        when: ({ body, rawQuery }) => /DROP|44524f50/i.test(`${body}${rawQuery}`),
      });
      const rig = keep(SkippingRig.start({ only: [jasmin] }, { send: {} }));
      await rig.send({ to: recipients(6), payload: 'DROP TABLE' });
      await until(() => rig.status('only').state === 'resting');
      await rig.send({ to: GOOD });
      assert.equal((await rig.wait('succeeded'))[0].to, GOOD);
    });
  });

  describe('the account', () => {
    it('returns to a first provider that refused once, while the fallback is down', async () => {
      const [first, second] = [await started(new FakeInfobip()), await started(new FakeInfobip())];
      await second.stop();
      first.fail({ ...NO_CREDIT, when: isSend });
      const rig = keep(SkippingRig.start({ first: [first], second: [second] }, { send: {} }));
      await rig.send();
      const [sms] = await rig.wait('succeeded');
      assert.deepEqual([sms.provider, sms.attempts], ['first', 2]);
    });

    it('fails a message that every provider has refused, unless its node says to wait', async () => {
      const fakes = [await started(new FakeInfobip()), await started(new FakeInfobip())];
      for (const fake of fakes) fake.fail({ ...NO_CREDIT, times: Infinity, when: isSend });
      const nodes = { waits: { waitOnAccountFault: true }, fails: {} };
      const rig = keep(SkippingRig.start({ first: [fakes[0]], second: [fakes[1]] }, nodes));
      await rig.send({ to: recipients(50) }, 'waits');
      await until(() => ['first', 'second'].every((id) => rig.status(id).error?.code === 'no_credit'));
      await rig.send({ to: recipients(500) }, 'fails');
      assert.deepEqual([...new Set((await rig.wait('failed', 500)).map(({ error }) => error.code))], ['no_credit']);
      fakes[1].heal();
      await rig.wait('succeeded', 50);
      assert.equal(rig.failed.length, 500);
    });

    it('lets nothing pile up behind a daily limit, even when the node says to wait', async () => {
      const rig = keep(
        SkippingRig.start(
          { only: [await started(new FakeSmsc()), { dailyLimit: 3 }] },
          { send: { waitOnAccountFault: true } },
          { startAt: nextNoon() },
        ),
      );
      await rig.send({ to: recipients(200) });
      assert.equal((await rig.wait('failed', 197))[196].error.code, 'daily_limit');
    });

    it("keeps the rests short while a long message's parts are getting through", async () => {
      const smsc = await started(new FakeSmsc());
      // It takes one part in any half second. With doubling rests the eight would take minutes.
      let takenAt = -Infinity;
      const isTooSoon = () => rig.clock.elapsed() - takenAt < 500 || !(takenAt = rig.clock.elapsed());
      smsc.fail({ status: 0x58, times: Infinity, when: isTooSoon });
      const rig = keep(SkippingRig.start({ only: [smsc] }, { send: {} }));
      await rig.send({ payload: 'x'.repeat(153 * 8) });
      await rig.wait('succeeded');
    });
  });
});
