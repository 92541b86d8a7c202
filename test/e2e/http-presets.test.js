const assert = require('node:assert/strict');
const { MIXED_TEXT } = require('../support/awkward-input');
const { FakeGateway } = require('../support/fake-gateway');
const { GATEWAYS } = require('../support/gateway-apis');
const { Site } = require('../support/provider-flow');

const PHONE = '+34600000010';

describe('The presets of Custom HTTP in a real Node-RED', () => {
  const site = new Site();

  before(async () => {
    for (const preset of Object.keys(GATEWAYS)) {
      const fake = await new FakeGateway({ preset }).start();
      await site.add(preset, 'http', { fake, push: true, from: '+34600000099', timeoutSeconds: 20 });
    }
    const fake = await new FakeGateway({ preset: 'android' }).start();
    await site.add('unreported', 'http', { fake });
    await site.start();
  });

  for (const preset of Object.keys(GATEWAYS)) {
    describe(preset, () => {
      it('sends, hears each report, and takes a reply once with an empty answer', async () => {
        const account = site.accounts[preset];
        const { fake } = account;
        const bad = await account.send('+34600000011', 'Second');
        const good = await account.send(PHONE, MIXED_TEXT);
        assert.deepEqual([good.taken.to, good.taken.text], [PHONE, MIXED_TEXT]);

        await fake.report(good.taken, 'pending');
        await fake.report(bad.taken, 'undelivered');
        await fake.report(good.taken, 'delivered');
        await account.finalReport(good.sms);
        assert.deepEqual(
          account.heard('reports').map(({ payload, sms }) => [sms.id, payload]),
          [
            [good.sms.id, 'pending'],
            [bad.sms.id, 'undelivered'],
            [good.sms.id, 'delivered'],
          ],
        );

        assert.deepEqual(await fake.inbound({ from: PHONE, text: MIXED_TEXT }), { status: 200, text: '' });
        await fake.pushAgain();
        await fake.inbound({ from: PHONE, text: 'Last' });
        await account.reply('Last');
        assert.deepEqual(
          account.heard('replies').map(({ payload, topic, sms }) => [payload, topic, sms.inReplyTo]),
          [MIXED_TEXT, 'Last'].map((text) => [text, PHONE, good.sms.id]),
        );
      });

      it('fails a refused recipient alone, and tests the credentials', async () => {
        const account = site.accounts[preset];
        const outcomes = await account.ask('send', { to: ['12345', PHONE], payload: 'Road closed' }, 2);
        assert.deepEqual(outcomes.map(({ sms }) => `${sms.to} ${sms.status}`).sort(), [
          `${PHONE} accepted`,
          '12345 rejected',
        ]);

        const { settings, credentials } = account.fake.config();
        const test = async (password) => {
          const form = { id: 'new', settings, credentials: { ...credentials, password } };
          return (await site.red.request('POST', 'sms-admin/test', form)).body;
        };
        assert.equal((await test(credentials.password)).ok, true);
        assert.equal((await test('wrong')).error.code, 'auth');
      });
    });
  }

  it('sends once through the Android app when its answer is lost', async () => {
    const account = site.accounts.unreported;
    account.fake.fail({ handled: true, reset: true });
    const { sms } = await account.send(PHONE, 'Only once');
    assert.deepEqual([sms.error, sms.attempts, account.fake.messages.length], [undefined, 2, 1]);
  });
});
