const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { Rig, SkippingRig, cleanUp } = require('../support/rig');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const HOUR_MS = 3_600_000;
const isInbox = ({ path }) => path === '/sms/1/inbox/reports';

describe('Polled replies', () => {
  const keep = cleanUp();

  async function leave(infobip, text, agoMs) {
    await infobip.inbound({ from: PHONE, text });
    infobip.waitingInbox.at(-1).receivedAt = new Date(Date.now() - agoMs).toISOString().replace('Z', '+0000');
  }

  it('are only stored if they are from before anything listened, and emitted if they came during an outage', async () => {
    const infobip = keep(await new FakeInfobip().start());
    const rig = keep(new SkippingRig({ startAt: Date.now() - 10 * HOUR_MS }));
    await leave(infobip, 'PUMP ON', 30 * HOUR_MS);
    rig.start({ only: [infobip, { pollSeconds: 0.1 }] }, {});
    await rig.until(() => infobip.requests.filter(isInbox).length > 1);
    await rig.stop();
    rig.clock.jump(Date.now() - rig.clock.now());

    await leave(infobip, 'PUMP OFF', 5 * HOUR_MS);
    rig.start();
    assert.deepEqual(
      (await rig.wait('inbound')).map(({ text }) => text),
      ['PUMP OFF'],
    );
    assert.deepEqual(
      (await rig.editor.received({})).messages.map(({ text }) => text),
      ['PUMP OFF', 'PUMP ON'],
    );

    rig.hearsReplies = false;
    await rig.deploy();
    // Calls take effect in order, so the deploy's own have done so after a few more.
    for (let calls = 0; calls < 3; calls++) await rig.waiting();
    await leave(infobip, 'Unheard', HOUR_MS);
    await leave(infobip, 'Just now', 0);
    rig.hearsReplies = true;
    await rig.deploy();
    assert.deepEqual(
      (await rig.wait('inbound', 2)).map(({ text }) => text),
      ['PUMP OFF', 'Just now'],
    );
  });

  it('are not lost when a deploy comes during a slow poll', async () => {
    const infobip = keep(await new FakeInfobip().start());
    await infobip.inbound({ from: PHONE, text: 'OK' });
    infobip.fail({ handled: true, delayMs: 6000, when: isInbox });
    const rig = keep(Rig.start({ only: [infobip, { pollSeconds: 0.1 }] }, {}));
    await until(() => infobip.requests.some(isInbox));
    await rig.deploy();
    assert.equal((await rig.wait('inbound'))[0].text, 'OK');
  });
});
