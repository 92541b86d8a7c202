const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { IN_MEMORY } = require('../../dist/src/store/sqlite/database');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');
const { Client } = require('./client');
const { damageBacklog, execute, fileIn, pagesOf, wipePage } = require('./raw-file');

const DAMAGED = { code: 'store', message: /is damaged/ };

/** Runs a script in a process of its own, where `Client` is at hand. It must end by itself. */
async function inAnotherProcess(script) {
  const source = `const { Client } = require(${JSON.stringify(require.resolve('./client'))});
    (async () => { ${script} })()`;
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['-e', source]);
  return stdout + stderr;
}

describe('An embedded store', () => {
  let folder;
  let clients;
  let warnings;
  const open = (location = folder) =>
    clients[clients.push(Client.at(location, { warn: (text) => warnings.push(text) })) - 1];
  const resumed = (sms) => until(() => sms.healths.length > 0 && !sms.healths.at(-1), 'the store to resume');

  beforeEach(async () => {
    [folder, clients, warnings] = [path.join(scratchDir(), 'sms'), [], []];
    await open().addMany(300);
    await clients[0].add({ origin: { payload: 'x'.repeat(9000) } });
    await clients[0].store.close();
  });
  afterEach(() => Promise.all(clients.map(({ store }) => store.close())));

  describe('that is damaged', () => {
    const PLACES = {
      'inside the backlog': () => damageBacklog(folder),
      'in one byte of a text': () => execute(folder, ["UPDATE lanes SET lane = lane || CAST(x'c3' AS TEXT)"]),
      'in an index': async () => wipePage(folder, (await pagesOf(folder, 'messages_peer'))[0]),
      'at the end of a long value': async () =>
        wipePage(folder, (await pagesOf(folder, 'messages', 'overflow')).at(-1)),
    };
    for (const [where, damage] of Object.entries(PLACES)) {
      it(`${where} takes no message, though no call has come to the damage`, async () => {
        await damage();
        await assert.rejects(open().add(), DAMAGED);
      });
    }

    it('stays failed once a call has met the damage, also after a restart', async () => {
      await execute(folder, [
        'UPDATE messages SET body = \'{"text": private\' WHERE seq = (SELECT min(seq) FROM messages)',
      ]);
      const sms = open();
      await sms.add();
      await assert.rejects(sms.claim(), DAMAGED);
      await assert.rejects(sms.add(), DAMAGED);
      await sms.store.close();
      assert.equal(sms.healths.length, 1);
      assert.doesNotMatch(sms.healths[0].message, /private/);
      const restart = `await Client.at(${JSON.stringify(folder)}).add().catch((error) => console.log(error.message))`;
      assert.match(await inAnotherProcess(restart), /is damaged/);
    });

    it('and large opens at once, and then finds the damage by itself', async () => {
      const filler = open();
      await filler.addMany(600, { origin: { payload: 'x'.repeat(60_000) } });
      await filler.store.close();
      wipePage(folder, (await pagesOf(folder, 'messages')).at(-20));
      const sms = open();
      await sms.store.lead('anything');
      await until(() => sms.healths.length > 0, 'the damage to be found');
      await assert.rejects(sms.add(), DAMAGED);
    });

    it('resumes with no call once its folder is moved away, and uses no number again', async () => {
      const earlier = open();
      const last = (await earlier.claim({ maxMarked: 1000 })).messages.at(-1);
      await earlier.store.close();
      await damageBacklog(folder);
      const sms = open();
      await assert.rejects(sms.add(), DAMAGED);
      fs.renameSync(folder, `${folder}-damaged`);
      await resumed(sms);
      await sms.add();
      const { messages } = await sms.claim();
      assert.deepEqual(
        messages.map(({ seq }) => seq > last.seq),
        [true],
      );
    });
  });

  describe('whose file is lost', () => {
    const LOSSES = {
      'is empty': () => fs.truncateSync(fileIn(folder), 0),
      'is gone': () => fs.rmSync(fileIn(folder)),
    };
    for (const [what, lose] of Object.entries(LOSSES)) {
      it(`says once, at the next start, that it ${what}`, async () => {
        lose();
        const start = `const sms = Client.at(${JSON.stringify(folder)}, { warn: console.log });
          await sms.add(); await sms.store.close();`;
        assert.match(
          await inAnotherProcess(start + `{${start}}`),
          new RegExp(`^[^\n]*store.db ${what}.*are lost.*\n$`),
        );
      });
    }

    it('writes nothing more to a file that was deleted while in use', async () => {
      const sms = open();
      await sms.add();
      fs.rmSync(fileIn(folder));
      await assert.rejects(sms.add(), { code: 'store', message: /removed, emptied or replaced while in use/ });
      await resumed(sms);
      await sms.add();
      assert.deepEqual([await sms.waiting(), warnings.length], [1, 1]);
    });

    it('says nothing of a first start in a folder that was made for it', async () => {
      await open(scratchDir()).add();
      assert.deepEqual(warnings, []);
    });
  });

  it('takes no text that it was given for damage', async () => {
    const sms = open();
    const odd = 'NUL \0, half a pair \ud83d, ÿ and 😀';
    await sms.send({ text: odd, origin: { odd } }, [odd]);
    await sms.reply('4455', odd, { key: odd });
    await sms.store.setValue(odd, odd);
    await sms.store.close();
    assert.equal(await open().store.value(odd), odd);
  });

  it('keeps its thread over deploys, frees the file each time, and lets the process end', async () => {
    const output = await inAnotherProcess(`
      let threads = 0;
      process.on('worker', () => threads++);
      for (let deploy = 0; deploy < 3; deploy++) {
        const sms = Client.at(${JSON.stringify(folder)});
        await sms.add();
        await sms.store.close();
      }
      const commands = require(${JSON.stringify(require.resolve('./commands'))});
      console.log(threads, await commands.runCommand('node-red-sms-salvage', [${JSON.stringify(folder)}]));`);
    assert.equal(output.trim(), '1 0: No damage was found. Nothing was changed.');
  });

  it("uses Node.js's own SQLite where there is one, and else libsql, with no warning", async () => {
    const output = await inAnotherProcess(`
      await require(${JSON.stringify(require.resolve('./raw-file'))}).pagesOf(${JSON.stringify(folder)}, 'messages');
      console.log(Object.keys(require.cache).some((file) => file.includes('libsql')) ? 'libsql' : 'built in');`);
    const major = parseInt(process.versions.node);
    assert.match(output, { 20: /^libsql\n$/, 24: /^built in\n$/ }[major] ?? /^(libsql|built in)\n$/);
  });

  it('can live in memory, and is then empty at each opening', async () => {
    for (const round of [1, 2]) {
      const sms = open(IN_MEMORY);
      await sms.send();
      assert.equal((await sms.store.search({ limit: 9 })).messages.length, 1, `round ${round}`);
      await sms.store.close();
    }
    assert.ok(!fs.existsSync(IN_MEMORY));
  });
});
