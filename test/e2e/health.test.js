const assert = require('node:assert/strict');
const { FakeVonage } = require('../support/fake-vonage');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

describe('The health node, in a real Node-RED', () => {
  needsNodeRed();
  const keep = cleanUp();

  it('has a person told of a refused login by the other provider, and clears that once it is mended and renamed', async () => {
    const [main, spare] = [keep(await new FakeVonage().start()), keep(await new FakeVonage().start())];
    const flow = (changes) => [
      providerNode('main', main, changes),
      providerNode('spare', spare, { name: 'Spare' }),
      { id: 'health', type: 'sms-health', downSeconds: 0.2, limitPercent: 'most', wires: [['alarm', 'out']] },
      { id: 'status', type: 'status', scope: ['health'], wires: [['shown']] },
      {
        id: 'alarm',
        type: 'sms-alarm',
        provider: 'main',
        fallback: 'spare',
        steps: [{ to: '+34600000011' }],
        wires: [[], [], ['changes']],
      },
    ];
    const red = keep(await NodeRed.start(flow({ name: 'Main', credentials: { password: 'outdated-secret' } })));
    const heard = (topic) => red.heard('out').filter((msg) => msg.topic === topic);

    await until(() => spare.messages.length > 0);
    assert.match(spare.messages[0].text, /^ALARM 1: The SMS provider "Main" has not worked/);
    const [{ payload, value, alarmOptions }] = await until(() => heard('sms/Main/down')[0] && heard('sms/Main/down'));
    assert.deepEqual([typeof payload, typeof value, alarmOptions], ['string', 'number', { severity: 'critical' }]);
    assert.ok(!payload.includes('outdated-secret'));
    assert.match(red.log, /"limitPercent" must be a number from 0 to 100, not "most"\. Until then, 90 is used/);
    await until(() => red.heard('shown').some(({ status }) => status.text === 'Main down'));

    await red.deploy(flow({ name: 'First' }), 'nodes');
    await until(() => red.heard('changes').some(({ alarm }) => alarm.state === 'cleared'));
    await until(() => heard('sms/First/down').length > 0);
    assert.deepEqual(
      ['sms/Main/down', 'sms/First/down', 'sms/Spare/down', 'sms/store'].map((topic) =>
        heard(topic).map((msg) => msg.payload),
      ),
      [[payload, false], [false], [false], [false]],
    );
  });
});
