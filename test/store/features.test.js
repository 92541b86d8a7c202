const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { gunzipSync } = require('node:zlib');
const { FEATURES, OPERATIONS, TABLES } = require('../../dist/src/store/features');
const { SqliteDatabase } = require('../../dist/src/store/sqlite/database');
const { tablesOf } = require('../../dist/src/store/sqlite/tables');
const { scratchDir } = require('../support/scratch');

const RELEASED = fs.readFileSync(path.join(__dirname, 'fixtures', 'version-2.sql'), 'utf8');

async function tablesIn(folder) {
  const database = await SqliteDatabase.open(folder);
  const tables = tablesOf(database.file).sort((a, b) => a.name.localeCompare(b.name));
  database.close();
  return tables;
}

describe("The store's list of features", () => {
  it('declares every table that the migrations make, once', async () => {
    const made = await tablesIn(scratchDir());
    assert.deepEqual(TABLES.map(({ name }) => name).sort(), made.map(({ name }) => name).sort());
    for (const { name, move } of TABLES.filter(({ move }) => move.key)) {
      assert.equal(move.key, made.find((table) => table.name === name).key.join(', '), name);
    }
  });

  it('gives no two operations one name', () => {
    const names = FEATURES.flatMap(({ operations = {} }) => Object.keys(operations));
    assert.deepEqual(names, Object.keys(OPERATIONS));
  });

  it('makes the tables that 1.1.0 made, and on the same pages, where a salvage looks for them', async () => {
    const released = scratchDir();
    for (const name of ['store.db', 'store.db-wal']) {
      const packed = fs.readFileSync(path.join(__dirname, 'fixtures', 'release-1.1.0', `${name}.gz`));
      fs.writeFileSync(path.join(released, name), gunzipSync(packed));
    }
    // Those that later versions add come after them, wherever the file has room.
    const ofRelease = async (folder) =>
      (await tablesIn(folder)).filter(({ name }) => RELEASED.includes(`CREATE TABLE ${name} `));
    assert.deepEqual(await ofRelease(scratchDir()), await ofRelease(released));
  });
});
