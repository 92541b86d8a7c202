const { execFile } = require('node:child_process');
const path = require('node:path');
const { bin } = require('../../package.json');

/** Runs one of the package's commands. Gives its exit status, a colon, and all that it printed. */
function runCommand(name, args, env = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [path.join(__dirname, '..', '..', bin[name]), ...args], { env }, (error, out, errors) =>
      resolve(`${error?.code ?? 0}: ${out}${errors}`),
    );
  });
}

module.exports = { runCommand };
