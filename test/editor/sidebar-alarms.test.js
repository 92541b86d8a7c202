const assert = require('node:assert/strict');
const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { scratchDir } = require('../support/scratch');
const { answer, dialogOf, editorSuite, loginOf, press, shows, WITH_LOGIN } = require('./suite');

const MARKUP = '<img src=x onerror=alert(1)>';
const ANA = { name: 'Ana', number: '+34612340011' };
const BO = { name: 'Bo', number: '+34612340012' };

const flowAlerting = (to) => [
  { id: 'sandbox', type: 'sms-provider' },
  { id: 'reports', type: 'sms-dlr-in', finalOnly: true, wires: [['reported']] },
  { id: 'team', type: 'sms-team', name: 'Maintenance', people: [ANA, BO] },
  {
    id: 'pumps',
    type: 'sms-alarm',
    name: 'Pumps',
    provider: 'sandbox',
    team: 'team',
    steps: [{ to, waitSeconds: 3600 }],
    groupSeconds: 0,
    tellOthers: false,
    tellCleared: false,
    wires: [['taken'], [], []],
  },
];

describe("the sidebar's alarms, in a browser", function () {
  const suite = editorSuite({ flow: flowAlerting('@oncall, @next'), settings: WITH_LOGIN, login: loginOf('operator') });
  const entryOf = (sidebar, key) => sidebar.locator('.sms-entry:visible', { hasText: key });

  it('plays each person of the team on the phone, and tells the story of the alarm that one takes', async function () {
    const { editor, red } = suite;
    await red.inject('pumps', { topic: 'pump-1', payload: MARKUP });
    // The phone turns to each arrival that it sees, so one text stays unread only if both have come before.
    await red.hear('reported', 2);
    const sidebar = await editor.sidebar('phone');
    const owners = sidebar.locator('.sms-phone-others');
    await shows(sidebar.locator('.sms-toPhone'), MARKUP);
    await shows(owners, /^Ana\s*1\s*Bo$|^Ana\s*Bo\s*1$/);
    for (const { name, number } of [BO, ANA]) {
      await owners.getByRole('button', { name }).click();
      assert.equal(await sidebar.locator('.sms-phone-number').inputValue(), number);
    }
    await shows(owners, /^Ana\s*Bo$/);
    await sidebar.locator('.sms-draft').fill('OK');
    await editor.page.keyboard.press('Enter');
    assert.deepEqual((await red.hear('taken'))[0].alarm.by, ANA);

    await editor.sidebar('alarms');
    await shows(entryOf(sidebar, 'pump-1'), /taken by Ana\s*<img/);
    await entryOf(sidebar, 'pump-1').locator('.sms-entry-title').click();
    await shows(entryOf(sidebar, 'pump-1'), /raised.*step for\s*Ana, Bo.*alerted.*taken\s*Ana.*Node\s*Pumps/s);
    assert.equal(await editor.page.locator('img[src="x"]').count(), 0);
  });

  it("takes an alarm in the user's name, and clears it", async function () {
    const { editor, red } = suite;
    await red.inject('pumps', { topic: 'pump-2', payload: 'Stopped' }, { topic: 'pump-3', payload: 'Stopped' });
    const sidebar = await editor.sidebar('alarms');
    const entry = entryOf(sidebar, 'pump-3');
    await shows(entry, 'waiting for Ana, Bo');
    await press(entry, 'Take');
    await answer(editor, 'Take the alarm');
    const { key, by } = (await red.hear('taken', 2))[1].alarm;
    assert.deepEqual([key, by.name], ['pump-3', 'operator']);
    await shows(entry, 'taken by operator');
    await shows(sidebar.locator('.sms-entry:visible').first(), 'pump-2');

    await entry.locator('.sms-entry-title').click();
    await press(entry, 'Clear');
    await answer(editor, 'Clear the alarm');
    await shows(entry.locator('.sms-state'), 'cleared');
    assert.equal(await entry.locator('button').count(), 0);
  });

  it('takes all by keyboard in one request, and says who has one that was taken meanwhile', async function () {
    const { editor, red } = suite;
    const { page } = editor;
    await red.inject('pumps', ...['fan-1', 'fan-2'].map((topic) => ({ topic, payload: 'Stopped' })));
    const sidebar = await editor.sidebar('alarms');
    await shows(sidebar.locator('.sms-all-open'), '3 open alarms');
    const posts = [];
    page.on(
      'request',
      (request) => request.method() === 'POST' && request.url().includes('sms-admin') && posts.push(request.url()),
    );
    await sidebar.getByRole('button', { name: 'Take all' }).press('Enter');
    await shows(dialogOf(editor), 'Take these 3 open alarms?');
    await red.inject('pumps', { topic: 'fan-1', action: 'ack', by: 'Bo' }, { topic: 'fan-3', payload: 'Stopped' });
    await shows(entryOf(sidebar, 'fan-1'), 'taken by Bo');
    await shows(entryOf(sidebar, 'fan-3'), 'waiting for');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await shows(page.locator('.sms-missed'), /^Alarm \d+ was already taken by Bo\.$/);
    await page.keyboard.press('Enter');
    await page.locator('.sms-missed').waitFor({ state: 'detached' });
    for (const key of ['pump-2', 'fan-2']) await shows(entryOf(sidebar, key), 'taken by operator');
    await shows(entryOf(sidebar, 'fan-3'), 'waiting for');
    assert.equal(posts.length, 1);
  });

  it('tells the second of two who take an alarm who has it', async function () {
    const { editor, red } = suite;
    await red.inject('pumps', { topic: 'valve', payload: 'Stuck' });
    const entry = entryOf(await editor.sidebar('alarms'), 'valve');
    await press(entry, 'Take');
    await red.inject('pumps', { topic: 'valve', action: 'ack', by: MARKUP });
    await shows(entry, 'taken by');
    await answer(editor, 'Take the alarm');
    await shows(editor.page.locator('.sms-missed'), `was already taken by ${MARKUP}.`);
    await press(editor.page.locator('.red-ui-notification:has(.sms-missed)'), 'Close');
  });

  it('names a stand-in until a local time, and ends it', async function () {
    const { editor } = suite;
    const team = (await editor.sidebar('alarms')).locator('.sms-team');
    await shows(team, /Ana is on call\s*Maintenance/);
    await press(team, 'Stand-in');
    await dialogOf(editor).getByLabel('Until').fill('2099-01-31T08:30');
    await answer(editor, 'Put on call');
    await shows(team, /Bo is standing in\s*Maintenance · until 1\/31\/99, 8:30\sAM/);
    await press(team, 'End stand-in');
    await shows(team, 'Ana is on call');
  });
});

