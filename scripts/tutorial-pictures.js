/* global RED, $ */
// Follows the tutorials in a real Node-RED, and remakes docs/images/first-*.png. It needs Chromium on the PATH.
const { join } = require('node:path');
const { Editor, launchBrowser } = require('../test/support/browser');
const { NodeRed, ROOT } = require('../test/support/node-red');

// Numbers from a range that North America keeps for fiction.
const PHONE = '+12025550123';
const TEAM = { Operator: '+12025550101', Supervisor: '+12025550102' };
const VIEWPORT = { width: 1320, height: 640 };
const STEP_MS = 60_000;
const READINGS = ['60', '78', '85', '97'];
const RULES = [
  { limit: '80', severity: 'warning', text: '{{topic}} is high, at {{value}}%' },
  { limit: '95', severity: 'critical', text: '{{topic}} is about to overflow' },
];

const image = (name) => join(ROOT, 'docs', 'images', `first-${name}.png`);
const debug = (id, name, y, complete) => ({
  id,
  type: 'debug',
  name,
  active: true,
  tosidebar: true,
  complete,
  x: 690,
  y,
});
const inject = (id, y, payload, payloadType, topic = '') => ({
  id,
  type: 'inject',
  props: [{ p: 'payload' }, { p: 'topic', vt: 'str' }],
  repeat: '',
  payload,
  payloadType,
  topic,
  x: 160,
  y,
});

/** Drags a node from the palette, and wires it between the nodes that are there. Gives its id. */
async function addNode(editor, type, sources, targets, x = 390) {
  const id = await editor.dropNode(type);
  await editor.page.evaluate(
    ({ id, sources, targets, x }) => {
      const node = Object.assign(RED.nodes.node(id), { x, y: 100, dirty: true });
      for (const source of sources) RED.nodes.addLink({ source: RED.nodes.node(source), sourcePort: 0, target: node });
      for (const [sourcePort, target] of targets.entries())
        RED.nodes.addLink({ source: node, sourcePort, target: RED.nodes.node(target) });
      RED.view.select({ nodes: [] });
      RED.view.redraw(true);
    },
    { id, sources, targets, x },
  );
  return id;
}

async function addConfigNode(editor, setting, fill) {
  await editor.page.click(`#node-input-btn-${setting}-add`);
  await editor.page.locator('#node-config-input-name').waitFor();
  await fill();
  await editor.save();
}

const addSandbox = (editor) =>
  addConfigNode(editor, 'provider', () => editor.page.fill('#node-config-input-name', 'Sandbox'));

const addTeam = (editor) =>
  addConfigNode(editor, 'team', async () => {
    await editor.page.fill('#node-config-input-name', 'Plant');
    for (const [index, [name, number]] of Object.entries(TEAM).entries()) {
      const row = editor.form.locator('.red-ui-editableList-list > li').nth(index);
      if ((await row.count()) === 0) await editor.form.locator('.red-ui-editableList-addButton').click();
      await row.getByPlaceholder('Name').fill(name);
      await row.getByPlaceholder('Phone number').fill(number);
    }
  });

const press = ({ page }, id) => page.locator(`[id="${id}"] .red-ui-flow-node-button-button`).click();

async function shoot({ page }, name, clip) {
  await page.mouse.move(0, 0);
  await page.evaluate('document.activeElement.blur()');
  await page.locator('.red-ui-notification').first().waitFor({ state: 'detached' });
  await page.screenshot({ path: image(name), clip });
}

/** Shoots the open form, down to the end of `last`. */
async function shootForm(editor, name, last) {
  const [{ x, y, width }, end] = [await editor.form.boundingBox(), await last.boundingBox()];
  await shoot(editor, name, { x: x - 15, y: y - 8, width: width + 30, height: end.y + end.height - y + 16 });
}

/** Shoots the flow and the sidebar. */
async function shootEditor(editor, name) {
  const { x } = await editor.page.locator('#red-ui-workspace').boundingBox();
  await shoot(editor, name, { x, y: 0, width: VIEWPORT.width - x, height: VIEWPORT.height });
}

async function firstMessage(editor) {
  await editor.edit(await addNode(editor, 'sms-send', ['hello'], ['sent', 'failed']));
  await addSandbox(editor);
  await editor.row('to').locator('.red-ui-typedInput-input').fill(PHONE);
  await editor.page.selectOption('#node-input-wait', 'delivered');
  await shootForm(editor, 'message-form', editor.row('waitSeconds'));
  await editor.save();
  await editor.deploy();
  const sidebar = await editor.sidebar('phone');
  await press(editor, 'hello');
  await sidebar.getByText('Hello from Node-RED').first().waitFor();
  await shootEditor(editor, 'message');
}

