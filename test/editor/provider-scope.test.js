/* global RED */
const assert = require('node:assert/strict');
const { FakeJasmin } = require('../support/fake-jasmin');
const { editorSuite, shows } = require('./suite');

const variables = (values) => Object.entries(values).map(([name, value]) => ({ name, value, type: 'str' }));

describe('the form of a provider in a flow or a subflow, in a browser', function () {
  const jasmin = new FakeJasmin();
  before(() => jasmin.start());
  after(() => jasmin.stop());

  const suite = editorSuite({ flow: [] });
  const input = (name) => suite.editor.page.locator(`#node-config-input-${name}`);
  const testConnection = async (verdict) => {
    const { form } = suite.editor;
    await form.getByRole('button', { name: 'Test connection' }).click();
    await shows(form.locator('.sms-test-result'), verdict);
  };

  before(async function () {
    const place = { x: 200, y: 100 };
    await suite.red.deploy([
      { id: 'tab', type: 'tab', label: 'Plant', env: variables({ GATEWAY: jasmin.url, LOGIN: jasmin.password }) },
      { id: 'site', type: 'subflow', name: 'Site', in: [], out: [{ ...place, wires: [{ id: 'in', port: 0 }] }] },
      {
        id: 'gateway',
        type: 'sms-provider',
        z: 'site',
        kind: 'jasmin',
        url: '${GATEWAY}',
        credentials: { username: jasmin.username, password: '${LOGIN}', webhookSecret: 'a-secret-of-the-site' },
      },
      { id: 'in', type: 'sms-mo-in', z: 'site', provider: 'gateway' },
      { id: 'region', type: 'subflow', name: 'Region', in: [], out: [{ ...place, wires: [{ id: 'south', port: 0 }] }] },
      {
        id: 'south',
        type: 'subflow:site',
        z: 'region',
        name: 'South',
        env: variables({ LOGIN: 'wrong' }),
        wires: [[]],
      },
      { id: 'north', type: 'subflow:site', name: 'North', wires: [['from-north']] },
      { id: 'coast', type: 'subflow:region', name: 'Coast', wires: [['from-south']] },
    ]);
    await suite.editor.reload();
  });

  it("gives each instance's own webhook URLs, which answer", async function () {
    const { editor, red } = suite;
    await editor.edit('gateway');
    await editor.turnTo('webhooks');
    for (const [label, probe] of [
      ['North', 'from-north'],
      ['Coast / South', 'from-south'],
    ]) {
      await editor.form.getByLabel('Instance').selectOption({ label });
      jasmin.hooks.mo = await editor.form.getByLabel('Replies', { exact: true }).inputValue();
      assert.match(jasmin.hooks.mo, /\/a-secret-of-the-site\/mo$/);
      await jasmin.inbound({ from: '+34612345678', to: '22333', text: label });
      assert.equal((await red.hear(probe))[0].payload, label);
    }
    await editor.cancel();
  });

  it("tests the connection with the chosen instance's variables", async function () {
    const { editor } = suite;
    await editor.edit('gateway');
    await editor.form.getByLabel('Instance').selectOption({ label: 'North' });
    await testConnection('The settings work.');
    await editor.form.getByLabel('Instance').selectOption({ label: 'Coast / South' });
    await testConnection('Credentials refused');
    await editor.cancel();
  });

  it("tests a provider that is not deployed yet with its flow's variables", async function () {
    const { editor } = suite;
    const fresh = { id: 'fresh', type: 'sms-provider', z: 'tab', kind: 'jasmin', url: '${GATEWAY}' };
    await editor.page.evaluate((node) => RED.nodes.import([node]) && undefined, fresh);
    await editor.edit('fresh');
    await input('username').fill(jasmin.username);
    await input('password').fill('${LOGIN}');
    await testConnection('The settings work.');
    await input('password').fill('${UNSET}');
    await testConnection('UNSET');
    await editor.cancel();
  });
});
