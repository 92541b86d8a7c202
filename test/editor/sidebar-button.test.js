const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { name, version } = require('../../package.json');
const { scratchDir } = require('../support/scratch');
const { editorSuite } = require('./suite');

describe("the sidebar's button, in a browser", function () {
  const suite = editorSuite({
    flow: [],
    viewport: { width: 1366, height: 768 },
    userDir() {
      const userDir = scratchDir();
      writeFileSync(join(userDir, 'package.json'), JSON.stringify({ dependencies: { [name]: version } }));
      return userDir;
    },
    // The package is a link to this repository, so Node-RED is told to remove it without running npm.
    settingsSource: `...(require.main.require('@node-red/util').hooks.add('preUninstall', (_event) => false), {})`,
  });
  // Node-RED 4 and 5 each draw it in their own way.
  const button = () => suite.editor.page.locator('#red-ui-tab-sms-sidebar-link-button, [data-tab-id="sms-sidebar"]');

  it('is in view, and opens the sidebar', async function () {
    await button().click();
    await suite.editor.page.locator('.sms-sidebar').waitFor();
  });

  it('goes with the sidebar when the package is removed', async function () {
    const { editor, red } = suite;
    assert.equal((await red.request('DELETE', `nodes/${name}`)).status, 204);
    await editor.page.locator('.sms-sidebar').waitFor({ state: 'detached' });
    await button().waitFor({ state: 'detached' });
  });
});
