const assert = require('node:assert/strict');
const { Editor } = require('../support/browser');
const { dialogOf, editorSuite, loginOf, shows, WITH_LOGIN } = require('./suite');

const MARKUP = '<img src=x onerror=alert(1)>';
const HOUR = 3_600_000;
const alarmNode = (id, name) => ({
  ...{ id, name, type: 'sms-alarm', provider: 'sandbox', groupSeconds: 0 },
  steps: [{ to: '+34612340011', waitSeconds: 3600 }],
});
const flow = [{ id: 'sandbox', type: 'sms-provider' }, alarmNode('pumps', 'Pumps'), alarmNode('doors', 'Doors')];

describe("the sidebar's silences, in a browser", function () {
  const suite = editorSuite({ flow, settings: WITH_LOGIN, login: loginOf('operator') });
  const entryOf = (sidebar, key) => sidebar.locator('.sms-entry:visible', { hasText: key });
  const rowOf = (sidebar, key) => sidebar.locator('.sms-silence', { hasText: key });
  const listed = async () => (await suite.editor.page.evaluate("$.getJSON('sms-admin/silences')")).silences;

  /** Presses Tab until the control has the focus. */
  async function tabTo(control) {
    for (let presses = 0; presses < 40; presses++) {
      if (await control.evaluate((node) => node.matches(':focus'))) return;
      await suite.editor.page.keyboard.press('Tab');
    }
    assert.fail(`Tab does not reach ${control}`);
  }

  async function enter(scope, name) {
    await tabTo(scope.getByRole('button', { name, exact: true }));
    await suite.editor.page.keyboard.press('Enter');
  }

  async function type(label, text) {
    await tabTo(dialogOf(suite.editor).getByLabel(label, { exact: true }));
    await suite.editor.page.keyboard.type(text);
  }

  async function submit(name) {
    await enter(dialogOf(suite.editor), name);
    await dialogOf(suite.editor).waitFor({ state: 'detached' });
  }

  async function alarmsTab() {
    const sidebar = await suite.editor.sidebar('alarms');
    await sidebar.locator('[data-page=alarms]').focus();
    return sidebar;
  }

  before(async function () {
    await suite.red.inject(
      'pumps',
      ...['north/level', 'north/trip', 'south/level'].map((topic) => ({ topic, payload: 'Fault' })),
    );
    await suite.red.inject('doors', { topic: 'north/door', payload: 'Open', alarmOptions: { severity: 'warning' } });
  });

  it("silences an alarm in the user's name, and counts that on every tab", async function () {
    const sidebar = await alarmsTab();
    const entry = entryOf(sidebar, 'south/level');
    await shows(entry, /waiting for.*critical/s);
    await enter(entry, 'Silence');
    await type('Lasts', '8');
    await type('Reason', MARKUP);
    await submit('Silence');

    await shows(entry, /silenced.*Silenced until \d/s);
    await shows(rowOf(sidebar, 'south/level · Pumps'), /In force until .*operator: <img/s);
    const [{ node, from, until }] = await listed();
    assert.deepEqual([node, Date.parse(until) - Date.parse(from)], ['pumps', 8 * HOUR]);
    for (const tab of ['overview', 'messages', 'phone'])
      await shows((await suite.editor.sidebar(tab)).locator('.sms-silence-count'), '1 silence in force');
    await enter(sidebar, '1 silence in force');
    await shows(entry, 'Silenced until');
  });

  it('says what a key with * matches, keeps the dialog while it is wrong, and plans it for later', async function () {
    const sidebar = await alarmsTab();
    await shows(entryOf(sidebar, 'north/door'), 'Open');
    await enter(sidebar, 'Silence a key');
    const dialog = dialogOf(suite.editor);
    const refusal = async () => {
      await enter(dialog, 'Silence');
      return dialog.locator(':focus').evaluate((input) => input.validationMessage);
    };
    assert.match(await refusal(), /Type a key/);
    await type('Key', 'north');
    await shows(dialog, 'matches no present alarm');
    await type('Key', '/*');
    await shows(dialog, 'matches 3 present alarms');
    await type('Node', 'Doors');
    await shows(dialog, 'matches 1 present alarm.');
    await type('Begins', 'later');
    await type('Lasts', 'until');
    const day = new Date(Date.now() + 72 * HOUR).toISOString().slice(0, 10);
    const [from, until] = [`${day}T08:00`, `${day}T17:30`];
    await dialog.getByLabel('From').fill(from);
    for (const wrong of ['', `${day}T07:00`]) {
      await dialog.getByLabel('Until', { exact: true }).fill(wrong);
      assert.match(await refusal(), /needs an end/);
    }
    await dialog.getByLabel('Until', { exact: true }).fill(until);
    await submit('Silence');

    await shows(rowOf(sidebar, 'north/* · Doors'), /Planned from .*8:00.* until .*:30.*operator/s);
    await shows(sidebar.locator('.sms-silence-count'), '1 silence in force');
    assert.doesNotMatch(await entryOf(sidebar, 'north/door').innerText(), /silenced/i);
  });

  it('shows them to a reader, in Spanish, and lets them change nothing', async function () {
    const options = { login: loginOf('reader'), language: 'es-ES' };
    const reader = await Editor.open(suite.browser, `${suite.red.url}/admin`, options);
    const sidebar = await reader.sidebar('alarms');
    await shows(sidebar, /1 silencio en vigor.*En vigor hasta.*Programado.*Silenciada hasta/s);
    assert.doesNotMatch(await sidebar.textContent(), /(alarms|silences)\.[a-z]|__/);
    assert.equal(await sidebar.locator('.sms-page:visible button:visible').count(), 0);
    const statuses = await reader.page.evaluate(`Promise.all(['silence', 'unsilence'].map((path) =>
      new Promise((done) => $.post('sms-admin/' + path, { key: 'south/level' }).fail(({ status }) => done(status)))))`);
    assert.deepEqual(statuses, [401, 401]);
    await reader.page.close();
  });

  it('ends them, after which the alarm alerts again', async function () {
    for (const key of ['north/*', 'south/level']) {
      const sidebar = await alarmsTab();
      await enter(sidebar, `End the silence of ${key}`);
      await submit('End the silence');
      await rowOf(sidebar, key).waitFor({ state: 'detached' });
    }
    const sidebar = await alarmsTab();
    await shows(entryOf(sidebar, 'south/level'), 'waiting for');
    await sidebar.locator('.sms-silence-count').waitFor({ state: 'hidden' });
    assert.deepEqual(await listed(), []);
  });
});
