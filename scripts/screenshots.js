// Remakes the pictures in docs/images from a real Node-RED with the sandbox. It needs Chromium on the PATH.
// The tutorials' own pictures are made by tutorial-pictures.js.
const { join } = require('node:path');
const { Editor, findChromium, launchBrowser } = require('../test/support/browser');
const { NodeRed, ROOT } = require('../test/support/node-red');
const { FLOW } = require('./editor/screenshot-flow');

const TALL = { width: 1400, height: 1100 };

const image = (name) => join(ROOT, 'docs', 'images', `${name}.png`);

/** From a range that the United Kingdom keeps for fiction. */
const numbers = (first, count) => Array.from({ length: count }, (_, index) => `+442079460${first + index}`);

/** Takes the pointer and the focus out of the picture. */
async function rest({ page }) {
  await page.mouse.move(0, 0);
  await page.evaluate('document.activeElement.blur()');
}

/** `prepare` may fill the form in, and give the row before which the picture ends. */
async function shootForm(editor, id, name, prepare) {
  await editor.page.setViewportSize(TALL);
  await editor.edit(id);
  const endRow = await prepare?.();
  await rest(editor);
  const { x, y, width, height } = await editor.form.boundingBox();
  const end = endRow ? (await endRow.boundingBox()).y : y + height + 8;
  const clip = { x: x - 15, y: y - 8, width: width + 30, height: end - y + 8 };
  await editor.page.screenshot({ path: image(name), clip });
  await editor.cancel();
}

async function shootForms(editor) {
  await shootForm(editor, 'team', 'team-form');
  await shootForm(editor, 'sandbox', 'provider-form', async () => {
    await editor.form.getByRole('button', { name: 'Test connection' }).click();
    await editor.form.getByText('The settings work.').waitFor();
  });
  await shootForm(editor, 'offers', 'preview', async () => {
    await editor.row('to').locator('.red-ui-typedInput-input').fill('020 7946 0123, +1 (202) 555-0143');
    await editor.chooseType('text', 'str');
    const text = 'Tank 2 is almost full – the pump didn’t stop. Reply OK if you are on your way.';
    await editor.row('text').locator('textarea').fill(text);
    await editor.form.getByText('Transliterated').waitFor();
    return editor.row('wait');
  });
}

/** Goes on until the alarm has cleared, so that the sidebar has a story to show. */
async function shootAlarm(red, editor) {
  const { page } = editor;
  const sidebar = await editor.sidebar('phone');
  await red.inject('alarm', { topic: 'pump3', payload: 'Pump 3 stopped' });
  // The supervisor is texted once the operator's minute has passed.
  await sidebar.getByRole('button', { name: 'Supervisor', pressed: true }).waitFor({ timeout: 120000 });
  await page.locator('#alarm .red-ui-flow-node-status-label', { hasText: 'Supervisor' }).waitFor();
  const { x, y } = await page.locator('#red-ui-workspace-chart').boundingBox();
  await page.screenshot({ path: image('flow'), clip: { x, y, width: 660, height: 200 } });

  await sidebar.locator('.sms-draft').fill('OK');
  await page.keyboard.press('Enter');
  await editor.sidebar('alarms');
  await sidebar.getByText('taken by Supervisor').click();
  await red.inject('alarm', { topic: 'pump3', payload: false });
  await sidebar.locator('.sms-state', { hasText: 'cleared' }).waitFor();
}

async function shootSidebar(red, editor, browser) {
  const pictures = [];
  const shoot = async (pageName, ready) => {
    const sidebar = await editor.sidebar(pageName);
    await ready(sidebar);
    await rest(editor);
    pictures.push(await sidebar.screenshot());
  };
  await editor.page.setViewportSize({ width: 1400, height: 660 });
  await red.inject('reminders', { to: numbers(200, 23), payload: 'Your visit is tomorrow at 9:00.' });
  await red.request('POST', 'sms-admin/pause', { node: 'offers' });
  await red.inject('offers', { to: numbers(500, 200), payload: 'The plant is closed on Monday.' });
  await red.inject('reminders', { to: '+442079460001', payload: 'Your visit is tomorrow at 9:00.' });
  await shoot('overview', (sidebar) => sidebar.getByText('200 messages waiting').waitFor());
  await shoot('messages', (sidebar) => sidebar.locator('summary', { hasText: 'undelivered' }).click());
  await red.inject('alarm', { topic: 'tank2', payload: 'Tank 2 is at 97%' });
  await shoot('alarms', (sidebar) => sidebar.getByText('waiting for Operator').waitFor());
  await shoot('phone', async (sidebar) => {
    await sidebar.getByRole('button', { name: 'Operator' }).click();
    await sidebar.locator('.sms-toPhone', { hasText: 'Tank 2' }).waitFor();
  });
  const sheet = await browser.newPage({ viewport: TALL });
  const tags = pictures.map(
    (png) => `<img style="border: 1px solid #ccc" src="data:image/png;base64,${png.toString('base64')}">`,
  );
  await sheet.setContent(`<main style="display: inline-flex; gap: 12px">${tags.join('')}</main>`);
  await sheet.locator('main').screenshot({ path: image('sidebar') });
}

async function main() {
  if (!findChromium())
    throw new Error('Chromium is not on the PATH. Install it, for example with "apt install chromium".');
  const [red, browser] = await Promise.all([NodeRed.start(FLOW), launchBrowser()]);
  try {
    const editor = await Editor.open(browser, red.url);
    await shootForms(editor);
    await shootAlarm(red, editor);
    await shootSidebar(red, editor, browser);
  } finally {
    await Promise.all([browser.close(), red.stop()]);
  }
}

void main();
