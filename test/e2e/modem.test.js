const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { MIXED_TEXT } = require('../support/awkward-input');
const { FakeModem, findSocat } = require('../support/fake-modem');
const { needs } = require('../support/needs');
const { Site } = require('../support/provider-flow');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const [PIN, WRONG_PIN] = ['47110815', '13572468'];
const LONG_TEXT = `${MIXED_TEXT} `.repeat(7).trim();

describe('A modem on a pseudo-terminal, in a real Node-RED', () => {
  needs('socat', findSocat);
  const site = new Site({ settings: { logging: { console: { level: 'trace' } } } });
  const flow = () => site.flow(['send', 'reports', 'replies', 'query']);
  let modem, fake, locked;

  before(async () => {
    fake = await new FakeModem({ pty: true, pin: PIN }).start();
    fake.inbound({ from: PHONE, text: 'Left on the SIM' });
    modem = await site.add('modem', 'modem', { fake, reconnectSeconds: 0.1, pollSeconds: 1 });
    locked = await site.add('locked', 'modem', {
      fake: await new FakeModem({ pin: PIN, tellsAttempts: false }).start(),
      credentials: { pin: WRONG_PIN },
    });
    await site.start(flow());
  });

  it('sends a long Unicode text, and gets its report and a long reply', async () => {
    await modem.reply('Left on the SIM');
    const { sms, taken } = await modem.send(PHONE, LONG_TEXT, { validityMinutes: 60 });
    assert.deepEqual([sms.status, sms.parts, taken.text], ['accepted', 3, LONG_TEXT]);
    fake.report(taken, 'delivered');
    assert.equal((await modem.finalReport(sms)).payload, 'delivered');
    fake.inbound({ from: PHONE, text: LONG_TEXT });
    const reply = await modem.reply(LONG_TEXT);
    assert.deepEqual([reply.topic, reply.sms.inReplyTo], [PHONE, sms.id]);
    await until(() => fake.stored === 0);
  });

  it('gives each report to its own message when a reference comes round again', async () => {
    const sendAs = (reference, to) => {
      fake.nextReference = reference;
      return modem.send(to, `For ${to}`);
    };
    const [first, second] = [await sendAs(77, PHONE), await sendAs(77, '+34600000011')];
    fake.report(first.taken, 'undelivered');
    fake.report(second.taken, 'delivered');
    const verdicts = [await modem.finalReport(first.sms), await modem.finalReport(second.sms)];
    assert.deepEqual(
      verdicts.map(({ payload }) => payload),
      ['undelivered', 'delivered'],
    );
    fake.autoReport = true;
    assert.equal((await modem.finalReport((await sendAs(77, PHONE)).sms)).payload, 'delivered');
  });

  it('asks for the balance by USSD, and tests the connection on the open port', async () => {
    assert.deepEqual((await modem.query('ussd', { code: '*100#' })).payload, { text: 'Credit 4.20 EUR', menu: false });
    const { credentials, ...settings } = modem.nodes([])[0];
    for (const changes of [{}, { serviceCentre: '+34609090909' }]) {
      const form = { id: modem.id, settings: { ...settings, ...changes }, credentials };
      assert.match((await site.red.request('POST', 'sms-admin/test', form)).body.finding, /Example Net, -79 dBm/);
    }
  });

  it('sends a message once when a deploy comes in the middle of it', async () => {
    const before = fake.parts.length;
    fake.fail({}, { hold: true });
    const sending = modem.send(PHONE, LONG_TEXT);
    await until(() => fake.sending);
    await site.red.deploy(flow());
    fake.release();
    const { sms } = await sending;
    assert.deepEqual([sms.error, sms.attempts, sms.maybeDuplicate], [undefined, 1, false]);
    assert.equal((await modem.finalReport(sms)).payload, 'delivered');
    assert.deepEqual([fake.parts.length - before, fake.garbled], [3, undefined]);
  });

  it('keeps a message while the modem is unplugged', async () => {
    await fake.stop();
    const providers = async () => (await site.red.request('GET', 'sms-admin/overview')).body.providers;
    await until(async () => (await providers()).find(({ id }) => id === modem.id).state === 'down');
    const sending = modem.send(PHONE, 'Plugged in again');
    fake.reboot();
    await fake.start();
    assert.equal((await sending).taken.text, 'Plugged in again');
  });

  it('gives a wrong PIN to the SIM once through deploys, tests and a crash, and shows no PIN anywhere', async () => {
    await site.red.kill();
    await site.red.start();
    const { credentials, ...settings } = locked.nodes([])[0];
    const { body } = await site.red.request('POST', 'sms-admin/test', { id: 'other', settings, credentials });
    assert.match(body.error.message, /not tried again/);
    assert.deepEqual(locked.fake.sim.pinsTried, [WRONG_PIN]);

    await site.red.stop();
    const store = path.join(site.red.userDir, 'sms');
    const files = [site.red.probeFile, ...fs.readdirSync(store).map((file) => path.join(store, file))];
    for (const text of [site.red.log, ...files.map((file) => fs.readFileSync(file, 'latin1'))]) {
      assert.ok(!text.includes(PIN) && !text.includes(WRONG_PIN));
    }
  });
});
