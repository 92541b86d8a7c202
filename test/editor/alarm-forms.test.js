/* global RED */
const assert = require('node:assert/strict');
const { Editor } = require('../support/browser');
const { editorSuite, shows } = require('./suite');

const PEOPLE = ['Ana', 'Bo', 'Cy'].map((name, index) => ({ name, number: `+3460000001${index}` }));
const STEPS = ['Ana', 'bo', '@all'].map((to) => ({ to, waitSeconds: 300 }));
const alarm = (id, more) => ({ id, type: 'sms-alarm', provider: 'sandbox', team: 'team', steps: STEPS, ...more });
const team = (id, more) => ({ id, type: 'sms-team', name: id, people: PEOPLE, ...more });

const NEW_NODE = {
  failoverSeconds: 10,
  chatterSeconds: 600,
  declineWords: 'NO, PASS, PASO',
  confirmTaken: true,
  silenceWords: 'MUTE, SILENCIAR',
  offClears: true,
};

const UNTOUCHED = [
  team('team', { rota: 'weekly', rotaStart: '2027-03-15T08:00', timeZone: 'Europe/Madrid' }),
  team('variable-team', { rota: '${ROTA}', rotaStart: '${START}', people: [{ name: 'Ana', number: '${ANA}' }] }),
  team('handwritten-team', { rota: 'Daily', rotaStart: '2027-03-15', people: ['+34600000010', '612 345 678'] }),
  alarm('alarm'),
  alarm('handwritten', { key: '', rounds: '2', steps: ['Ana', { to: ['Bo', '{{boss}}'], waitSeconds: '${WAIT}' }] }),
  alarm('fixed-text', { text: 'Tank level is {{payload}}%', textType: 'str' }),
];

const WRONG = [
  [alarm('unknown', { steps: [{ to: 'Ana, Bob' }] }), /Step 1 cannot reach Bob: give a name from the team/],
  [alarm('no-team', { team: '', steps: [{ to: '@oncall' }] }), /reaches nobody until you choose a team/],
  [alarm('no-steps', { steps: [] }), /Add a step/],
  [alarm('bad-step', { steps: [{ to: '', waitSeconds: 'soon' }] }), /Step 1 names nobody\. Step 1 needs a wait/],
  [alarm('national', { team: 'handwritten-team', steps: [{ to: '@all' }] }), /612 345 678 cannot be reached/],
  [alarm('one-way', { provider: 'transmitter' }), /No chosen provider brings replies/],
  [alarm('template', { alertText: '{{payload}}' }), /has no \{\{payload\}\}\. It can use \{\{code\}\}, \{\{text\}\}/],
  [alarm('both', { declineWords: 'NO, sí' }), /sí is an accepted word too/],
  [alarm('code', { firstCode: 1_000_000 }), /Give a whole number from 1 to 999999/],
  [alarm('rounds', { rounds: 0 }), /Give a whole number from 1/],
  [team('empty', { people: [] }), /Add at least one person/],
  [team('twice', { people: [...PEOPLE, { name: 'ANA', number: '+34600000019' }] }), /ANA is in the team twice/],
  [team('no-number', { people: [{ name: '<b>Di</b>', number: 'ask' }] }), /<b>Di<\/b> has no usable phone number/],
  [team('zone', { timeZone: 'Europe/Atlantis' }), /Give a time zone/],
  [team('start', { rota: 'daily', rotaStart: 'Monday' }), /Give the date and time/],
];

