const assert = require('node:assert/strict');
const { NEW_NODE } = require('../../dist/nodes/alarm/settings');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeModem, findSocat } = require('../support/fake-modem');
const { FakeTwilio } = require('../support/fake-twilio');
const { needs, needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

const [ANA, BO] = ['+34600000010', '+34600000011'];
const HOUR = 3600;
const ALARM = {
  ...NEW_NODE,
  id: 'alarm',
  type: 'sms-alarm',
  provider: 'cloud',
  steps: [{ to: '{{contact}}', waitSeconds: HOUR }],
  wires: [['taken'], [], []],
};

const alarmOf = async (red, key) =>
  (await red.request('GET', 'sms-admin/alarms')).body.alarms.find((alarm) => alarm.key === key);

describe('A new alarm node whose provider takes the connection and never answers', () => {
  needs('socat', findSocat);
  const keep = cleanUp();

  for (const [name, Fake] of Object.entries({ Twilio: FakeTwilio, Infobip: FakeInfobip })) {
    it(`texts through the modem without waiting for ${name}, and sends the next alarm straight there`, async () => {
      const cloud = keep(await new Fake().start());
      const modem = keep(await new FakeModem({ pty: true, autoReport: true }).start());
      cloud.fail({ delayMs: HOUR * 1000, times: Infinity });
      // With the longest time-out, only failoverSeconds can bring the text to the modem before the test gives up.
      const providers = [providerNode('cloud', cloud, { timeoutSeconds: 300 }), providerNode('stick', modem)];
      const red = keep(await NodeRed.start([...providers, { ...ALARM, fallback: 'stick' }]));
      const offered = (word) => cloud.requests.filter(({ body }) => body.includes(word)).length;
      const modemHas = (word) =>
        until(
          () => modem.messages.some(({ text }) => text.includes(word)),
          () => `"${word}" at the modem. The log:\n${red.log}`,
          60_000,
        );

      await red.inject('alarm', { topic: 'pump', payload: 'Pump', contact: ANA });
      await modemHas('Pump');
      assert.equal(offered('Pump'), 1);
      await red.inject('alarm', { topic: 'fire', payload: 'Fire', contact: BO });
      await modemHas('Fire');
      assert.deepEqual([offered('Pump'), offered('Fire')], [1, 0]);
      assert.deepEqual(
        modem.messages.map(({ to }) => to),
        [ANA, BO],
      );

      modem.inbound({ from: ANA, text: 'OK' });
      const [{ alarm }] = await red.hear('taken');
      assert.deepEqual([alarm.key, alarm.by.number], ['pump', ANA]);
      const { story } = await alarmOf(red, 'pump');
      assert.deepEqual(
        story.map(({ event }) => event).filter((event) => ['alerted', 'problem', 'taken'].includes(event)),
        ['alerted', 'taken'],
      );
    }).timeout(120_000);
  }
});

describe('An alarm whose text cannot leave', () => {
  needsNodeRed();
  const keep = cleanUp();

  it('reaches Catch nodes once as unsent, and is not called alerted until the provider has it', async () => {
    const cloud = keep(await new FakeInfobip().start());
    const body = '{"errorCode":"E402","description":"Not enough credits"}';
    cloud.fail({ status: 402, type: 'application/json', body, times: Infinity });
    const steps = [
      { to: ANA, waitSeconds: 1 },
      { to: BO, waitSeconds: HOUR },
    ];
    const catcher = { id: 'catch', type: 'catch', scope: ['alarm'], wires: [['caught']] };
    const red = keep(await NodeRed.start([providerNode('cloud', cloud), { ...ALARM, steps }, catcher]));
    const words = async () => (await alarmOf(red, 'pump')).story.map(({ event }) => event);

    await red.inject('alarm', { topic: 'pump', payload: 'Pump 3 stopped', site: 'North' });
    const [{ error, alarm, site }] = await red.hear('caught', 1, 90_000);
    assert.deepEqual([error.code, alarm.key, alarm.state, site], ['unsent', 'pump', 'raised', 'North']);
    const told = await words();
    assert.deepEqual([told.includes('held'), told.includes('alerted')], [true, false]);

    await red.stop();
    cloud.heal();
    await red.start();
    await until(async () => (await words()).includes('alerted'), 'the text to leave', 60_000);
    await red.inject('alarm', { topic: 'pump', action: 'ack' });
    await red.hear('taken');
    assert.equal(red.heard('caught').length, 1);
  }).timeout(180_000);
});
