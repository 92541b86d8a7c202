const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

describe('a flow wired into a loop', () => {
  needsNodeRed();
  const keep = cleanUp();

  it('stops at the daily limit and says so once, though no node handles the failures', async () => {
    const smsc = keep(await new FakeSmsc().start());
    const flow = [
      providerNode('smsc', smsc, { dailyLimit: undefined }),
      // Each message that is sent makes two more.
      { id: 'send', type: 'sms-send', provider: 'smsc', to: '+34600000010', wires: [['send', 'again'], []] },
      { id: 'again', type: 'change', rules: [], wires: [['send']] },
      { id: 'status', type: 'status', scope: ['send'], wires: [['statuses']] },
    ];
    const red = keep(await NodeRed.start(flow));
    await red.inject('send', { payload: 'Alarm' });
    const failed = async () =>
      (await red.request('GET', 'sms-admin/messages?status=rejected&limit=1000')).body.messages.length;
    await until(
      async () => (await failed()) === 1000 && (await red.request('GET', 'sms-admin/overview')).body.queued === 0,
    );
    await until(() => red.heard('statuses').at(-1)?.status.text === 'status.error.daily_limit');
    assert.equal(smsc.submits.length, 1000);
    assert.equal(red.log.match(/daily limit/g).length, 1, red.log.slice(0, 3000));

    await red.deploy([...flow, { id: 'catch', type: 'catch', wires: [['caught']] }]);
    await red.inject('send', { payload: 'Alarm' });
    const [{ error, sms }] = await red.hear('caught');
    assert.deepEqual([error.code, sms.error.code], ['daily_limit', 'daily_limit']);
    assert.equal(red.log.match(/daily limit/g).length, 1);
  });

  it('can have its backlog cleared without a line in the log for each message', async () => {
    const red = keep(
      await NodeRed.start([
        { id: 'provider', type: 'sms-provider' },
        { id: 'send', type: 'sms-send', provider: 'provider', sendAt: '2099-01-01T00:00Z', wires: [[], []] },
        { id: 'status', type: 'status', scope: ['send'], wires: [['statuses']] },
      ]),
    );
    await red.inject('send', { to: '+34600000010, +34600000011', payload: 'Later' });
    await until(() => red.heard('statuses').at(-1)?.status.text === '2 waiting, simulated');
    assert.deepEqual((await red.request('POST', 'sms-admin/clear', {})).body, { cancelled: 2 });
    // The count is read half a second after the outputs have fired. A cancelled message is not shown as trouble.
    await until(() => red.heard('statuses').at(-1)?.status.text === 'status.simulated');
    assert.doesNotMatch(red.log, /cancelled/);
  });
});
