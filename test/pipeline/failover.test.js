const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { FakeSmsTrend } = require('../support/fake-smstrend');
const { SkippingRig, cleanUp, numbered } = require('../support/rig');
const { until } = require('../support/wait');

const isSend = ({ method }) => method === 'POST';
const texts = (fake) => fake.messages.map(({ text }) => text);

describe('failover', () => {
  const keep = cleanUp();
  const started = async (fake) => keep(await fake.start());
  const stopped = async (fake) => {
    await (await started(fake)).stop();
    return fake;
  };

  it('goes along provider, fallback and fallback2, and returns when the first is back', async () => {
    const [first, second, third] = [
      await stopped(new FakeSmsc()),
      await stopped(new FakeInfobip()),
      await started(new FakeSmsc()),
    ];
    const rig = keep(SkippingRig.start({ first: [first], second: [second], third: [third] }, { send: {} }));
    await rig.send({ payload: 'one' });
    const [sms] = await rig.wait('succeeded');
    assert.deepEqual([sms.provider, sms.attempts, sms.maybeDuplicate, sms.error], ['third', 1, false, undefined]);

    await first.start();
    await rig.ready('first');
    await rig.send({ payload: 'two' });
    await rig.wait('succeeded', 2);
    assert.deepEqual([texts(first), texts(third)], [['two'], ['one']]);
  });

  it('waits for a provider that is making its first connection', async () => {
    const [first, second] = [await started(new FakeSmsc()), await started(new FakeInfobip())];
    first.silence();
    const rig = keep(SkippingRig.start({ first: [first, { timeoutSeconds: 1 }], second: [second] }, { send: {} }));
    await rig.send();
    await until(() => {
      if (rig.status('first').state === 'connecting') assert.deepEqual(second.messages, []);
      return second.messages.length === 1;
    });
    assert.equal(rig.status('first').state, 'down');
  });

  it('moves a refused message on, and spares the refusing account the next ones', async () => {
    const [first, second] = [await started(new FakeInfobip()), await started(new FakeSmsc())];
    const rig = keep(SkippingRig.start({ first: [first, { apiKey: 'not-the-key' }], second: [second] }, { send: {} }));
    await rig.send({ payload: 'one' });
    assert.equal((await rig.wait('succeeded'))[0].attempts, 2);
    await rig.send({ payload: 'two' });
    await rig.wait('succeeded', 2);
    assert.deepEqual(texts(second), ['one', 'two']);
    assert.equal(first.requests.filter(isSend).length, 1);
    assert.equal(rig.log.filter((line) => /^error: .*401/.test(line)).length, 1);
  });

  it('fails with the refusal when no other provider is left, every time', async () => {
    const only = await started(new FakeInfobip());
    const rig = keep(SkippingRig.start({ only: [only, { apiKey: 'not-the-key' }] }, { send: {} }));
    for (const count of [1, 2]) {
      await rig.send();
      const sms = (await rig.wait('failed', count)).at(-1);
      assert.deepEqual([sms.status, sms.final, sms.error.code, sms.provider], ['rejected', true, 'auth', 'only']);
    }
  });

  it('does not fail over a fault in the message itself', async () => {
    const [first, second] = [await started(new FakeSmsc()), await started(new FakeSmsc())];
    first.fail({ status: 0x01 });
    const rig = keep(SkippingRig.start({ first: [first], second: [second] }, { send: {} }));
    await rig.send();
    assert.equal((await rig.wait('failed'))[0].error.code, 'too_long');
    assert.deepEqual(second.submits, []);
  });

  it('passes a message that one provider cannot carry to one that can, and refuses it at once if none can', async () => {
    const [gsmOnly, second] = [await started(new FakeSmsTrend()), await started(new FakeSmsc())];
    const rig = keep(
      SkippingRig.start({ gsmOnly: [gsmOnly], second: [second] }, { both: {}, alone: { route: ['gsmOnly'] } }),
    );
    await rig.send({ payload: 'Ж' }, 'both');
    await rig.send({ payload: 'Ж' }, 'alone');
    assert.equal((await rig.wait('succeeded'))[0].provider, 'second');
    assert.match((await rig.wait('failed'))[0].error.message, /transliterate/);
  });

  it('lets a message with nowhere to go wait until its validity ends', async () => {
    const rig = keep(SkippingRig.start({ only: [await stopped(new FakeInfobip())] }, { send: {} }));
    await rig.send({ smsOptions: { validityMinutes: 0.05 } });
    const [sms] = await rig.wait('failed');
    assert.deepEqual([sms.status, sms.error.code, sms.attempts], ['expired', 'expired', 0]);
    assert.match(sms.error.message, /cannot be reached/);
    assert.ok(Date.parse(sms.doneAt) - Date.parse(sms.queuedAt) >= 3000);
  });

  it('names a wrong SMPP password once, and sends the backlog when it is corrected', async () => {
    const smsc = await started(new FakeSmsc());
    const rig = keep(SkippingRig.start({ only: [smsc, { password: 'xyzzy42' }] }, { send: {} }));
    await rig.send();
    await rig.signalled(() => rig.status('only').state === 'down');
    assert.equal(rig.log.filter((line) => /^error: .*password/i.test(line)).length, 1);
    await rig.deploy({ only: [smsc] });
    await rig.wait('succeeded');
  });

  describe('after an edit', () => {
    async function backlog() {
      const [dead, live] = [await stopped(new FakeSmsc()), await started(new FakeSmsc())];
      const rig = keep(SkippingRig.start({ dead: [dead] }, { send: {} }));
      await rig.send({ to: [0, 1, 2].map(numbered) });
      return { rig, dead, live };
    }

    it('follows the send node to its new provider', async () => {
      const { rig, dead, live } = await backlog();
      await rig.deploy({ dead: [dead], live: [live] }, { send: { route: ['live'] } });
      await rig.wait('succeeded', 3);
    });

    it('fails visibly when the provider is deleted, messages held for later too', async () => {
      const { rig } = await backlog();
      await rig.send({ smsOptions: { sendAt: Date.now() + 3_600_000 } });
      await rig.deploy({}, { send: { route: ['dead'] } });
      assert.deepEqual(
        (await rig.wait('failed', 4)).map(({ error }) => error.code),
        Array(4).fill('no_route'),
      );
      assert.equal(await rig.waiting(), 0);
    });

    it('still sends when the send node is deleted', async () => {
      const { rig, live } = await backlog();
      live.options.autoReport = true;
      await rig.deploy({ dead: [live] }, {});
      assert.deepEqual(
        (await rig.wait('reports', 3)).map(({ status }) => status),
        Array(3).fill('delivered'),
      );
    });

    it('tells the report nodes and the log when both are deleted', async () => {
      const { rig } = await backlog();
      await rig.deploy({}, {});
      assert.deepEqual(
        (await rig.wait('reports', 3)).map(({ error }) => error.code),
        Array(3).fill('no_route'),
      );
      assert.match(rig.log.at(-1), /^warn: 3 messages of the deleted or disabled send node send failed/);
    });

    it('keeps the backlog while the provider has a bad setting, and refuses new messages with the cause', async () => {
      const { rig, live } = await backlog();
      await rig.deploy({ dead: [live, { port: 'eleven' }] });
      await rig.send();
      assert.match((await rig.wait('failed'))[0].error.message, /"port" must be a whole number/);
      await rig.deploy({ dead: [live] });
      await rig.wait('succeeded', 3);
    });
  });
});
