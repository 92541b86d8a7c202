const assert = require('node:assert/strict');
const { FakeModem, findSocat } = require('../support/fake-modem');
const { FakeTwilio } = require('../support/fake-twilio');
const { needs } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

const EXAMPLE = require('../../examples/10 - Cloud first, modem when the line is down.json');
const OPERATOR = '+12025550101';
const idOf = (name) => EXAMPLE.find((node) => node.name === name).id;

describe('The example "Cloud first, modem when the line is down"', () => {
  needs('socat', findSocat);
  const keep = cleanUp();

  it('gets an alarm taken with the internet there, and again when it has gone', async () => {
    const cloud = keep(await new FakeTwilio().start());
    const modem = keep(await new FakeModem({ pty: true, autoReport: true }).start());
    const filledIn = (node) => {
      const { settings, credentials } = { Cloud: cloud, Modem: modem }[node.name]?.config() ?? {};
      if (settings) return { ...node, ...settings, credentials, pollSeconds: 1 };
      if (node.type === 'sms-alarm') return { ...node, groupSeconds: 0 };
      return node.type === 'debug' ? { id: node.id, type: 'test-probe' } : node;
    };
    const red = keep(await NodeRed.start(EXAMPLE.map(filledIn)));
    const press = (name) => red.request('POST', `inject/${idOf(name)}`, {});
    const reaches = (fake, pattern) =>
      until(
        () => fake.messages.some(({ to, text }) => to === OPERATOR && pattern.test(text)),
        () => `${pattern}. The log:\n${red.log}`,
      );

    await press('Raise the alarm');
    await reaches(cloud, /^ALARM 1: Pump 3 stopped/);
    await cloud.inbound({ from: OPERATOR, text: 'OK' });
    await red.hear(idOf('Taken by'));
    await reaches(cloud, /^You have taken alarm 1/);
    await press('The fault clears');
    await reaches(cloud, /has cleared/);
    const listed = async () => (await red.request('GET', 'sms-admin/messages')).body.messages;
    await until(async () => (await listed()).every(({ status }) => status !== 'queued'));
    assert.deepEqual(modem.messages, []);

    await cloud.stop();
    await press('Raise the alarm');
    await reaches(modem, /^ALARM 2: Pump 3 stopped/);
    modem.inbound({ from: OPERATOR, text: 'Ok' });
    const [, { alarm }] = await red.hear(idOf('Taken by'), 2);
    assert.deepEqual([alarm.code, alarm.step, alarm.by], [2, 1, { name: 'Operator', number: OPERATOR }]);
    await reaches(modem, /^You have taken alarm 2/);
    assert.deepEqual([cloud.messages.length, modem.messages.length], [3, 2]);
  });
});
