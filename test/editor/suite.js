const assert = require('node:assert/strict');
const { Editor, findChromium, launchBrowser } = require('../support/browser');
const { needs } = require('../support/needs');
const { NodeRed } = require('../support/node-red');
const { until } = require('../support/wait');

/** Gives the enclosing suite a real Node-RED with its editor open. A test fails if the browser reports an error. */
function editorSuite({ flow, settings, ...editorOptions }) {
  const suite = {};
  needs('Chromium', findChromium);

  before(async function () {
    suite.red = new NodeRed({ settings });
    [suite.browser] = await Promise.all([launchBrowser(), suite.red.start(flow)]);
    suite.editor = await Editor.open(suite.browser, suite.red.url + (settings?.httpAdminRoot ?? ''), editorOptions);
  });

  afterEach(function () {
    const problems = suite.editor?.problems.splice(0) ?? [];
    if (problems.length > 0) this.test.error(new assert.AssertionError({ message: problems.join('\n') }));
  });

  after(async function () {
    await Promise.all([suite.browser?.close(), suite.red?.stop()]);
  });
  return suite;
}

/** Waits until the element is visible and shows the text. */
async function shows(locator, expected) {
  let seen;
  const matches = async () => {
    seen = await locator.filter({ visible: true }).allInnerTexts();
    return seen.some((text) => (typeof expected === 'string' ? text.includes(expected) : expected.test(text)));
  };
  await until(matches, () => `${expected} in ${JSON.stringify(seen)}`);
}

module.exports = { editorSuite, shows };
