/* global RED, $ */
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { PROVIDERS } = require('../../dist/src/providers/registry');
const { editorSuite, shows } = require('./suite');

const FOLDERS = ['send', 'list', 'dlr-in', 'mo-in', 'lookup', 'query', 'status-decode', 'smpp-bind'];
const tableOf = (folder) => require(`../../dist/nodes/${folder}/settings`).SETTINGS;

/** Every property filled in, by `valueOf`. */
function filled(table, valueOf) {
  const properties = Object.entries(table).filter(([, { type }]) => type !== 'credential');
  return Object.fromEntries(properties.map(([name, setting]) => [name, valueOf(setting)]));
}
const asDefault = (setting) => (setting.nodeType === 'sms-provider' ? 'sandbox' : (setting.default ?? ''));
const asVariable = (setting) => (setting.type === 'node' ? asDefault(setting) : '${SOME_VALUE}');
const settingsOf = (kind) => PROVIDERS.find(({ definition }) => definition.kind === kind).definition.settings;

const UNTOUCHED = [
  ...PROVIDERS.map(({ definition: { kind, settings } }) => ({
    id: kind,
    type: 'sms-provider',
    d: kind === 'sandbox' ? undefined : true,
    kind,
    ...filled(settings, asDefault),
    country: 'ES',
  })),
  { id: 'bare-smpp', type: 'sms-provider', d: true, kind: 'smpp' },
  { id: 'variable-smpp', type: 'sms-provider', d: true, kind: 'smpp', ...filled(settingsOf('smpp'), asVariable) },
  { id: 'variable-kind', type: 'sms-provider', d: true, kind: '${SMS_KIND}', api: 'v1' },
  ...FOLDERS.map((folder) => ({ id: folder, type: `sms-${folder}`, name: '', ...filled(tableOf(folder), asDefault) })),
  { id: 'bare-send', type: 'sms-send', provider: 'sandbox' },
  { id: 'bare-dlr-in', type: 'sms-dlr-in' },
  { id: 'variable-send', type: 'sms-send', d: true, ...filled(tableOf('send'), asVariable) },
  {
    id: 'handwritten-send',
    type: 'sms-send',
    provider: 'sandbox',
    to: '+34612345678\n+34612345679',
    textType: 'str',
    text: ' two\r\nlines ',
    wait: 'Reply',
    replyWords: ['OK', 'YES'],
    maxParts: '3',
    flash: 'false',
  },
];

const FIXED_TO = {
  'to-name': { node: { to: '+34612345678, Ada' }, complaint: 'Ada' },
  'to-json': { node: { to: '["+34612345678", "+34"]', toType: 'json' }, complaint: '+34' },
  'to-no-country': { node: { to: '612 345 678', provider: 'no-country' }, complaint: '612 345 678' },
  'to-national': { node: { to: '612 345 678' } },
  'to-some-country': { node: { to: '612 345 678', provider: 'variable-country' } },
  'to-placeholder': { node: { to: '{{payload.phone}}' } },
};

