const assert = require('node:assert/strict');
const { MIXED_TEXT } = require('../support/awkward-input');
const { FakeGateway } = require('../support/fake-gateway');
const { GATEWAYS } = require('../support/gateway-apis');
const { needsNodeRed } = require('../support/needs');
const { Site } = require('../support/provider-flow');

const PHONE = '+34600000010';
/** Two parts. */
const LONG_TEXT = 'Tank 7 level is falling. '.repeat(8).trim();

describe('The presets of Custom HTTP in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site();

  before(async () => {
    for (const preset of Object.keys(GATEWAYS)) {
      const fake = await new FakeGateway({ preset }).start();
      await site.add(preset, 'http', { fake, push: true, from: '+34600000099', country: 'US', timeoutSeconds: 20 });
    }
    const fake = await new FakeGateway({ preset: 'android' }).start();
    await site.add('unreported', 'http', { fake });
    await site.add('parts', 'http', { fake: await new FakeGateway({ preset: 'android' }).start(), push: true });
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

      it("reads a reply from a national number in the provider's country", async () => {
        const account = site.accounts[preset];
        // Some of the fakes drop the first character, which is usually the +.
        await account.fake.inbound({ from: ' 6505550123', text: 'National' });
        await account.reply('National');
        assert.equal(account.heard('replies').at(-1).topic, '+16505550123');
      });

      it('fails a refused recipient alone, and tests the credentials', async () => {
        const account = site.accounts[preset];
        const outcomes = await account.ask('send', { to: ['12345', PHONE], payload: 'Road closed' }, 2);
        assert.deepEqual(outcomes.map(({ sms }) => `${sms.to} ${sms.status}`).sort(), [
          `${PHONE} accepted`,
          `12345 ${GATEWAYS[preset].takesAnyNumber ? 'accepted' : 'rejected'}`,
        ]);

        const { settings, credentials } = account.fake.config();
        const test = async (password) => {
          const form = {
            id: 'new',
            settings: { from: '+34600000099', ...settings },
            credentials: { ...credentials, password },
          };
          return (await site.red.request('POST', 'sms-admin/test', form)).body;
        };
        assert.equal((await test(credentials.password)).ok, true);
        assert.equal((await test('wrong')).error.code, 'auth');
      });
    });
  }

  it('calls a long text through the Android app delivered only once every part is', async () => {
    const account = site.accounts.parts;
    const { fake } = account;
    const broken = await account.send(PHONE, LONG_TEXT);
    await fake.report(broken.taken, 'delivered');
    await fake.pushAgain();
    await fake.report(broken.taken, 'undelivered');
    assert.equal((await account.finalReport(broken.sms)).payload, 'undelivered');

    const whole = await account.send(PHONE, LONG_TEXT);
    await fake.report(whole.taken, 'delivered');
    await site.red.deploy(site.flow());
    await fake.report(whole.taken, 'delivered');
    assert.equal((await account.finalReport(whole.sms)).payload, 'delivered');
  });

  it('sends once through the Android app when its answer is lost', async () => {
    const account = site.accounts.unreported;
    account.fake.fail({ handled: true, reset: true });
    const { sms } = await account.send(PHONE, 'Only once');
    assert.deepEqual([sms.error, sms.attempts, account.fake.messages.length], [undefined, 2, 1]);
  });
});
