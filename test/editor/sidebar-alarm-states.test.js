const assert = require('node:assert/strict');
const { Editor } = require('../support/browser');
const { editorSuite, shows } = require('./suite');

const at = new Date().toISOString();
const later = new Date(Date.now() + 3_600_000).toISOString();
const STEP = { event: 'step', who: ['Ana'] };
const TOLD = [STEP, { event: 'alerted', who: ['Ana'] }, { event: 'delivered', who: ['Ana'] }];
const held = (cause, detail) => ({ story: [STEP, { event: 'held', cause, detail }] });
const CLOSED = { open: false, story: TOLD };

/** By key: how the alarm is listed, and what its folded entry must say. */
const CASES = {
  told: [{ waitingFor: ['Ana'], story: TOLD }, /waiting for Ana(?!.*Nobody)/s],
  delayed: [{ step: 0, story: [] }, /Nobody has been told yet\.\s*Its delay/],
  leaving: [{ story: [STEP] }, /Nobody has been told yet\.\s*No provider has accepted/],
  grouped: [held('group'), /Nobody has been told yet\.\s*The text waits to go with other/],
  paused: [held('paused'), /Nobody has been told yet\.\s*Sending is paused/],
  disabled: [held('disabled'), /Nobody has been told yet\.\s*The node or its flow is disabled/],
  down: [held('provider', 'The connection was refused.'), /No provider takes the text\. The connection was refused/],
  silent: [{ state: 'unanswered', ...held('paused') }, /unanswered.*Nobody has been told yet\.\s*Sending is paused/s],
  second: [
    { step: 2, story: [...TOLD, { event: 'declined', who: ['Ana'] }, { event: 'step', who: ['Bo'] }] },
    /Nobody has been told in this step yet/,
  ],
  flapping: [{ chattering: true, waitingFor: ['Ana'], story: TOLD }, /Chattering/],
  orphan: [{ ...CLOSED, state: 'taken', by: { name: 'Ana' }, nodeGone: true }, /node was deleted.*\nClear$/s],
  rearmed: [{ ...CLOSED, state: 'unanswered', replaced: true, story: [...TOLD, { event: 'replaced' }] }, /replaced/],
  muted: [
    { step: 0, silencedUntil: later, story: [{ event: 'silenced', who: ['Ana'] }] },
    /silenced.*Silenced until \d(?!.*Nobody)/s,
  ],
  minor: [
    { severity: 'warning', step: 0, waitsUntil: later, story: [{ event: 'held', cause: 'hours' }] },
    /warning.*Waits for office hours, until \d(?!.*Nobody)/s,
  ],
  forgotten: [
    { state: 'taken', by: { name: 'Ana' }, reminding: true, story: [...TOLD, { event: 'reminded', who: ['Ana'] }] },
    /taken by Ana.*Ana is being reminded/s,
  ],
  chat: [
    { via: 'flow', waitingFor: ['Ana'], story: [{ event: 'raised' }, { ...STEP, via: 'flow' }] },
    /waiting for Ana.*This step sends no text/s,
  ],
  blip: [{ ...CLOSED, state: 'cleared', unseen: true }, /gone unseen/],
};

const ALARMS = Object.entries(CASES).map(([key, [{ story, ...more }]], index) => ({
  ...{ id: key, key, code: index + 1, node: 'pumps', text: 'Pump 3 stopped', count: 1, raisedAt: at },
  ...{ state: 'raised', severity: 'critical', open: true, step: 1, round: 1, waitingFor: [] },
  ...more,
  story: [{ event: 'raised' }, ...story].map((entry) => ({ at, ...entry })),
}));

describe("the sidebar's words for an alarm, in a browser", function () {
  const suite = editorSuite({ flow: [{ id: 'sandbox', type: 'sms-provider' }] });
  const entryOf = (sidebar, key) => sidebar.locator('.sms-entry:visible', { hasText: `· ${key}` });

  async function listing({ page }, alarms) {
    await page.route('**/sms-admin/alarms?*', (route) => route.fulfill({ json: { alarms, teams: [] } }));
  }

  it('say who has been told, or that nobody has and why, and how it ended', async function () {
    await listing(suite.editor, ALARMS);
    const sidebar = await suite.editor.sidebar('alarms');
    for (const [key, [, words]] of Object.entries(CASES)) await shows(entryOf(sidebar, key), words);
    assert.equal(await sidebar.locator('.sms-state', { hasText: 'waiting for' }).count(), 3);
    assert.equal(await entryOf(sidebar, 'rearmed').locator('.sms-state.sms-bad, button').count(), 0);
  });

  it('name the severity that gives an alarm its colour', async function () {
    await listing(suite.editor, ALARMS);
    const sidebar = await suite.editor.sidebar('alarms');
    for (const [key, tone, word] of [
      ['told', 'bad', 'critical'],
      ['minor', 'warning', 'warning'],
      ['blip', 'neutral', 'critical'],
    ])
      await shows(entryOf(sidebar, key).locator(`.sms-severity.sms-${tone}`), word);
    assert.equal(await entryOf(sidebar, 'minor').locator('.sms-bad').count(), 0);
  });

  it('leave the focus on a button while its alarm changes and moves', async function () {
    const { editor } = suite;
    await listing(editor, ALARMS);
    const entry = entryOf(await editor.sidebar('alarms'), 'paused');
    await entry.getByRole('button', { name: 'Clear' }).focus();
    await listing(editor, ALARMS.map((alarm) => ({ ...alarm, text: 'Changed' })).reverse());
    await shows(entry, 'Changed');
    assert.equal(await entry.locator(':focus').innerText(), 'Clear');
  });

  it('are in Spanish too', async function () {
    const editor = await Editor.open(suite.browser, suite.red.url, { language: 'es-ES' });
    await listing(editor, ALARMS);
    const sidebar = await editor.sidebar('alarms');
    for (const key of ['paused', 'second', 'chat']) await entryOf(sidebar, key).locator('.sms-entry-title').click();
    await shows(entryOf(sidebar, 'paused'), /Aún no se ha avisado a nadie.*retenido\s*El envío está en pausa/s);
    await shows(entryOf(sidebar, 'second'), /aviso a\s*Ana.*entregado a\s*Ana.*rechazada por\s*Ana.*paso para\s*Bo/s);
    await shows(entryOf(sidebar, 'minor'), /advertencia.*Espera al horario laboral/s);
    await shows(entryOf(sidebar, 'chat'), /activada.*pasó a crítica.*paso del flujo para\s*Ana/s);
    assert.doesNotMatch(await sidebar.textContent(), /alarms\.\w|__/);
    assert.deepEqual(editor.problems, []);
  });
});
