const assert = require('node:assert/strict');
const path = require('node:path');
const { ESLint } = require('eslint');

const ROOT = path.join(__dirname, '..', '..');

describe("ESLint's rules on imports", () => {
  // These rules need no types, and loading the whole project's would take most of a minute.
  const eslint = new ESLint({
    cwd: ROOT,
    overrideConfig: { languageOptions: { parserOptions: { project: false } } },
    ruleFilter: ({ ruleId }) => ['local/no-import-circle', 'no-restricted-imports'].includes(ruleId),
  });

  async function broken(file, imported) {
    const source = `import type { Thing } from '${imported}';\n`;
    const [{ messages }] = await eslint.lintText(source, { filePath: path.join(ROOT, file) });
    return messages.map(({ ruleId }) => ruleId);
  }

  it('refuses a circle of type imports, also a long one', async () => {
    assert.deepEqual(await broken('src/store/lane.ts', './store'), ['local/no-import-circle']);
    assert.deepEqual(await broken('src/pipeline/common/job.ts', '../pipeline'), ['local/no-import-circle']);
    assert.deepEqual(await broken('src/store/store.ts', './lane'), []);
  });

  it('lets nodes use the front door, and nothing behind it', async () => {
    for (const inside of ['pipeline/dispatch/router', 'store/store', 'providers/adapter', 'providers/registry']) {
      assert.deepEqual(await broken('nodes/send/index.ts', `../../src/${inside}`), ['no-restricted-imports'], inside);
    }
    for (const door of ['pipeline', 'api', 'views']) {
      assert.deepEqual(await broken('nodes/send/index.ts', `../../src/pipeline/${door}`), []);
    }
  });
});
