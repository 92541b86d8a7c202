const fs = require('node:fs');
const path = require('node:path');
const { SqliteFile } = require('../../dist/src/store/sqlite/file');

const PAGE = 2048;

const fileIn = (folder) => path.join(folder, 'store.db');

/** Lends a closed store's file to `use`, without migrating it. */
async function withFile(folder, use) {
  const file = await SqliteFile.open(fileIn(folder));
  try {
    return await use(file);
  } finally {
    file.close();
  }
}

/** Runs statements on a closed store's file. */
function execute(folder, statements) {
  return withFile(folder, (file) => {
    file.set('journal_mode = WAL');
    return file.transaction(async () => statements.forEach((sql) => file.statements.run(sql, [])));
  });
}

/** The numbers of a table's or an index's pages, as SQLite has them. `type` is `leaf`, `internal` or `overflow`. */
function pagesOf(folder, name, type = 'leaf') {
  const sql = "SELECT pageno FROM dbstat('store') WHERE name = $1 AND pagetype = $2 ORDER BY path";
  return withFile(folder, (file) => file.query(sql, [name, type]).flat());
}

/** Overwrites one page, with zeros unless `fill` says otherwise. */
function wipePage(folder, number, fill = 0) {
  const handle = fs.openSync(fileIn(folder), 'r+');
  fs.writeSync(handle, Buffer.alloc(PAGE, fill), 0, PAGE, (number - 1) * PAGE);
  fs.closeSync(handle);
}

/** Wipes a page in the middle of the messages. */
async function damageBacklog(folder) {
  const pages = await pagesOf(folder, 'messages');
  wipePage(folder, pages[pages.length >> 1]);
}

module.exports = { damageBacklog, execute, fileIn, PAGE, pagesOf, wipePage, withFile };
