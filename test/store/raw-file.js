const path = require('node:path');
const Libsql = require('libsql');

const fileIn = (folder) => path.join(folder, 'store.db');

/** Runs SQL on a store's file. It prepares no statement, as one of those would keep the file locked. */
function execute(folder, sql) {
  const file = new Libsql(fileIn(folder));
  file.exec(sql);
  file.close();
}

module.exports = { execute, fileIn };
