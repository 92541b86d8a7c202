const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { scratchDir } = require('../support/scratch');
const { until } = require('../support/wait');
const { Client } = require('./client');
const { accountOf } = require('./data');
const { assertCarriesOn, liveIn } = require('./lived-in');
const { fileIn } = require('./raw-file');

const contentsOf = (folder) =>
  Object.fromEntries(
    fs
      .readdirSync(folder)
      .map((name) => [name, fs.statSync(path.join(folder, name))])
      .map(([name, { size, mtimeMs }]) => [name, [size, mtimeMs]]),
  );

describe("The embedded store's file", () => {
  let folder;
  let clients;
  const open = (location = folder) => clients[clients.push(Client.at(location)) - 1];

  beforeEach(async () => {
    folder = path.join(scratchDir(), 'sms');
    clients = [];
    await liveIn(open());
    await clients[0].store.close();
  });
  afterEach(() => Promise.all(clients.map(({ store }) => store.close())));

  it('is a whole backup by itself once the store is closed', async () => {
    const restored = scratchDir();
    fs.copyFileSync(fileIn(folder), fileIn(restored));
    await assertCarriesOn(open(restored));
  });

  it('takes the calls that were made before closing, and refuses later ones', async () => {
    const sms = open();
    const before = await sms.waiting();
    await Promise.all([sms.addMany(3), sms.store.close()]);
    await assert.rejects(sms.add(), { code: 'store', message: /closed/ });
    assert.equal(await open().waiting(), before + 3);
  });

  const DAMAGE = {
    'is no database': () => Buffer.from('Not a database, though long enough to be taken for one. '.repeat(99)),
    'was cut short': (bytes) => bytes.subarray(0, bytes.length / 2),
    'has lost its pages': (bytes) => Buffer.from(bytes).fill(0xff, 3 * 4096),
  };
  for (const [what, damage] of Object.entries(DAMAGE)) {
    it(`is named as damaged, and never replaced, when it ${what}`, async () => {
      const whole = fs.readFileSync(fileIn(folder));
      const damaged = damage(whole);
      fs.writeFileSync(fileIn(folder), damaged);
      const sms = open();
      await assert.rejects(
        sms.add(),
        ({ code, message }) => code === 'store' && message.includes(`${fileIn(folder)} is damaged`),
      );
      assert.ok(fs.readFileSync(fileIn(folder)).equals(damaged));

      fs.writeFileSync(fileIn(folder), whole);
      await until(() => sms.waiting().catch(() => false), 'the restored file to be opened');
      assert.equal(sms.healths.at(-1), undefined);
    });
  }

  it('is refused to a second user, who gets it once the first lets go', async () => {
    const [first, second] = [open(), open()];
    await first.waiting();
    await assert.rejects(second.add(), { code: 'store', message: /locked by another process/ });
    await first.store.close();
    await until(() => second.waiting().catch(() => false), 'the lock to go');
    assert.deepEqual(
      second.healths.map((error) => error?.code),
      ['store', undefined],
    );
    await assertCarriesOn(second);
  });

  it('names a folder that cannot be made', async () => {
    await assert.rejects(open(path.join(fileIn(folder), 'sms')).add(), { message: /cannot be opened for writing/ });
  });

  it('is not written to by an idle pipeline, nor by a restart', async () => {
    const idle = scratchDir();
    const earlier = open(idle);
    await earlier.send();
    await earlier.events();
    await earlier.store.value('secret:main', 'x');
    await earlier.store.close();
    const before = contentsOf(idle)['store.db'];

    const sms = open(idle);
    const { store } = sms;
    await store.value('secret:main', 'y');
    await sms.claim({ lanes: [1], rate: 1, dailyLimit: 1 });
    await store.settle(accountOf('main'), []);
    await Promise.all([
      store.takeEvents([]),
      store.takeChecks('main', 1),
      store.abandonChecks([]),
      store.announce(['main']),
    ]);
    await Promise.all([store.usage(['main']), store.search({ limit: 9 }), store.isAwaited(['main'], 'reply')]);
    const { 'store.db': file, 'store.db-wal': [logged] = [0] } = contentsOf(idle);
    assert.deepEqual([file, logged], [before, 0]);
    await sms.add();
    assert.ok(contentsOf(idle)['store.db-wal'][0] > 0);
  });
});
