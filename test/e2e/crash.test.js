const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { seeded, SEED } = require('../support/random');
const { cleanUp, numbered } = require('../support/rig');
const { WINDOW, checkNothingLost, loadFlow, startLoad } = require('../support/under-load');
const { sleep, until } = require('../support/wait');

const KILLS = 20;

describe('kill -9', () => {
  needsNodeRed();
  const keep = cleanUp();

  it('keeps 50 messages given while the SMSC is down, then sends each once, in order, with its properties', async () => {
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const red = keep(
      await NodeRed.start([
        providerNode('smsc', smsc, { reconnectSeconds: 0.05 }),
        { id: 'send', type: 'sms-send', provider: 'smsc', wires: [['sent'], ['failed']] },
        { id: 'complete', type: 'complete', scope: ['send'], wires: [['done']] },
      ]),
    );
    const given = Array.from({ length: 50 }, (_, index) => {
      return {
        _msgid: `id${index}`,
        to: numbered(index),
        payload: `Alarm ${index}`,
        topic: 'plant/3',
        reading: { bar: index, tags: ['a'] },
      };
    });
    await red.inject('send', ...given);
    await red.hear('done', 50);
    await red.kill();

    await red.start();
    await smsc.start();
    const sent = await red.hear('sent', 50);
    assert.deepEqual(
      smsc.messages.map(({ to, text }) => [to, text]),
      given.map(({ to, payload }) => [to, payload]),
    );
    assert.deepEqual(
      sent.map(({ sms, ...msg }) => [msg, sms.status, sms.attempts]),
      given.map((msg) => [msg, 'accepted', 1]),
    );
    assert.deepEqual(red.heard('failed'), []);
  });

  it('carries an escalation chain on through a kill, until somebody answers', async () => {
    const smsc = keep(await new FakeSmsc({ autoReport: true }).start());
    const step = { type: 'sms-send', provider: 'smsc', wait: 'reply', replyWords: 'ok' };
    const red = keep(
      await NodeRed.start([
        providerNode('smsc', smsc),
        { ...step, id: 'first', to: numbered(1), waitSeconds: 4, wires: [['answered'], ['second']] },
        { ...step, id: 'second', to: numbered(2), wires: [['answered'], ['nobody']] },
        { id: 'dlr', type: 'sms-dlr-in', wires: [['reports']] },
      ]),
    );
    await red.inject('first', { payload: 'Pump 3 stopped', station: 7 });
    await red.hear('reports');
    await red.kill();
    await red.start();
    await until(() => smsc.messages.length === 2);
    smsc.inbound({ from: numbered(2), to: '5000', text: 'OK, going' });
    const [{ sms, station }] = await red.hear('answered');
    assert.deepEqual([sms.to, sms.text, sms.reply.text, station], [numbered(2), 'Pump 3 stopped', 'OK, going', 7]);
  });

  it(`loses nothing in ${KILLS} kills under load, and sends twice only what is marked so`, async function () {
    this.timeout(400000);
    const random = seeded(SEED);
    const start = async () => keep(await new FakeSmsc({ autoReport: true, latencyMs: 15 }).start());
    const smscs = { resend: await start(), fail: await start() };
    const red = keep(await NodeRed.start(loadFlow(smscs)));
    const load = keep(startLoad(red, smscs, 12));
    for (let kill = 0; kill < KILLS; kill++) {
      const before = smscs.resend.submits.length;
      await until(() => smscs.resend.submits.length > before + 2 * WINDOW);
      await sleep(random.below(300));
      await red.kill();
      await red.start();
    }
    load.stop();

    const twice = await checkNothingLost(red, smscs);
    const failed = red.heard('failed').map(({ sms }) => sms);
    console.log(
      `      ${red.heard('done').length} messages, ${twice.resend.length} sent twice, ${failed.length} failed in doubt`,
    );
    assert.ok(twice.resend.length > 0, 'no kill hit a message on the wire, so the test proved nothing');
    assert.ok(twice.resend.length <= KILLS * 2 * WINDOW);
    assert.deepEqual(twice.fail, []);
    assert.deepEqual(
      new Set(failed.map(({ status, error }) => `${status} ${error.code}`)),
      new Set(['unknown in_doubt']),
    );
    assert.ok(new Set(failed.filter(({ attempts }) => attempts === 1).map(({ id }) => id)).size <= KILLS * 2 * WINDOW);
  });
});
