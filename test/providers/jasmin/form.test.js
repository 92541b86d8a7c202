const assert = require('node:assert/strict');
const { editorSuite, shows } = require('../../editor/suite');

describe("Jasmin's form, in a browser", function () {
  const suite = editorSuite({
    flow: [
      { id: 'gateway', type: 'sms-provider', kind: 'jasmin', d: true, url: 'http://127.0.0.1' },
      { id: 'way', type: 'http proxy', name: 'Plant proxy', url: 'http://127.0.0.1', noproxy: [] },
      { id: 'trust', type: 'tls-config', name: 'Plant CA' },
    ],
  });
  const input = (name) => suite.editor.page.locator(`#node-config-input-${name}`);

  it('warns of a sender that would be garbled, and of a login in the public URL', async function () {
    const { editor } = suite;
    const notes = editor.form.locator('.sms-channels');
    await editor.edit('gateway');
    await shows(notes, /^(?!.*Jasmin)/s);
    await input('from').fill('Café');
    await input('publicUrl').fill('https://jo:secret@flows.example.com');
    await shows(notes, /garble this sender.*holds a login/s);
    await editor.cancel();
  });

  it("offers Node-RED's own config nodes", async function () {
    const { editor } = suite;
    await editor.edit('gateway');
    await editor.turnTo('advanced');
    await shows(editor.row('proxy'), /Proxy.*https_proxy/s);
    await input('proxy').selectOption({ label: 'Plant proxy' });
    await input('tlsConfig').selectOption({ label: 'Plant CA' });
    await editor.save();
    const { proxy, tlsConfig } = await editor.saved('gateway');
    assert.deepEqual([proxy, tlsConfig], ['way', 'trust']);
  });
});
