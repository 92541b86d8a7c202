const assert = require('node:assert/strict');
const { MIXED_TEXT } = require('../support/awkward-input');
const { FakeSmsc } = require('../support/fake-smsc');
const { hasKannel, Kannel } = require('../support/kannel');
const { needs } = require('../support/needs');
const { Site } = require('../support/provider-flow');
const { until } = require('../support/wait');

const PHONE = '+34600000010';

describe('The kannel preset, with a real Kannel and a real Node-RED', () => {
  needs('Kannel', hasKannel);
  const site = new Site();
  const smsc = new FakeSmsc();
  const kannel = new Kannel(smsc);
  let account;

  before(async () => {
    await smsc.start();
    account = await site.add('kannel', 'http', { fake: kannel, push: true, from: 'Plant7', partLimit: 3 });
    await site.add('plain', 'http', { fake: kannel });
    await kannel.start(account.hook('mo'));
    await site.start();
  });
  after(() => smsc.stop());

  /** Gives the flow's record, and the message as the phone reads it. */
  async function send(text, options) {
    const { sms } = await account.send(PHONE, text, options);
    assert.equal(sms.error, undefined);
    const taken = await until(
      () => smsc.messages.find((message) => message.text === text),
      () => `${text} among ${JSON.stringify(smsc.messages)}`,
    );
    return { sms, taken };
  }

  /** Kannel drops a receipt that overtakes the SMSC's answer, so this waits until it has reported that answer. */
  async function report({ sms, taken }, status) {
    await account.hear('reports', (msg) => msg.sms.id === sms.id && msg.payload === 'pending');
    smsc.report(taken, status);
    return account.finalReport(sms);
  }

  it('carries a Unicode text, its report and a reply, and texts nothing back', async () => {
    const sent = await send(MIXED_TEXT);
    assert.deepEqual([sent.taken.to, sent.taken.from], [PHONE, 'Plant7']);
    const { payload, sms } = await report(sent, 'delivered');
    assert.deepEqual([payload, sms.matched, sms.text], ['delivered', true, MIXED_TEXT]);

    const replies = ['Echo this', `Sí,  ${MIXED_TEXT}\nya voy`, 'OK  5€ @ñ + 100%', 'OK', 'OK'];
    for (const [index, text] of replies.entries()) {
      smsc.inbound({ from: PHONE, text });
      await until(() => account.heard('replies').length > index);
    }
    assert.deepEqual(
      account.heard('replies').map((msg) => [msg.payload, msg.topic, msg.sms.inReplyTo]),
      replies.map((text) => [text, PHONE, sent.sms.id]),
    );

    // Kannel logs each answer of the default service, and a text sent after the last goes out behind any stray one.
    await until(() => kannel.log.match(/No reply sent, denied/g)?.length === replies.length - 1);
    await send('Last');
    assert.deepEqual(
      smsc.messages.map(({ text }) => text),
      [MIXED_TEXT, 'Last'],
    );
  });

  it("reports a failure with the operator's words", async () => {
    const { payload, sms } = await report(await send('Phone off'), 'undelivered');
    assert.deepEqual([payload, sms.error.providerCode], ['undelivered', '2']);
    assert.match(sms.error.message, /stat:UNDELIV/);
  });

  it('carries GSM signs, a flash text and a long text', async () => {
    await send('@_ñ[ 5 € <&> +|;%d\n{{password}}');
    assert.equal((await send('Look up', { flash: true, validityMinutes: 10 })).taken.flash, true);
    const long = await send('Tank 7 level is falling. '.repeat(14).trim());
    assert.equal(long.taken.parts, 3);
    assert.equal((await report(long, 'delivered')).payload, 'delivered');
  });

  it("names Kannel's refusals, and refuses a text that it would cut by default", async () => {
    const { plain } = site.accounts;
    const errorOf = async (from, ...args) => (await from.send(...args)).sms.error.code;
    assert.equal(await errorOf(plain, PHONE, 'No sender'), 'invalid_sender');
    assert.equal(await errorOf(plain, PHONE, 'x'.repeat(161)), 'too_long');
    assert.equal(await errorOf(account, '+9991234567', 'No route'), 'no_route');
  });

  it('tests the credentials without sending', async () => {
    const { settings, credentials } = kannel.config();
    const test = async (password) => {
      const form = { id: 'new', settings, credentials: { ...credentials, password } };
      return (await site.red.request('POST', 'sms-admin/test', form)).body;
    };
    const before = smsc.submits.length;
    assert.equal((await test(credentials.password)).ok, true);
    assert.equal((await test('wrong')).error.code, 'auth');
    await send('After the test');
    assert.equal(smsc.submits.length, before + 1);
  });
});
