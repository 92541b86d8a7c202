// Writes the current schema's fixture. Run it once for each new version; a released version's file never changes.
const fs = require('node:fs');
const path = require('node:path');
const { SCHEMA_VERSION } = require('../../dist/src/store/features');
const { scratchDir } = require('../support/scratch');
const { Client } = require('./client');
const { liveIn } = require('./lived-in');
const { withFile } = require('./raw-file');

const literal = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));

async function remake() {
  const folder = scratchDir();
  const sms = Client.at(folder);
  await liveIn(sms);
  await sms.store.close();

  const lines = [];
  await withFile(folder, (file) => {
    for (const [type, name, sql] of file.query('SELECT type, name, sql FROM store.sqlite_schema WHERE sql NOT NULL')) {
      lines.push(`${sql.replace(/\s+/g, ' ')};`);
      if (type !== 'table') continue;
      for (const row of file.query(`SELECT * FROM ${name}`))
        lines.push(`INSERT INTO ${name} VALUES (${row.map(literal)});`);
    }
  });
  fs.writeFileSync(path.join(__dirname, 'fixtures', `version-${SCHEMA_VERSION}.sql`), `${lines.join('\n')}\n`);
}

remake();