describe("the sidebar's alarms when things go wrong, in a browser", function () {
  const flow = flowAlerting('Ana');
  const suite = editorSuite({ flow });

  it('says that nobody has been told during a pause, and waits for Ana only afterwards', async function () {
    const { editor, red } = suite;
    await red.request('POST', 'sms-admin/pause', { node: 'pumps' });
    await red.inject('pumps', { topic: 'pump-1', payload: 'Stopped' });
    const entry = (await editor.sidebar('alarms')).locator('.sms-entry:visible');
    await shows(entry, /Nobody has been told yet\.\s*Sending is paused/);
    assert.doesNotMatch(await entry.innerText(), /waiting for/);
    await red.request('POST', 'sms-admin/resume', { node: 'pumps' });
    await shows(entry, /waiting for Ana(?!.*Nobody)/s);
  });

  it('says that a copy has replaced its node, and clears it', async function () {
    const { editor, red } = suite;
    await red.inject('pumps', { topic: 'pump-2', payload: 'Stopped' });
    const entry = (await editor.sidebar('alarms')).locator('.sms-entry:visible', { hasText: 'pump-2' });
    await shows(entry, 'Stopped');
    await red.deploy(flow.map((node) => (node.id === 'pumps' ? { ...node, id: 'copy' } : node)));
    await shows(entry, 'Its node was deleted, so no flow can clear it. Press Clear');
    await press(entry, 'Clear');
    await answer(editor, 'Clear the alarm');
    await shows(entry, /gone unseen(?!.*deleted)/s);
  });
});

describe("the sidebar's alarms with a ruined store, in a browser", function () {
  const suite = editorSuite({
    flow: flowAlerting('Ana'),
    userDir() {
      const userDir = scratchDir();
      mkdirSync(join(userDir, 'sms'));
      writeFileSync(join(userDir, 'sms', 'store.db'), 'Not a database. '.repeat(1000));
      return userDir;
    },
  });

  it('says that they are kept in memory, and lets one be taken', async function () {
    const { editor, red } = suite;
    await red.inject('pumps', { topic: 'pump-1', payload: 'Stopped' });
    const sidebar = await editor.sidebar('phone');
    await shows(sidebar.locator('.sms-banner'), /Store failure.*kept in memory/s);
    await shows(sidebar.locator('.sms-toPhone'), 'Stopped');
    await editor.sidebar('alarms');
    await press(sidebar, 'Take');
    await answer(editor, 'Take the alarm');
    assert.equal((await red.hear('taken'))[0].alarm.key, 'pump-1');
  });
});
