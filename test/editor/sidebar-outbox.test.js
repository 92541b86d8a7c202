const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { parse } = require('csv-parse/sync');
const { Editor } = require('../support/browser');
const { until } = require('../support/wait');
const { answer, dialogOf, editorSuite, loginOf, press, shows, WITH_LOGIN } = require('./suite');

const numbers = (count, first = 1000) => Array.from({ length: count }, (_, index) => `+3461235${first + index}`);
const send = (id, name, more) => ({ id, type: 'sms-send', name, provider: 'main', ...more });

describe("the sidebar's controls of the outbox, in a browser", function () {
  const suite = editorSuite({
    flow: [
      { id: 'main', type: 'sms-provider', name: 'Main' },
      { id: 'small', type: 'sms-provider', name: 'Small', dailyLimit: 1 },
      send('offers', 'Offers', { wires: [['offered'], ['not-offered']] }),
      send('reminders', 'Reminders', { wires: [['reminded'], ['not-reminded']] }),
      send('ask', 'Ask', { provider: 'small', wait: 'reply', wires: [[], ['unanswered']] }),
      {
        id: 'team',
        type: 'sms-team',
        people: ['Ana', 'Bo'].map((name, index) => ({ name, number: `+3461234002${index}` })),
      },
      { id: 'pumps', type: 'sms-alarm', provider: 'main', team: 'team', steps: [{ to: 'Ana', waitSeconds: 3600 }] },
      { id: 'reports', type: 'sms-dlr-in', finalOnly: true, wires: [['reported']] },
    ],
    settings: { ...WITH_LOGIN, runtimeState: { enabled: true } },
    login: loginOf('operator'),
  });
  const lineOf = (sidebar, name) => sidebar.locator('.sms-node', { hasText: name });
  const cardOf = (sidebar, name) => sidebar.locator('.sms-provider', { hasText: name });
  const notice = (text) => shows(suite.editor.page.locator('.red-ui-notification'), text);
  const listed = (sidebar, count) =>
    until(async () => (await sidebar.locator('.sms-entry:visible').count()) === count, `${count} listed messages`);
  const reported = (status) => suite.red.heard('reported').filter(({ sms }) => sms.status === status);

  async function search(sidebar, words) {
    await sidebar.getByLabel('Number, text or id').fill(words);
    await suite.editor.page.keyboard.press('End');
  }

  before(async function () {
    const login = { client_id: 'node-red-admin', grant_type: 'password', scope: '*', ...loginOf('admin') };
    suite.red.token = (await suite.red.request('POST', 'auth/token', login)).body.access_token;
  });

  it("holds a mistake, cancels it quietly, and lets another node's reminder go", async function () {
    const { editor, red } = suite;
    const sidebar = await editor.sidebar('overview');
    await press(sidebar, 'Pause all');
    await shows(sidebar, 'Sending is paused. Only alarms go out.');
    await red.inject('offers', { to: numbers(40), payload: 'Wrong price' });
    await red.inject('reminders', { to: '+34612340010', payload: '=1+1 mañana' });
    await shows(lineOf(sidebar, 'Offers'), '40 waiting · paused');
    await shows(lineOf(sidebar, 'Reminders'), '1 waiting · paused');

    await press(lineOf(sidebar, 'Offers'), 'Cancel');
    await shows(dialogOf(editor), /Cancel 40 waiting.*Node: Offers.*leaves on output 2/s);
    await dialogOf(editor).getByRole('checkbox').check();
    await shows(dialogOf(editor), 'Nothing leaves the send node.');
    await answer(editor, 'Cancel them all');
    await notice('Cancelled 40 messages.');
    await press(sidebar, 'Resume all');
    await red.hear('reminded');
    await until(() => reported('cancelled').length === 40);
    assert.deepEqual([red.heard('offered'), red.heard('not-offered')], [[], []]);
  });

  it('pauses one send node and one provider, which does not look ready', async function () {
    const { editor, red } = suite;
    const sidebar = await editor.sidebar('overview');
    await sidebar.getByText('Send nodes with nothing waiting').click();
    await press(lineOf(sidebar, 'Offers'), 'Pause');
    await shows(lineOf(sidebar, 'Offers'), '0 waiting · paused');
    await red.inject('offers', { to: '+34612340011', payload: 'Right price' });
    await red.inject('reminders', { to: '+34612340012', payload: 'Goes' });
    await red.hear('reminded', 2);
    await shows(lineOf(sidebar, 'Offers'), '1 waiting · paused');

    await press(cardOf(sidebar, 'Main'), 'Pause');
    await shows(cardOf(sidebar, 'Main').locator('.sms-state.sms-warning'), 'paused');
    await press(lineOf(sidebar, 'Offers'), 'Resume');
    await shows(lineOf(sidebar, 'Offers'), /1 waiting · Main: paused$/);
    assert.deepEqual(red.heard('offered'), []);
    await press(cardOf(sidebar, 'Main'), 'Resume');
    await red.hear('offered');
  });

  it('calls off a wait, and shows a provider at its daily limit', async function () {
    const { editor, red } = suite;
    await red.inject('ask', { to: '+34612340013', payload: 'Coming?' });
    const sidebar = await editor.sidebar('messages');
    await sidebar.locator('summary', { hasText: /delivered\s*Coming/ }).click();
    await press(sidebar, 'Stop waiting');
    await answer(editor, 'Stop waiting');
    assert.equal((await red.hear('unanswered'))[0].sms.status, 'delivered');
    await editor.sidebar('overview');
    await shows(cardOf(sidebar, 'Small').locator('.sms-state.sms-bad'), 'at its daily limit');
  });

  it('says when a held message is due, and cancels only what a search shows', async function () {
    const { editor, red } = suite;
    const smsOptions = { sendAt: Date.now() + 2 * 86_400_000 };
    await red.inject(
      'reminders',
      ...['Dentist', 'Garage'].map((payload) => ({ to: '+34612340014', payload, smsOptions })),
    );
    const sidebar = await editor.sidebar('messages');
    const due = await editor.page.evaluate(
      (at) => new Date(at).toLocaleDateString('en-US', { dateStyle: 'short' }),
      smsOptions.sendAt,
    );
    await shows(sidebar.locator('summary', { hasText: 'Garage' }), `Due ${due}`);
    await search(sidebar, 'dentist');
    await listed(sidebar, 1);
    await press(sidebar, 'Cancel waiting');
    await shows(dialogOf(editor), /Search: dentist\s*Alarm texts are not cancelled/);
    await answer(editor, 'Cancel them all');
    await notice('Cancelled 1 message.');
    assert.equal((await red.hear('not-reminded'))[0].sms.text, 'Dentist');
    await search(sidebar, '');
  });

  it('filters by node, provider and period, and resends the failed that it shows', async function () {
    const { editor, red } = suite;
    await red.inject('offers', { to: '+34612340001, +34', payload: 'Offer' });
    await red.inject('reminders', { to: '+34612350001', payload: 'Reminder' });
    await until(() => reported('undelivered').length === 2);
    const sidebar = await editor.sidebar('messages');
    const invalid = sidebar.locator('.sms-entry', { hasText: 'Invalid recipient' });
    await invalid.locator('summary').click();
    assert.equal(await invalid.locator('button').count(), 0);

    await press(sidebar, 'Filter by node, provider and period');
    await sidebar.getByLabel('Provider', { exact: true }).first().selectOption({ label: 'Small' });
    await listed(sidebar, 1);
    await sidebar.getByLabel('Provider', { exact: true }).first().selectOption('');
    await sidebar.getByLabel('Node', { exact: true }).selectOption({ label: 'Reminders' });
    await listed(sidebar, 5);
    await sidebar.getByLabel('Until', { exact: true }).fill('2020-01-01');
    await shows(sidebar, 'No message matches.');
    await sidebar.getByLabel('Until', { exact: true }).fill('');
    await sidebar.getByLabel('From', { exact: true }).fill('2020-01-01');
    await listed(sidebar, 5);

    await press(sidebar, 'Resend failed');
    await shows(dialogOf(editor), /Send 1 failed message again\?\s*Node: Reminders\s*Ended from: 1\/1\/20/);
    await answer(editor, 'Send them again');
    await notice('Queued 1 message again.');
    await until(() => reported('undelivered').length === 3);
    assert.equal(reported('undelivered')[2].sms.text, 'Reminder');
  });

  it('gives a read-only user the CSV file of a filter, as a Spanish Excel reads it, and no controls', async function () {
    // It opens a second editor, which is slow on a busy machine.
    this.timeout(120000);
    const options = { login: loginOf('reader'), language: 'es-ES' };
    const editor = await Editor.open(suite.browser, `${suite.red.url}/admin`, options);
    const sidebar = await editor.sidebar('overview');
    await shows(lineOf(sidebar, 'Reminders'), '1 en espera');
    assert.equal(await sidebar.locator('.sms-page button:visible').count(), 0);

    await suite.red.inject('pumps', { topic: 'pump-1', payload: 'Stopped' });
    await editor.sidebar('alarms');
    await shows(sidebar.locator('.sms-page'), /Ana está de guardia.*esperando a Ana/s);
    assert.equal(await sidebar.locator('.sms-page button:visible').count(), 0);

    await editor.sidebar('messages');
    await sidebar.getByLabel('Número, texto o id').pressSequentially('612 340 010');
    await listed(sidebar, 1);
    assert.deepEqual(await sidebar.locator('.sms-message-actions button:visible').allInnerTexts(), ['CSV']);
    const [download] = await Promise.all([editor.page.waitForEvent('download'), press(sidebar, 'CSV')]);
    const file = readFileSync(await download.path(), 'utf8');
    assert.match(file, /^\uFEFFid;/);
    const rows = parse(file, { bom: true, delimiter: ';', columns: true });
    assert.deepEqual(
      [download.suggestedFilename(), rows.map(({ text }) => text)],
      ['sms-messages.csv', ["'=1+1 mañana"]],
    );
    assert.deepEqual(editor.problems, []);

    const statuses = await editor.page
      .evaluate(`Promise.all(['pause', 'resume', 'clear', 'resend', 'alarms/take', 'on-call'].map(
      (route) => $.post('sms-admin/' + route).then(() => 200, ({ status }) => status)))`);
    assert.deepEqual(new Set(statuses), new Set([401]));
    await editor.close();
  });

  it('pages through the received messages, and searches the older ones', async function () {
    const { editor, red } = suite;
    for (const from of numbers(32, 2000))
      await red.request('POST', 'sms-admin/reply', { provider: 'main', from, text: 'Hi' });
    const sidebar = await editor.sidebar('messages');
    await sidebar.getByLabel('Status').selectOption('received');
    await shows(sidebar.locator('summary:visible').first(), '+34612352031');
    await listed(sidebar, 30);
    await press(sidebar, 'Older');
    await listed(sidebar, 2);
    await search(sidebar, '\u202a+34 (0)612 352 000\u202c');
    await listed(sidebar, 1);
  });

  it('turns to a full page of older messages straight after a search, and within one provider', async function () {
    const sidebar = await suite.editor.sidebar('messages');
    await sidebar.getByLabel('Status').selectOption('');
    await sidebar.getByLabel('Node', { exact: true }).selectOption('');
    await search(sidebar, 'wrong price');
    await shows(sidebar.locator('summary:visible').first(), 'Wrong price');
    await listed(sidebar, 30);
    await press(sidebar, 'Older');
    await listed(sidebar, 10);

    await search(sidebar, '');
    await sidebar.getByLabel('Provider', { exact: true }).first().selectOption({ label: 'Main' });
    await shows(sidebar.locator('summary:visible').first(), 'ALARM');
    await until(async () => (await sidebar.locator('summary:visible', { hasText: 'Coming?' }).count()) === 0);
    await listed(sidebar, 30);
  });

  it('takes a date without a time for the whole day, and does not act on half a date', async function () {
    const { editor } = suite;
    const sidebar = await editor.sidebar('messages');
    const [from, to] = ['From', 'Until'].map((label) => sidebar.getByLabel(label, { exact: true }));
    await search(sidebar, 'garage');
    await listed(sidebar, 1);
    await shows(sidebar, 'There are records only from');
    const { queuedAt } = (await suite.red.request('GET', 'sms-admin/messages?search=garage')).body.messages[0];
    const dayOf = (offset) =>
      editor.page.evaluate((at) => new Date(at).toLocaleDateString('sv'), Date.parse(queuedAt) + offset * 86_400_000);
    await from.fill(await dayOf(2));
    await listed(sidebar, 0);
    await from.fill(await dayOf(0));
    await to.fill(await dayOf(0));
    await listed(sidebar, 1);
    assert.equal(await sidebar.getByText('There are records only from').count(), 0);

    await to.fill('');
    await to.pressSequentially('12');
    await press(sidebar, 'Cancel waiting');
    assert.equal(await to.evaluate((input) => input.matches(':focus')), true);
    await to.fill(await dayOf(0));
    await press(sidebar, 'Filter by node, provider and period');
  });

  it('shows a cancelled message as that, asks once in a modal dialog, and links to the copy', async function () {
    const { editor, red } = suite;
    const { page } = editor;
    const sidebar = await editor.sidebar('messages');
    await search(sidebar, 'dentist');
    await sidebar.locator('summary', { hasText: 'Dentist' }).click();
    const entry = sidebar.locator('.sms-entry[open]:visible');
    await shows(entry, /Cancelled\s*The message was cancelled/);
    assert.deepEqual([await entry.locator('.sms-bad').count(), /Blocked/.test(await entry.innerText())], [0, false]);

    const focused = () => page.locator(':focus').innerText();
    const again = entry.getByRole('button', { name: 'Send again' });
    await again.evaluate((button) => [button.focus(), button.click(), button.click()]);
    assert.equal(await page.getByRole('alertdialog').count(), 1);
    await shows(dialogOf(editor), 'Go back');
    const visited = [await focused()];
    for (const key of ['Tab', 'Tab', 'Shift+Tab']) visited.push(await page.keyboard.press(key).then(focused));
    assert.deepEqual(visited, ['Go back', 'Send again', 'Go back', 'Send again']);
    await dialogOf(editor).locator('p').click();
    await page.keyboard.press('Escape');
    await dialogOf(editor).waitFor({ state: 'detached' });
    assert.equal(await again.evaluate((button) => button.matches(':focus')), true);

    await again.click();
    await dialogOf(editor)
      .locator('button.primary')
      .evaluate((button) => [button.click(), button.click()]);
    await press(entry, 'Sent again: show the copy');
    await shows(sidebar.locator('summary:visible'), /delivered\s*Dentist/);
    await listed(sidebar, 1);
    assert.equal((await red.request('GET', 'sms-admin/messages?search=dentist')).body.messages.length, 2);
  });

  it("exports each node's name, warns of what it cannot give, and misses no parameter of a POST", async function () {
    const { red } = suite;
    const call = (path, { headers, ...options } = {}) =>
      fetch(`${red.url}/admin/sms-admin/${path}`, {
        ...options,
        headers: { authorization: `Bearer ${red.token}`, ...headers },
      });
    const file = await call('export?search=garage&sentSince=2020-01-01&_=1');
    assert.match(file.headers.get('sms-warning'), /records only from 20/);
    assert.equal(parse(await file.text(), { bom: true, columns: true })[0].nodeName, 'Reminders');

    const post = async (path, body, type) =>
      (await call(path, { method: 'POST', body, headers: { 'content-type': type } })).status;
    const statuses = [
      await post('clear', '{"node":"Offers"}', 'text/plain'),
      await post('clear', '["+34612340099"]', 'application/json'),
      await post('clear?node=Offers', '{}', 'application/json'),
    ];
    assert.deepEqual([statuses, (await red.request('GET', 'sms-admin/overview')).body.queued], [[400, 400, 200], 1]);
  });

  it('marks a query node whose action needs a provider and has none', async function () {
    const problems = await suite.editor.page.evaluate(`[['balance', ''], ['balance', 'main'], ['cancel', '']].map(
      ([action, provider]) => RED.nodes.getType('sms-query').defaults.action.validate.call({ action, provider }, action, {}))`);
    assert.deepEqual(problems, ['Action: This action asks a provider. Choose one.', true, true]);
  });

  it('shows and cancels the backlog while the flows are stopped', async function () {
    const { editor, red } = suite;
    assert.equal((await red.request('POST', 'flows/state', { state: 'stop' })).status, 200);
    const sidebar = await editor.sidebar('overview');
    await shows(lineOf(sidebar, 'Reminders'), '1 waiting · the flows are stopped');
    await shows(sidebar, 'No SMS provider is running.');
    await press(sidebar, 'Cancel all');
    await answer(editor, 'Cancel them all');
    await shows(sidebar.locator('.sms-backlog'), 'No message is waiting');
  });
});
