const assert = require('node:assert/strict');
const { SmsError } = require('../../dist/src/common/errors');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { SkippingRig, cleanUp, numbered, withCapabilities } = require('../support/rig');
const { storeInThisThread } = require('../support/thread-store');
const { until } = require('../support/wait');

const isSend = ({ method }) => method === 'POST';
const recipients = (count) => Array.from({ length: count }, (_, index) => numbered(index));
const arrivals = (fake) => fake.messages.map(({ to }) => to);
const THREE_PARTS = 'x'.repeat(153) + 'y'.repeat(153) + 'z'.repeat(20);

describe('sending under faults', () => {
  const keep = cleanUp();

  describe('over HTTP', () => {
    async function setUp(fault, settings, node = {}, capabilities = { doubtSeconds: 1, settleSeconds: undefined }) {
      const fake = keep(await new FakeInfobip().start());
      const times = [];
      const providers = { only: [fake, { batchSize: 10, ...settings }] };
      const rig = keep(SkippingRig.start(providers, { send: node }, { kinds: withCapabilities(capabilities) }));
      fake.fail({ ...fault, when: (request) => isSend(request) && times.push(rig.clock.now()) });
      return { fake, times, rig };
    }

    for (const status of [429, 503]) {
      it(`rides out a storm of ${status}: it backs off, probes with one request, and sends each message once`, async () => {
        const { fake, rig, times } = await setUp({ status, times: 5, headers: { 'retry-after': '1' } });
        await rig.send({ to: recipients(100) });
        const records = await rig.wait('succeeded', 100);
        assert.deepEqual(arrivals(fake).sort(), recipients(100));
        assert.ok(records.every(({ maybeDuplicate }) => !maybeDuplicate));
        // Four requests were open when the storm began. The fifth is the probe after Retry-After.
        assert.ok(times[4] - times[0] >= 990);
        assert.equal(rig.log.filter((line) => line.startsWith('warn')).length, 1);
      });
    }

    it('asks before resending after a storm of 500, and resends only what did not arrive', async () => {
      const { fake, rig } = await setUp({ status: 500, times: 2, handled: true });
      fake.fail({ status: 500, times: 2, when: isSend });
      await rig.send({ to: recipients(40) });
      const records = await rig.wait('succeeded', 40);
      assert.deepEqual(arrivals(fake).sort(), recipients(40));
      assert.equal(records.filter(({ maybeDuplicate }) => maybeDuplicate).length, 20);
    });

    it('finds a message whose answer came after the time-out, also with onDoubt: fail', async () => {
      const { fake, rig } = await setUp(
        { handled: true, delayMs: 1500 },
        { timeoutSeconds: 0.7 },
        { failOnDoubt: true },
        {},
      );
      await rig.send();
      const [sms] = await rig.wait('succeeded');
      assert.deepEqual([fake.messages.length, sms.attempts, sms.maybeDuplicate, sms.error], [1, 1, false, undefined]);
    });

    it("never lets a resend's duplicate verdict overwrite the first attempt", async () => {
      const { fake, rig } = await setUp({ handled: true, reset: true }, { pollSeconds: 0.1 });
      fake.detectsDuplicates = true;
      // The logs lag, so asking finds nothing.
      fake.fail({
        status: 200,
        type: 'application/json',
        body: '{"results":[]}',
        when: ({ path }) => path.endsWith('/logs'),
      });
      await rig.send();
      const [sms] = await rig.wait('succeeded');
      assert.deepEqual([sms.status, sms.attempts, sms.maybeDuplicate, fake.messages.length], ['accepted', 2, true, 1]);
      await fake.report(fake.messages[0], 'delivered');
      assert.equal((await rig.wait('reports')).at(-1).status, 'delivered');
    });

    it('keeps the order of messages to one number though requests run side by side', async () => {
      const { fake, rig } = await setUp({ times: 0 }, { batchSize: 1 });
      const handle = fake.handle.bind(fake);
      let delay = 60;
      fake.handle = (request) => new Promise((resolve) => setTimeout(() => resolve(handle(request)), (delay -= 10)));
      await Promise.all([1, 2, 3, 4, 5].map((payload) => rig.send({ payload })));
      await rig.wait('succeeded', 5);
      assert.deepEqual(
        fake.messages.map(({ text }) => text),
        ['1', '2', '3', '4', '5'],
      );
    });
  });

  describe('over SMPP', () => {
    async function setUp(options, settings, node = {}) {
      const smsc = keep(await new FakeSmsc(options).start());
      const rig = keep(SkippingRig.start({ only: [smsc, settings] }, { send: node }));
      await Promise.all([rig.ready('only'), rig.waiting()]);
      return { smsc, rig };
    }

    it('finds a half-open link, binds again and resends what was in doubt, marked', async () => {
      const { smsc, rig } = await setUp({}, { keepAliveSeconds: 0.2, timeoutSeconds: 6, window: 5 });
      smsc.silence();
      smsc.heal();
      // The link is to time out before the submits do, since their resends would otherwise wait for a late answer.
      // The rest of its time-out is what a busy machine has for writing them.
      await rig.clock.sleep(1000);
      await rig.send({ to: recipients(20) });
      const records = await rig.wait('succeeded', 20);
      assert.deepEqual(arrivals(smsc), recipients(20));
      assert.deepEqual(
        records.filter(({ maybeDuplicate }) => maybeDuplicate).map(({ to }) => to),
        recipients(5),
      );
    });

    it('resends once when no answer comes, then gives up as in doubt', async () => {
      const { smsc, rig } = await setUp({}, { timeoutSeconds: 0.5 });
      smsc.fail({ silent: true, times: 2 });
      await rig.send();
      const [sms] = await rig.wait('failed');
      assert.deepEqual(
        [sms.status, sms.error.code, sms.attempts, sms.maybeDuplicate],
        ['unknown', 'in_doubt', 2, true],
      );
      assert.equal(smsc.submits.length, 2);
    });

    it('never resends with onDoubt: fail', async () => {
      const { smsc, rig } = await setUp({}, {}, { failOnDoubt: true });
      smsc.fail({ reset: true });
      await rig.send();
      assert.equal((await rig.wait('failed'))[0].error.code, 'in_doubt');
      await rig.send({ payload: 'next' });
      await rig.wait('succeeded');
      assert.deepEqual(
        smsc.messages.map(({ text }) => text),
        ['Alarm', 'next'],
      );
    });

    it('pauses when throttled, and loses nothing', async () => {
      const { smsc, rig } = await setUp();
      smsc.fail({ status: 0x58, times: 7, when: () => smsc.submits.length > 20 });
      await rig.send({ to: recipients(60) });
      await rig.wait('succeeded', 60);
      assert.deepEqual(arrivals(smsc).sort(), recipients(60));
    });

    for (const [name, fault] of [
      ['refused', { status: 0x58 }],
      ['unanswered', { silent: true, handled: false }],
    ]) {
      it(`resends only the part of a long message that was ${name}, and gives one verdict`, async () => {
        const { smsc, rig } = await setUp(
          { autoReport: ({ position }) => position[2] !== 2 || smsc.submits.length > 3 },
          { timeoutSeconds: 0.7 },
        );
        smsc.fail({ ...fault, when: ({ position }) => position[2] === 2 });
        await rig.send({ payload: THREE_PARTS });
        const [report] = await rig.wait('reports');
        assert.deepEqual(
          smsc.submits.map(({ position }) => position[2]),
          [1, 2, 3, 2],
        );
        assert.deepEqual(
          smsc.messages.map(({ text }) => text),
          [THREE_PARTS],
        );
        assert.deepEqual([report.status, report.parts, report.matched, rig.reports.length], ['delivered', 3, true, 1]);
      });
    }

    it('keeps the receipts of accepted parts until the time-out of another part is stored', async () => {
      const smsc = keep(await new FakeSmsc({ autoReport: true }).start());
      smsc.fail({ silent: true, handled: false, when: ({ position }) => position[2] === 2 });
      const open = async (...given) => {
        const backend = await storeInThisThread()(...given);
        const call = backend.call.bind(backend);
        backend.call = (name, args) =>
          name === 'settle' ? rig.clock.sleep(1000).then(() => call(name, args)) : call(name, args);
        return backend;
      };
      const rig = keep(SkippingRig.start({ only: [smsc, { timeoutSeconds: 0.7 }] }, { send: {} }, { open }));
      await rig.send({ payload: THREE_PARTS });
      const [report] = await rig.wait('reports');
      assert.deepEqual([report.matched, report.status, report.parts], [true, 'delivered', 3]);
    });

    it('matches receipts that overtake the response, in another number base', async () => {
      const { rig } = await setUp({ autoReport: true, receiptFirst: true, latencyMs: 60, idBases: [16, 10] });
      await rig.send({ to: recipients(30) });
      const reports = await rig.wait('reports', 30);
      assert.deepEqual(reports.map(({ to, matched }) => matched && to).sort(), recipients(30));
    });

    it('lets the others pass a message that is refused again and again', async () => {
      const { smsc, rig } = await setUp({}, { window: 1 });
      smsc.fail({ status: 0x08, times: Infinity, when: ({ to }) => to === numbered(0) });
      await rig.send({ to: recipients(3) });
      assert.deepEqual(
        (await rig.wait('succeeded', 2)).map(({ to }) => to),
        recipients(3).slice(1),
      );
    });

    it('ends a message whose report never comes as unknown, which a late report corrects', async () => {
      const { smsc, rig } = await setUp();
      await rig.send({ smsOptions: { validityMinutes: 0.05 } });
      const [unknown] = await rig.wait('reports');
      assert.deepEqual([unknown.status, unknown.final, unknown.error.code], ['unknown', true, 'timeout']);
      smsc.report(smsc.messages[0]);
      const [, late] = await rig.wait('reports', 2);
      assert.deepEqual([late.status, late.error], ['delivered', undefined]);
    });

    it('refuses new messages and withholds acknowledgements while the store fails, then carries on', async () => {
      const { smsc, rig } = await setUp({ latencyMs: 300 });
      await rig.send({ payload: 'before' });
      await until(() => smsc.submits.length === 1);
      rig.storeFault = new SmsError('store', 'The disk is full.');
      const [delivery] = smsc.inbound({ from: '+34600000010', to: '5000', text: 'hello' });
      await rig.send({ payload: 'during' });
      assert.equal(rig.failed[0].sms.error.code, 'store');
      await until(() => delivery.statuses.length > 8);
      assert.deepEqual([delivery.acknowledged, rig.succeeded.length], [false, 0]);

      rig.storeFault = undefined;
      const [sms] = await rig.wait('succeeded');
      assert.deepEqual([sms.text, sms.maybeDuplicate, smsc.submits.length], ['before', false, 1]);
      assert.equal((await rig.wait('inbound')).length, 1);
      assert.deepEqual(
        rig.log.filter((line) => !line.startsWith('warn')),
        ['error: The disk is full.', 'info: The SMS store works again.'],
      );
    });
  });
});
