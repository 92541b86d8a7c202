// Remakes the pictures in docs/images from a real Node-RED with the sandbox. It needs Chromium on the PATH.
const { join } = require('node:path');
const { Editor, findChromium, launchBrowser } = require('../test/support/browser');
const { NodeRed, ROOT } = require('../test/support/node-red');

// Numbers from a range that the United Kingdom keeps for fiction.
const ON_CALL = '+442079460123';
const MANAGER = '+442079460456';
const ALARM = 'Tank 2 is at {{payload}}%. Reply OK to take it.';

const ask = { type: 'sms-send', provider: 'sandbox', textType: 'str', text: ALARM, wait: 'reply', replyWords: 'OK' };
const alarm = { type: 'inject', repeat: '', props: [{ p: 'payload' }], payload: '97', payloadType: 'num' };
const debug = { type: 'debug', active: true, tosidebar: true };
const FLOW = [
  { id: 'tab', type: 'tab', label: 'Alarm' },
  { id: 'sandbox', type: 'sms-provider', name: 'Sandbox', from: 'Plant', country: 'GB' },
  { id: 'bulk', type: 'sms-provider', name: 'Bulk', rate: 10, dailyLimit: 0 },
  { id: 'offer', type: 'sms-send', provider: 'bulk', x: 280, y: 400, wires: [[], []] },
  { ...alarm, id: 'alarm', name: 'tank level', x: 100, y: 60, wires: [['first']] },
  { ...ask, id: 'first', name: 'ask on-call', to: ON_CALL, x: 290, y: 60, wires: [['taken'], ['second']] },
  { ...ask, id: 'second', name: 'ask manager', to: MANAGER, x: 480, y: 120, wires: [['taken'], ['missed']] },
  { ...debug, id: 'taken', name: 'acknowledged', x: 700, y: 60 },
  { ...debug, id: 'missed', name: 'no answer', x: 690, y: 140 },
  { id: 'in', type: 'sms-mo-in', keyword: 'LEVEL', x: 100, y: 220, wires: [['answer']] },
  {
    id: 'answer',
    type: 'sms-send',
    name: 'answer',
    provider: 'sandbox',
    textType: 'str',
    text: 'Tank 2 is at 64%.',
    x: 280,
    y: 220,
    wires: [[], []],
  },
  { id: 'reports', type: 'sms-dlr-in', finalOnly: true, x: 490, y: 220, wires: [['log']] },
  { ...debug, id: 'log', name: 'delivery log', x: 690, y: 220 },
];

const image = (name) => join(ROOT, 'docs', 'images', `${name}.png`);

const numbers = (first, count) => Array.from({ length: count }, (_, index) => `+442079460${first + index}`);

/** Takes the pointer and the focus out of the picture. */
async function rest({ page }) {
  await page.mouse.move(0, 0);
  await page.evaluate('document.activeElement.blur()');
}

async function converse(red, editor) {
  await red.inject('answer', { to: [...numbers(200, 23), '+442079460001'] });
  const sidebar = await editor.sidebar('phone');
  const reply = async (text, bubbles) => {
    await sidebar.locator('.sms-draft').fill(text);
    await editor.page.keyboard.press('Enter');
    await sidebar
      .locator('.sms-bubble')
      .nth(bubbles - 1)
      .waitFor();
  };
  await red.inject('first', { payload: 97 });
  await sidebar.getByText('Tank 2 is at 97%').waitFor();
  await reply('OK, on my way', 2);
  await reply('Level?', 4);
}

async function shootFlow({ page }) {
  const { x, y } = await page.locator('#red-ui-workspace-chart').boundingBox();
  await page.screenshot({ path: image('flow'), clip: { x, y, width: 820, height: 275 } });
}

async function shootSidebar(red, editor, browser) {
  const pictures = [];
  const shoot = async (pageName, ready) => {
    const sidebar = await editor.sidebar(pageName);
    await ready(sidebar);
    await rest(editor);
    pictures.unshift(await sidebar.screenshot());
  };
  await shoot('phone', (sidebar) => sidebar.locator('.sms-bubble').first().waitFor());
  await shoot('messages', (sidebar) => sidebar.locator('summary', { hasText: 'undelivered' }).click());
  await red.inject('offer', { to: numbers(500, 200), payload: 'The plant is closed on Monday.' });
  await shoot('overview', (sidebar) => sidebar.getByText(/^1[0-4]\d messages waiting/).waitFor());
  const sheet = await browser.newPage();
  const tags = pictures.map(
    (png) => `<img style="border: 1px solid #ccc" src="data:image/png;base64,${png.toString('base64')}">`,
  );
  await sheet.setContent(`<main style="display: inline-flex; gap: 12px">${tags.join('')}</main>`);
  await sheet.locator('main').screenshot({ path: image('sidebar') });
}

async function shootPreview(editor) {
  await editor.page.setViewportSize({ width: 1400, height: 1000 });
  await editor.edit('first');
  await editor.row('to').locator('.red-ui-typedInput-input').fill('020 7946 0123, +1 (202) 555-0143');
  await editor
    .row('text')
    .locator('textarea')
    .fill('Tank 2 is almost full – the pump didn’t stop. Reply OK if you are on your way.');
  await editor.form.getByText('Transliterated').waitFor();
  await rest(editor);
  const { x, y, width } = await editor.form.boundingBox();
  const end = await editor.row('repeatSeconds').boundingBox();
  await editor.page.screenshot({
    path: image('preview'),
    clip: { x: x - 15, y: y - 8, width: width + 30, height: end.y - y + 8 },
  });
}

async function main() {
  if (!findChromium())
    throw new Error('Chromium is not on the PATH. Install it, for example with "apt install chromium".');
  const [red, browser] = await Promise.all([NodeRed.start(FLOW), launchBrowser()]);
  try {
    const editor = await Editor.open(browser, red.url, { viewport: { width: 1400, height: 660 } });
    await converse(red, editor);
    await shootFlow(editor);
    await shootSidebar(red, editor, browser);
    await shootPreview(editor);
  } finally {
    await Promise.all([browser.close(), red.stop()]);
  }
}

void main();