describe('the alarm and team forms, in a browser', function () {
  const suite = editorSuite({
    flow: [
      { id: 'sandbox', type: 'sms-provider', kind: 'sandbox' },
      { id: 'transmitter', type: 'sms-provider', d: true, kind: 'smpp', host: '127.0.0.1', bindMode: 'transmitter' },
      { id: 'polled', type: 'sms-provider', d: true, kind: 'twilio' },
      alarm('shared', { fallback: 'polled', text: 'Fire', textType: 'str' }),
      ...UNTOUCHED,
      ...WRONG.map(([node]) => node),
      alarm('with-fallback', { provider: 'transmitter', fallback: 'sandbox' }),
      team('crew'),
      alarm('crew-alarm', { team: 'crew' }),
    ],
  });
  const rows = () => suite.editor.form.locator('.red-ui-editableList-list > li');

  async function dragToTop(row) {
    const { mouse } = suite.editor.page;
    const top = await rows().first().boundingBox();
    await row.locator('.red-ui-editableList-item-handle').hover();
    await mouse.down();
    await mouse.move(top.x + 10, top.y + 4, { steps: 20 });
    await mouse.up();
  }

  it('open and save a node without changing a value', async function () {
    const { editor } = suite;
    for (const { id } of UNTOUCHED) {
      const before = await editor.saved(id);
      await editor.edit(id);
      await editor.save();
      assert.deepEqual(
        [await editor.saved(id), await editor.complaints(id), await editor.dirty()],
        [before, [], false],
      );
    }
  });

  it('give the better defaults to no node that is edited, copied or imported without them', async function () {
    const { editor } = suite;
    const [copy, imported] = await editor.page.evaluate((node) => {
      const add = (nodes) =>
        RED.nodes.import(nodes, { generateIds: true }).nodes.find(({ type }) => type === node.type).id;
      return [add([RED.nodes.convertNode(RED.nodes.node('alarm'))]), add([{ ...node, x: 100, y: 100 }])];
    }, alarm('imported'));
    await editor.edit(copy);
    await editor.page.fill('#node-input-name', 'Copy');
    await editor.save();
    for (const id of ['alarm', copy, imported]) {
      const saved = await editor.saved(id);
      assert.deepEqual(
        Object.keys(NEW_NODE).filter((name) => name in saved),
        [],
      );
    }
  });

  it('note a number that may be shared until the code is required, and read the folded settings back', async function () {
    const { editor } = suite;
    const { page } = editor;
    await editor.edit('alarm');
    assert.equal(await editor.form.locator('.sms-replies').textContent(), '');
    await editor.cancel();
    await editor.edit('shared');
    await shows(editor.form.locator('.sms-replies'), 'If another site gets replies on the same number');
    await editor.unfold();
    await page.fill('#node-input-failoverSeconds', '10');
    await page.fill('#node-input-firstCode', '2000');
    await page.check('#node-input-needCode');
    await shows(
      editor.form.locator('.sms-plan'),
      /not accepted in 10 seconds.*count from 2000\. A reply must give the code\.$/,
    );
    await shows(
      editor.form.locator('.sms-length'),
      `${'ALARM 2000: Fire\nReply OK 2000 to take it.'.length} characters`,
    );
    assert.equal(await editor.form.locator('.sms-replies').textContent(), '');
    await editor.save();
    const { failoverSeconds, firstCode, needCode } = await editor.saved('shared');
    assert.deepEqual([failoverSeconds, firstCode, needCode], [10, 2000, true]);
  });

  it('name what is wrong before the deploy, on the node and in its form', async function () {
    const { editor } = suite;
    for (const [{ id }, problem] of WRONG) assert.match((await editor.complaints(id)).join(), problem);
    assert.deepEqual(await editor.complaints('with-fallback'), []);
    for (const [{ id }, problem] of WRONG.filter(([{ id }]) => /^(one-way|both|template|no-number|zone)$/.test(id))) {
      await editor.edit(id);
      await shows(editor.form.locator('.sms-problem, .sms-replies'), problem);
      await editor.cancel();
    }
  });

  it('fit a window of 800 pixels', async function () {
    const { editor } = suite;
    const { page } = editor;
    const size = page.viewportSize();
    await page.setViewportSize({ width: 800, height: 800 });
    const boxes = [];
    for (const id of ['alarm', 'fixed-text', 'team']) {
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

  it('read the plan back while steps are added, filled from the team, sorted and removed', async function () {
    const { editor } = suite;
    await editor.edit('alarm');
    const plan = editor.form.locator('.sms-plan');
    await shows(plan, 'Ana now; Bo after 5 minutes; then everybody after 10 minutes.');
    await editor.form.locator('.red-ui-editableList-addButton').click();
    await shows(editor.row('steps'), 'Step 4 names nobody.');
    for (const offer of ['Cy', '@oncall']) await rows().last().locator('.sms-step-offer').selectOption(offer);
    await rows().last().locator('.sms-step-wait').fill('1.5');
    await dragToTop(rows().last());
    await shows(plan, 'Cy and whoever is on call now; Ana after 1 minute 30 seconds; Bo after');
    await rows().last().locator('.red-ui-editableList-item-remove').click();
    await shows(plan, 'With no answer, output 2 follows after 11 minutes 30 seconds.');
    await editor.save();
    assert.deepEqual((await editor.saved('alarm')).steps, [
      { to: 'Cy, @oncall', waitSeconds: 90 },
      ...STEPS.slice(0, 2),
    ]);
  });

  it('keep only the templates that were changed, and count the whole text', async function () {
    const { editor } = suite;
    await editor.edit('fixed-text');
    await editor.unfold();
    await editor.page.selectOption('#node-input-language', 'es');
    await editor.page.click('#node-input-takenText');
    assert.match(await editor.page.inputValue('#node-input-takenText'), /^\{\{by\}\} atiende/);
    await editor.page.click('#node-input-alertText');
    await editor.page.fill('#node-input-alertText', '{{code}} {{text}}');
    await shows(editor.form.locator('.sms-length'), `${'123 Tank level is %'.length} characters`);
    await editor.save();
    const { language, alertText, takenText } = await editor.saved('fixed-text');
    assert.deepEqual([language, alertText, takenText], ['es', '{{code}} {{text}}', undefined]);
  });

  it('hold a renamed person against the alarm node that names them', async function () {
    const { editor } = suite;
    await editor.edit('crew');
    await rows().nth(1).locator('.sms-person-name').fill('Bea');
    await editor.save();
    assert.match((await editor.complaints('crew-alarm')).join(), /Step 2 cannot reach bo/);

    await editor.edit('crew-alarm');
    await editor.page.click('#node-input-btn-team-edit');
    await editor.page.locator('.sms-person-name').nth(1).fill('Bo');
    await editor.save();
    await shows(editor.form.locator('.sms-plan'), 'Bo after 5 minutes');
    await editor.save();
    assert.deepEqual(await editor.complaints('crew-alarm'), []);
  });

  it('show who is on call, and hand-overs that keep their hour when the clocks change', async function () {
    const { editor } = suite;
    await editor.page.clock.setSystemTime(new Date('2027-03-16T12:00Z'));
    await editor.edit('team');
    const rota = editor.form.locator('.sms-rota');
    await shows(
      rota,
      /On call now: Ana[^]*Bo\s+Monday, March 22, 2027 at 8:00\sAM\s+Cy\s+Monday, March 29, 2027 at 8:00/,
    );
    await dragToTop(rows().last());
    await shows(rota, /On call now: Ana[^]*Bo\s+Monday, March 22/);
    await editor.save();
    assert.deepEqual((await editor.saved('team')).people, [PEOPLE[2], PEOPLE[0], PEOPLE[1]]);
  });

  describe('in Spanish', function () {
    let editor;
    before(async function () {
      editor = await Editor.open(suite.browser, suite.red.url, { language: 'es-ES', timezoneId: 'America/Bogota' });
    });

    it("make a new alarm node and team in the editor's language and zone", async function () {
      const id = await editor.dropNode('sms-alarm');
      await editor.edit(id);
      await shows(
        editor.form.locator('.sms-plan'),
        /^Quien esté de guardia ahora; el siguiente de turno tras 5 minutos/,
      );
      await shows(
        editor.form.locator('.sms-plan'),
        /en 10 minutos es una sola alarma\. Se rechaza con NO, PASS o PASO/,
      );
      await editor.page.selectOption('#node-input-provider', 'sandbox');
      await editor.page.click('#node-input-btn-team-add');
      await editor.page.fill('.sms-person-name', 'Di');
      await editor.page.fill('.sms-person-number', '+573001234567');
      await editor.page.selectOption('#node-config-input-rota', 'weekly');
      await shows(editor.form.locator('.sms-rota'), 'De guardia ahora: Di');
      await editor.save();
      await editor.save();
      const saved = await editor.saved(id);
      assert.deepEqual(saved, { ...saved, ...NEW_NODE });
      const { people, timeZone } = await editor.saved(saved.team);
      assert.deepEqual(
        [saved.language, people, timeZone],
        ['es', [{ name: 'Di', number: '+573001234567' }], 'America/Bogota'],
      );
      assert.deepEqual([await editor.complaints(id), editor.problems], [[], []]);
      await editor.page.evaluate(() => RED.sidebar.help.show('sms-alarm'));
      await shows(editor.page.locator('.red-ui-help'), 'Nadie respondió');
    });
  });
});
