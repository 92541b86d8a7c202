// Loaded by `npm run test:quick`. That runs every suite that declares no need, and fails one that should have.
const childProcess = require('node:child_process');
const { basename } = require('node:path');
const { promisify } = require('node:util');
const { hasNeeds } = require('./needs');

process.env.TEST_QUICK = '1';

function refuseOutsiders(program, args) {
  const isNodeRed = Array.isArray(args) && args.some((arg) => basename(String(arg)) === 'red.js');
  if (program === process.execPath && !isNodeRed) return;
  throw new Error(`A suite that starts ${isNodeRed ? 'Node-RED' : program} must say so through test/support/needs.js`);
}

function guarded(start) {
  return (program, args, ...rest) => {
    refuseOutsiders(program, args);
    return start(program, args, ...rest);
  };
}

for (const name of ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync']) {
  const start = childProcess[name];
  childProcess[name] = guarded(start);
  if (start[promisify.custom]) childProcess[name][promisify.custom] = guarded(start[promisify.custom]);
}

function leaveOutNeedy(suite) {
  suite.suites = suite.suites.filter((inner) => !hasNeeds(inner));
  suite.suites.forEach(leaveOutNeedy);
}

exports.mochaHooks = {
  beforeAll() {
    leaveOutNeedy(this.test.parent);
  },
};
