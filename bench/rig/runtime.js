const { execFileSync } = require('node:child_process');

/** Run where Node-RED will run, it connects as the store does and sees which driver that loaded. */
const QUESTION = `require(process.argv[1]).connect().then(() => {
  const libsql = Object.keys(require.cache).some((file) => file.includes('/node_modules/libsql/'));
  console.log(JSON.stringify({ node: process.versions.node, sqlite: libsql ? 'libsql' : 'node:sqlite' }));
});`;

/** The version of Node.js that runs Node-RED, and the SQLite driver that the store takes there. */
function runtime() {
  const node = process.env.NODE_RED_NODE ?? process.execPath;
  const driver = require.resolve('../../dist/src/store/sqlite/driver');
  return JSON.parse(execFileSync(node, ['-e', QUESTION, driver], { encoding: 'utf8' }));
}

module.exports = { runtime };
