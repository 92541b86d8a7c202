/* global RED, document */
const assert = require('node:assert/strict');
const { FakeTwilio } = require('../support/fake-twilio');
const { editorSuite, loginOf, shows, WITH_LOGIN } = require('./suite');

describe("a provider's health, in a browser", function () {
  const twilio = new FakeTwilio();
  const flow = [{ id: 'send', type: 'sms-send', provider: 'main', wires: [['sent'], ['failed']] }];
  before(async function () {
    const { settings, credentials } = (await twilio.start()).config();
    const provider = (id, more) => ({
      id,
      name: id.toUpperCase(),
      type: 'sms-provider',
      ...settings,
      credentials,
      ...more,
    });
    flow.push(provider('main', { rate: 5 }), provider('nameless', { from: '' }));
    flow.push(provider('mute', { kind: 'vonage' }));
  });
  after(() => twilio.stop());
  const suite = editorSuite({ flow, settings: WITH_LOGIN, login: loginOf('admin') });

  it('shows refusals on the card, the node and in Test connection, until a message is accepted', async function () {
    const { editor, red } = suite;
    const sidebar = await editor.sidebar('overview');
    const [card, nameless] = ['main', 'nameless'].map((hasText) => sidebar.locator('.sms-provider', { hasText }));
    const status = editor.page.locator('#send .red-ui-flow-node-status-label');
    await shows(nameless, /needs a valid sender.*Twilio needs a sender/s);

    const body = JSON.stringify({ code: 21408, message: 'Not enabled', status: 400 });
    twilio.fail({
      status: 400,
      type: 'application/json',
      body,
      times: Infinity,
      when: ({ method }) => method === 'POST',
    });
    await red.inject('send', {
      to: Array.from({ length: 800 }, (_, index) => `+34612351${100 + index}`),
      payload: 'Hi',
    });
    await shows(card, /failing.*21408.*may not send to this country.*refused the last \d+ messages/s);
    await status.filter({ hasText: /\d+ waiting, \d+ refused: no route/ }).waitFor();
    await shows(sidebar.locator('.sms-backlog'), /provider that does not work.*waiting · MAIN: failing/s);
    assert.doesNotMatch(await sidebar.innerText(), /to go/);

    await editor.edit('main');
    await editor.form.locator('.sms-test').click();
    await shows(editor.form.locator('.sms-test-result'), /refused the last \d+ messages/);
    assert.equal(await editor.form.locator('.sms-test-result .sms-good').count(), 0);
    await editor.cancel();

    twilio.heal();
    await shows(card.locator('header .sms-good'), 'ready');
    await status.filter({ hasText: /waiting, ready/ }).waitFor();
  });

  it('gives no delivery rate for a provider that brings no reports', async function () {
    const sidebar = await suite.editor.sidebar('overview');
    const [main, mute] = ['main', 'mute'].map((hasText) => sidebar.locator('.sms-provider', { hasText }));
    await mute.locator('.sms-figure-parts').waitFor();
    const rates = await Promise.all([main, mute].map((card) => card.locator('.sms-figure-rate').count()));
    assert.deepEqual(rates, [1, 0]);
  });

  it('says that the login has ended, and goes on after the next', async function () {
    const { editor, red } = suite;
    const sidebar = await editor.sidebar('overview');
    const banner = sidebar.locator('.sms-banner');
    red.token = await editor.page.evaluate(() => RED.settings.get('auth-tokens').access_token);
    await red.request('POST', 'auth/revoke', { token: red.token });
    await shows(banner, 'Your login has ended.');
    // Node-RED asks for the login by itself only once its own connection is refused.
    await editor.page.evaluate(() => document.querySelector('#node-dialog-login') ?? RED.user.login(() => {}));
    await editor.logIn(loginOf('admin'));
    await banner.locator('.sms-note').waitFor({ state: 'detached' });
    editor.problems = editor.problems.filter((problem) => !problem.includes('401'));
  });
});
