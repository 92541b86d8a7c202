// Writes the current schema's fixture. Run it once for each new version; a released version's file never changes.
const fs = require('node:fs');
const path = require('node:path');
const Libsql = require('libsql');
const { SCHEMA_VERSION } = require('../../dist/src/store/sql/migrations');
const { scratchDir } = require('../support/scratch');
const { Client } = require('./client');
const { liveIn } = require('./lived-in');
const { fileIn } = require('./raw-file');

const literal = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));

async function remake() {
  const folder = scratchDir();
  const sms = Client.at(folder);
  await liveIn(sms);
  await sms.store.close();

  const file = new Libsql(fileIn(folder));
  const rowsOf = (sql) => file.prepare(sql).raw(true).all();
  const lines = [];
  for (const [type, name, sql] of rowsOf('SELECT type, name, sql FROM sqlite_schema WHERE sql IS NOT NULL')) {
    lines.push(`${sql.replace(/\s+/g, ' ')};`);
    if (type !== 'table') continue;
    for (const row of rowsOf(`SELECT * FROM ${name}`)) lines.push(`INSERT INTO ${name} VALUES (${row.map(literal)});`);
  }
  fs.writeFileSync(path.join(__dirname, 'fixtures', `version-${SCHEMA_VERSION}.sql`), `${lines.join('\n')}\n`);
}

remake();