async function firstAlarm(editor) {
  await editor.edit(await addNode(editor, 'sms-alarm', ['raise', 'clear'], ['taken', 'missed']));
  await addSandbox(editor);
  await addTeam(editor);
  for (const wait of await editor.form.locator('.sms-step-wait').all()) await wait.fill('1');
  await shootForm(editor, 'alarm-form', editor.form.locator('.sms-plan'));
  await editor.save();
  await editor.deploy();
  const sidebar = await editor.sidebar('phone');
  await press(editor, 'raise');
  await editor.page.getByText('1 open, waiting for Operator').waitFor();
  await sidebar.getByText('ALARM 1: Pump 3 stopped').waitFor();
  await editor.page.getByText('1 open, waiting for Supervisor').waitFor({ timeout: 2 * STEP_MS });
  await editor.page.waitForFunction((number) => $('.sms-phone-number').val() === number, TEAM.Supervisor);
  await shootEditor(editor, 'alarm');
  await sidebar.locator('.sms-draft').fill('OK');
  await editor.page.keyboard.press('Enter');
  await editor.page.getByText('no open alarms').waitFor();
  await press(editor, 'clear');
  await editor.sidebar('alarms');
  await sidebar.locator('summary', { hasText: 'cleared' }).click();
  await shootEditor(editor, 'alarm-story');
}

async function firstStation(editor) {
  const { page } = editor;
  const condition = await addNode(
    editor,
    'sms-condition',
    READINGS.map((level) => `level${level}`),
    [],
  );
  await editor.edit(condition);
  await editor.form.locator('.red-ui-editableList-addButton').click();
  for (const [index, { severity, ...typed }] of RULES.entries()) {
    const box = (part) => editor.form.locator(`.sms-rule-${part}`).nth(index);
    for (const [part, value] of Object.entries({ name: 'level', deadband: '5', ...typed })) await box(part).fill(value);
    await box('severity').selectOption(severity);
  }
  await editor.form.getByLabel('Try').fill('85');
  await editor.form.getByText('raises a warning').waitFor();
  await shootForm(editor, 'station-form', editor.form.locator('.sms-sample-result'));
  await editor.save();
  await editor.edit(await addNode(editor, 'sms-alarm', [condition], [], 600));
  await addSandbox(editor);
  await addTeam(editor);
  await editor.save();
  await editor.deploy();

  const sidebar = await editor.sidebar('phone');
  const texted = (text) => sidebar.locator('.sms-toPhone', { hasText: text }).waitFor({ timeout: 2 * STEP_MS });
  const click = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
  const dialog = page.getByRole('alertdialog');
  await press(editor, 'level85');
  await texted('ALARM 1: station/07 is high, at 85%');
  await press(editor, 'level78');
  await press(editor, 'level97');
  await texted('ALARM 1: station/07 is about to overflow');
  await press(editor, 'level60');
  await texted('Alarm 1 has cleared');

  await editor.sidebar('alarms');
  await click(sidebar, 'Silence a key');
  await dialog.getByLabel('Key', { exact: true }).fill('station/07/*');
  await dialog.getByLabel('Reason').fill('Cleaning the well');
  await click(dialog, 'Silence');
  await sidebar.getByText('In force until').waitFor();
  await press(editor, 'level97');
  await sidebar.getByText('It alerts nobody').waitFor({ state: 'attached' });
  await shootEditor(editor, 'station-silence');
  await click(sidebar, 'End the silence of station/07/*');
  await click(dialog, 'End the silence');
  await editor.sidebar('phone');
  await texted('ALARM 2: station/07 is about to overflow');
  await sidebar.locator('.sms-draft').fill('MUTE 2 30m');
  await page.keyboard.press('Enter');
  await texted('Alarm 2 is silenced for 30 min');
}

async function follow(browser, tutorial, nodes) {
  const red = await NodeRed.start([{ id: 'tab', type: 'tab', label: 'Flow 1' }, ...nodes]);
  try {
    await tutorial(await Editor.open(browser, red.url, { viewport: VIEWPORT }));
  } finally {
    await red.stop();
  }
}

async function main() {
  const browser = await launchBrowser();
  try {
    await follow(browser, firstMessage, [
      inject('hello', 100, 'Hello from Node-RED', 'str'),
      debug('sent', 'delivered', 60, 'sms'),
      debug('failed', 'failed', 160, 'sms'),
    ]);
    await follow(browser, firstAlarm, [
      inject('raise', 60, 'Pump 3 stopped', 'str', 'pump3'),
      inject('clear', 140, 'false', 'bool', 'pump3'),
      debug('taken', 'taken', 60, 'alarm'),
      debug('missed', 'nobody answered', 160, 'alarm'),
    ]);
    await follow(
      browser,
      firstStation,
      READINGS.map((level, index) => inject(`level${level}`, 40 + 50 * index, level, 'num', 'station/07')),
    );
  } finally {
    await browser.close();
  }
}

void main();
