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
    return messages.map(({ ruleId }) => ruleId).sort();
  }

  it('refuses a circle of type imports, also a long one', async () => {
    assert.deepEqual(await broken('src/outbox/lane.ts', './message'), ['local/no-import-circle']);
    assert.deepEqual(await broken('src/pipeline/api.ts', './pipeline'), ['local/no-import-circle']);
    assert.deepEqual(await broken('src/outbox/message.ts', './lane'), []);
  });

  it('refuses a circle between folders, although the files make none', async () => {
    assert.deepEqual(await broken('src/store/outbox/resend.ts', '../inbound/parked'), ['local/no-import-circle']);
    assert.deepEqual(await broken('src/pipeline/common/batcher.ts', '../dispatch/backlog'), ['local/no-import-circle']);
  });

  it('keeps the rules pure, and the outbox ignorant of alarms', async () => {
    const refused = [
      ...['alarm/life', 'outbox/doubt'].flatMap((file) =>
        ['../store/store', '../pipeline/views', '../providers/adapter', '../common/clock', 'node:fs', 'pg'].map(
          (imported) => [file, imported],
        ),
      ),
      ['outbox/doubt', '../alarm/record'],
      ['store/outbox/claim', '../alarms/alerts'],
      ['store/outbox/claim', '../../alarm/record'],
    ];
    for (const [file, imported] of refused) {
      assert.ok((await broken(`src/${file}.ts`, imported)).includes('no-restricted-imports'), `${file} ${imported}`);
    }
    assert.deepEqual(await broken('src/alarm/life.ts', '../outbox/message'), []);
  });

  it('lets the pipeline enter the store by three files', async () => {
    const fromSender = (file) => broken('src/pipeline/dispatch/sender.ts', `../../store/${file}`);
    for (const door of ['store', 'open', 'options']) assert.deepEqual(await fromSender(door), []);
    for (const inside of ['features', 'handle', 'outbox/claim', 'fallback/fallback']) {
      assert.deepEqual(await fromSender(inside), ['no-restricted-imports'], inside);
    }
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
