const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { SCHEMA_VERSION } = require('../../dist/src/store/features');
const { scratchDir } = require('../support/scratch');
const { Client } = require('./client');
const { assertCarriesOn } = require('./lived-in');
const { execute, fileIn } = require('./raw-file');

async function storeOfVersion(version) {
  const folder = scratchDir();
  const sql = fs.readFileSync(path.join(__dirname, 'fixtures', `version-${version}.sql`), 'utf8');
  await execute(folder, sql.trim().split('\n'));
  return folder;
}

describe("The store's format", () => {
  for (let version = 1; version <= SCHEMA_VERSION; version++) {
    it(`carries on from a store of version ${version}`, async () => {
      const sms = Client.at(await storeOfVersion(version), { retentionDays: 36500 });
      await assertCarriesOn(sms).finally(() => sms.store.close());
    });
  }

  it('refuses a newer store by name, and leaves it as it is', async () => {
    const folder = await storeOfVersion(SCHEMA_VERSION);
    await execute(folder, ["UPDATE meta SET value = '99' WHERE name = 'version'"]);
    const before = fs.readFileSync(fileIn(folder));
    const sms = Client.at(folder);
    await assert.rejects(sms.add(), { code: 'store', message: /schema version 99.*node-red-sms.*Upgrade the package/ });
    await sms.store.close();
    assert.ok(fs.readFileSync(fileIn(folder)).equals(before));
  });
});
