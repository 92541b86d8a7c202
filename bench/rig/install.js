const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../../test/support/node-red');
const { scratchDir } = require('../../test/support/scratch');

const NPM_MS = 300_000;

function npm(cwd, ...args) {
  const flags = ['--prefix', cwd, '--ignore-scripts', '--loglevel=error'];
  return execFileSync('npm', [...args, ...flags], { cwd, encoding: 'utf8', timeout: NPM_MS });
}

/** Packs what is built and installs it as a user would. Gives the user directory, which runs share the modules of. */
function installPacked(checkout = ROOT) {
  const manifest = require(path.join(checkout, 'package.json'));
  const copy = scratchDir();
  const shipped = manifest.files.map((pattern) => pattern.split('/')[0]);
  for (const name of shipped.filter((each) => fs.existsSync(path.join(checkout, each)))) {
    fs.cpSync(path.join(checkout, name), path.join(copy, name), { recursive: true });
  }
  // Some versions of npm run `prepare` in spite of --ignore-scripts.
  fs.writeFileSync(path.join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = path.join(copy, npm(copy, 'pack').trim().split('\n').at(-1));

  const userDir = scratchDir();
  fs.writeFileSync(path.join(userDir, 'package.json'), JSON.stringify({ name: 'node-red-project', private: true }));
  npm(userDir, 'install', tarball, '--omit=dev', '--prefer-offline', '--no-audit', '--no-fund');
  return userDir;
}

module.exports = { installPacked };
