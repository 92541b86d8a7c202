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
    await shows(entryOf(sidebar, 'pump-1'), /raised.*alerted\s*Ana, Bo.*taken\s*Ana.*Node\s*Pumps/s);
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