describe('the forms, in a browser', function () {
  const suite = editorSuite({
    flow: [
      ...UNTOUCHED,
      { id: 'released-send', type: 'sms-send', provider: 'sandbox', wait: 'accepted', onDoubt: 'resend' },
      {
        id: 'tall-send',
        type: 'sms-send',
        provider: 'sandbox',
        to: '612345678',
        text: 'Pump 2 has stopped',
        textType: 'str',
        wait: 'reply',
      },
      { id: 'variable-country', type: 'sms-provider', d: true, kind: 'sandbox', country: '${COUNTRY}' },
      { id: 'no-country', type: 'sms-provider', d: true, kind: 'sandbox' },
      ...Object.entries(FIXED_TO).map(([id, { node }]) => ({
        id,
        type: 'sms-send',
        d: true,
        provider: 'sandbox',
        ...node,
      })),
      {
        id: 'wrong',
        type: 'sms-send',
        d: true,
        provider: 'sandbox',
        maxParts: 0,
        wait: 'never',
        to: 'a..b',
        toType: 'msg',
      },
    ],
    settings: { httpAdminRoot: '/tools/red' },
  });

  for (const { id } of UNTOUCHED) {
    it(`open and save "${id}" without changing a value`, async function () {
      const { editor } = suite;
      const before = await editor.saved(id);
      await editor.edit(id);
      await editor.save();
      assert.deepEqual(await editor.saved(id), before);
      assert.equal(await editor.dirty(), false);
    });
  }

  it('show a missing property as its default, and admit a variable anywhere', async function () {
    const { editor } = suite;
    await editor.edit('bare-smpp');
    assert.equal(await editor.page.inputValue('#node-config-input-port'), '2775');
    assert.equal(await editor.page.isChecked('#node-config-input-autoConnect'), true);
    await editor.cancel();
    assert.deepEqual(await editor.complaints('bare-smpp'), ['System ID: Fill this in.', 'Host: Fill this in.']);
    // Its credentials are empty, which is judged once its form has been opened.
    await editor.edit('variable-smpp');
    await editor.cancel();
    assert.deepEqual(await editor.complaints('variable-smpp'), ['System ID: Fill this in.']);
    for (const id of ['variable-send', 'variable-kind', 'bare-send', 'handwritten-send']) {
      assert.deepEqual(await editor.complaints(id), [], id);
    }
  });

  it('name each problem, unfold it, and accept its correction', async function () {
    const { editor } = suite;
    assert.equal((await editor.complaints('wrong')).length, 3);
    await editor.edit('wrong');
    await shows(editor.row('maxParts'), 'Give a whole number from 1 to 255.');
    await shows(editor.row('wait'), 'one of: accepted, delivered, reply');
    await editor.page.fill('#node-input-maxParts', '4');
    await editor.row('wait').locator('.sms-variable-toggle').click();
    await editor.page.selectOption('#node-input-wait', 'delivered');
    await editor.row('to').locator('.red-ui-typedInput-input').fill('payload.phone');
    await editor.row('flash').locator('.sms-variable-toggle').click();
    await editor.page.keyboard.type('${FLASH}');
    await editor.save();

    const { maxParts, wait, to, flash, priority } = await editor.saved('wrong');
    assert.deepEqual([maxParts, wait, to, flash, priority], [4, 'delivered', 'payload.phone', '${FLASH}', undefined]);
    assert.deepEqual(await editor.complaints('wrong'), []);
    await editor.page.evaluate(() => RED.actions.invoke('core:undo'));
    assert.equal((await editor.saved('wrong')).wait, 'never');
  });

  it('preview the text while it is typed', async function () {
    const { editor } = suite;
    await editor.edit('bare-send');
    const preview = editor.form.locator('.sms-preview');
    await shows(preview, 'What you type here is not saved or sent.');
    await preview.locator('input').fill('Price: 5 €');
    await shows(preview, /GSM\s*10 characters\s*1 part\s*149 left/);

    await editor.chooseType('text', 'str');
    const text = editor.row('text').locator('textarea');
    await text.fill('a'.repeat(161));
    await shows(preview, /GSM\s*161 characters\s*2 parts\s*145 left/);
    await text.fill(`Presión\u00a0${'a'.repeat(130)}\n{{payload.bar}}`);
    await shows(preview, /Unicode\s*139 characters\s*3 parts/);
    await shows(preview, 'These force Unicode: ó U+00A0');
    await shows(preview, 'Transliterated, it takes 1 part instead of 3:');

    await editor.unfold();
    await editor.page.fill('#node-input-maxParts', '2');
    await shows(preview, 'It will fail: the limit is 2 parts.');
    await editor.page.selectOption('#node-input-encoding', 'gsm7');
    await shows(preview, 'The chosen encoding lacks: ó U+00A0');
    await editor.page.check('#node-input-transliterate');
    await shows(preview, /GSM.*1 part.*Sent as:\s*Presion a/s);

    await text.fill('First line\n<img src=x onerror=alert(1)> ✓');
    await shows(preview, '<img src=x onerror=alert(1)>');
    await editor.save();
    const saved = await editor.saved('bare-send');
    assert.deepEqual([saved.textType, saved.text], ['str', 'First line\n<img src=x onerror=alert(1)> ✓']);
  });

  it('return from a fixed text to msg.payload', async function () {
    const { editor } = suite;
    await editor.edit('handwritten-send');
    await editor.chooseType('text', 'msg');
    await editor.save();
    const { text, textType, to } = await editor.saved('handwritten-send');
    assert.deepEqual([text, textType, to], ['payload', 'msg', '+34612345678\n+34612345679']);
  });

  it("read each number with the chosen provider's country", async function () {
    const { editor } = suite;
    await editor.edit('bare-send');
    const lines = editor.form.locator('.sms-recipients');
    await editor.row('to').locator('.red-ui-typedInput-input').fill('912 34 56 78; 0034912345678; 4.17930E+10; 22333');
    await shows(lines, /912 34 56 78 → \+34912345678 · Spain.*is a repeat.*scientific notation.*22333 · short code/s);
    await editor.page.selectOption('#node-input-provider', 'bare-smpp');
    await shows(lines, "912 34 56 78: write it with + and its country code, or set the provider's country.");
    await editor.cancel();
  });

  it('save the better defaults on a new send node, and never add them to a saved one', async function () {
    const { editor } = suite;
    const both = ({ listOutput, onAccountFault }) => [listOutput, onAccountFault];
    const id = await editor.dropNode('sms-send');
    assert.deepEqual(both(await editor.saved(id)), ['row', 'wait']);
    await editor.edit(id);
    await editor.save();
    assert.deepEqual(both(await editor.saved(id)), ['row', 'wait']);

    await editor.edit('released-send');
    const shown = ['listOutput', 'onAccountFault'].map((name) => editor.page.inputValue(`#node-input-${name}`));
    assert.deepEqual(await Promise.all(shown), ['whole', 'fail']);
    await editor.page.fill('#node-input-name', 'Renamed');
    await editor.save();
    assert.deepEqual(both(await editor.saved('released-send')), [undefined, undefined]);
  });

  it('hold a fixed To that can never work, and wrong hours, against the send node', async function () {
    const { editor } = suite;
    for (const [id, { complaint }] of Object.entries(FIXED_TO))
      assert.deepEqual(
        await editor.complaints(id),
        complaint ? [`To: Nothing can be sent to ${complaint}. Correct it.`] : [],
        id,
      );

    await editor.edit('released-send');
    await editor.unfold();
    await editor.page.fill('#node-input-sendHours', '8 to 9');
    await shows(editor.row('sendHours'), 'Give a range of hours');
    await editor.page.fill('#node-input-sendHours', '08:00-21:00');
    await editor.page.fill('#node-input-timeZone', 'Europe/Madrid');
    await editor.page.check('#node-input-spread');
    await editor.save();
    const { sendHours, timeZone, spread } = await editor.saved('released-send');
    assert.deepEqual([sendHours, timeZone, spread], ['08:00-21:00', 'Europe/Madrid', true]);
    assert.deepEqual(await editor.complaints('released-send'), []);
  });

  it('fit the send form into a window of 800 pixels', async function () {
    const { editor } = suite;
    const { page } = editor;
    const size = page.viewportSize();
    await page.setViewportSize({ width: 800, height: 800 });
    const boxes = [];
    for (const id of ['send', 'tall-send']) {
      await editor.edit(id);
      const tray = await page.locator('.red-ui-tray-body-wrapper').last().boundingBox();
      boxes.push({ id, tray, form: await editor.form.boundingBox() });
      await editor.cancel();
    }
    await page.setViewportSize(size);
    const fits = ({ form, tray }) =>
      form.x >= 0 && form.x + form.width <= tray.x + tray.width && form.y + form.height <= tray.y + tray.height;
    assert.ok(boxes.every(fits), JSON.stringify(boxes));
  });

  it('leave an optional provider empty on a new node, and can empty it again', async function () {
    const { editor } = suite;
    const id = await editor.dropNode('sms-mo-in');
    await editor.edit(id);
    await editor.save();
    assert.equal((await editor.saved(id)).provider, '');

    await editor.edit('lookup');
    await editor.page.selectOption('#node-input-provider', '_ADD_');
    await editor.save();
    assert.equal((await editor.saved('lookup')).provider, '');
    assert.deepEqual([await editor.complaints(id), await editor.complaints('lookup')], [[], []]);
    const users = await editor.page.evaluate(() => RED.nodes.node('sandbox').users.map(({ id }) => id));
    assert.ok(users.includes('query') && !users.includes('lookup'));
  });

  it('have their icon, labelled outputs and help', async function () {
    const { page } = suite.editor;
    for (const folder of FOLDERS) {
      const { icon, labels } = await page.evaluate(async (id) => {
        const node = RED.nodes.node(id);
        RED.sidebar.help.show(node.type);
        return {
          icon: await $.ajax({ url: RED.utils.getNodeIcon(node._def, node), dataType: 'text' }),
          labels: Array.from({ length: node.outputs }, (_, index) => node._def.outputLabels.call(node, index)),
        };
      }, folder);
      assert.equal(icon, readFileSync(`${__dirname}/../../icons/sms-${folder}.svg`, 'utf8'));
      assert.equal(labels.length, { send: 2, list: 2, 'status-decode': 3, 'smpp-bind': 2 }[folder] ?? 1);
      for (const label of labels) assert.match(label, /^[\w ,]+$/);
      assert.ok((await page.locator('.red-ui-help dl.message-properties .property-type').count()) > 0, folder);
    }
  });
});
