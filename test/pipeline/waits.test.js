const assert = require('node:assert/strict');
const { FakeJasmin } = require('../support/fake-jasmin');
const { FakeSmsc } = require('../support/fake-smsc');
const { SkippingRig, cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

const PHONE = '+41793026727';

describe('waiting', () => {
  const keep = cleanUp();

  async function setUp(wait, settings) {
    const smsc = keep(await new FakeSmsc().start());
    const rig = keep(SkippingRig.start({ only: [smsc, settings] }, { send: { wait: { seconds: 300, ...wait } } }));
    const send = async (payload = 'Alarm') => {
      const count = smsc.messages.length + 1;
      await rig.send({ to: PHONE, payload });
      await until(async () => smsc.messages.length === count && (await rig.waiting()) === 0);
      return smsc.messages.at(-1);
    };
    const reply = async (text, from = PHONE) => {
      const count = rig.inbound.length + 1;
      smsc.deliver({
        from: from.replace('+', ''),
        fromTon: from.startsWith('+') ? 1 : 0,
        to: '5000',
        data: Buffer.from(text),
      });
      return (await rig.wait('inbound', count)).at(-1);
    };
    return { smsc, rig, send, reply };
  }

  describe('for delivery', () => {
    it('fires output 1 on the report, also after a restart', async () => {
      const { smsc, rig, send } = await setUp({ until: 'delivered' });
      const message = await send();
      await rig.stop();
      assert.deepEqual(rig.succeeded, []);
      smsc.report(message);
      rig.start();
      assert.equal((await rig.wait('succeeded'))[0].status, 'delivered');
    });

    it('fires output 2 as soon as one part fails', async () => {
      const { smsc, rig, send } = await setUp({ until: 'delivered' });
      await send('x'.repeat(400));
      smsc.report(smsc.submits[0]);
      smsc.report(smsc.submits[2], 'undelivered');
      assert.equal((await rig.wait('failed'))[0].status, 'undelivered');
    });

    it('times out over a restart, fires once, and still passes a late report on', async () => {
      const { smsc, rig, send } = await setUp({ until: 'delivered', seconds: 3 });
      const message = await send();
      await rig.stop();
      const [sms] = await rig.start().wait('failed');
      assert.deepEqual([sms.status, sms.final, sms.error.code], ['accepted', false, 'timeout']);
      smsc.report(message);
      assert.equal((await rig.wait('reports'))[0].status, 'delivered');
      assert.deepEqual([rig.succeeded.length, rig.failed.length], [0, 1]);
    });

    it('times out while the provider is down, so that the flow can escalate, and sends the message later', async () => {
      const { smsc, rig } = await setUp({ until: 'delivered', seconds: 0.2 });
      await smsc.stop();
      await rig.send();
      const [sms] = await rig.wait('failed');
      assert.deepEqual([sms.status, sms.error.code], ['queued', 'timeout']);
      assert.match(sms.error.message, /still waits in the outbox/);
      await smsc.start();
      await until(() => smsc.messages.length === 1);
    });
  });

  describe('for a reply', () => {
    for (const spelling of [PHONE, '41793026727', '0041793026727', '0793026727', '793026727']) {
      it(`matches a sender spelled ${spelling}`, async () => {
        const { rig, send, reply } = await setUp({ until: 'reply' });
        await send();
        const inbound = await reply('On my way', spelling);
        const [sms] = await rig.wait('succeeded');
        assert.deepEqual(sms.reply, inbound);
        assert.deepEqual([inbound.text, inbound.from, inbound.inReplyTo], ['On my way', PHONE, sms.id]);
      });
    }

    it('answers the newest waiting message, one per reply, and none from another number', async () => {
      const { rig, send, reply } = await setUp({ until: 'reply' });
      await send('first');
      await send('second');
      assert.equal((await reply('wrong country', '+43793026727')).inReplyTo, undefined);
      await reply('a');
      await reply('b');
      const answered = (await rig.wait('succeeded', 2)).map((sms) => [sms.text, sms.reply.text]);
      assert.deepEqual(answered, [
        ['second', 'a'],
        ['first', 'b'],
      ]);
    });

    it('counts only the accepted words, and outlasts delivery and a restart', async () => {
      const { smsc, rig, send, reply } = await setUp({ until: 'reply', words: ['ok', 'sí'] });
      smsc.report(await send());
      await rig.wait('reports');
      await rig.stop();
      rig.start();
      await reply('okay, who is this?');
      await reply('Si! voy');
      const [sms] = await rig.wait('succeeded');
      assert.deepEqual([sms.reply.text, sms.status], ['Si! voy', 'delivered']);
    });

    it('ends early when delivery fails', async () => {
      const { smsc, rig, send } = await setUp({ until: 'reply' });
      smsc.report(await send(), 'undelivered');
      assert.equal((await rig.wait('failed'))[0].status, 'undelivered');
    });
  });

  it("refuses at once to wait for what the provider's set-up cannot bring", async () => {
    const [jasmin, smsc] = [keep(await new FakeJasmin().start()), keep(await new FakeSmsc().start())];
    const rig = keep(
      SkippingRig.start(
        { http: [jasmin], transmitter: [smsc, { bindMode: 'transmitter' }] },
        {
          delivered: { route: ['http'], wait: { until: 'delivered', seconds: 300 } },
          reply: { route: ['transmitter'], wait: { until: 'reply', seconds: 300 } },
        },
      ),
    );
    await rig.send({}, 'delivered');
    await rig.send({}, 'reply');
    const [first, second] = (await rig.wait('failed', 2)).map(({ error }) => `${error.code}: ${error.message}`);
    assert.match(first, /^unsupported: .*no reports.*public URL/);
    assert.match(second, /^unsupported: .*no replies.*bind/);
    assert.deepEqual([jasmin.messages, smsc.submits], [[], []]);
  });

  it('takes reports from a second node that receives for the same account', async () => {
    const smsc = keep(await new FakeSmsc({ autoReport: true }).start());
    const providers = { out: [smsc, { bindMode: 'transmitter' }], in: [smsc, { bindMode: 'receiver' }] };
    const rig = keep(
      SkippingRig.start(providers, { send: { route: ['out'], wait: { until: 'delivered', seconds: 300 } } }),
    );
    await rig.send();
    assert.equal((await rig.wait('succeeded'))[0].provider, 'out');
  });
});
