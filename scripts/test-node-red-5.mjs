// Runs the end-to-end and browser suites on Node-RED 5 with Node.js 24, and installs both into .cache/.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Node.js 24 comes from conda-forge, unless it is already the one that runs this script. */
function installNode24() {
  if (process.version.startsWith('v24.')) return process.execPath;
  const folder = join(root, '.cache', 'node-24');
  const node = join(folder, 'bin', 'node');
  if (existsSync(node)) return node;

  // micromamba refuses a folder that it did not make.
  rmSync(folder, { recursive: true, force: true });
  const options = ['--yes', '--quiet', '--prefix', folder, '--override-channels', '--channel', 'conda-forge'];
  if (spawnSync('micromamba', ['create', ...options, 'nodejs=24'], { stdio: 'inherit' }).status !== 0) {
    console.error('micromamba is missing, or could not install Node.js 24. Install it, or run this on Node.js 24.');
    process.exit(1);
  }
  return node;
}

/** It gets a folder of its own, because the other suites run on Node-RED 4. */
function installNodeRed5() {
  const folder = join(root, '.cache', 'node-red-5');
  const home = join(folder, 'node_modules', 'node-red');
  if (!existsSync(join(home, 'red.js'))) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    execSync('npm install node-red@5 --no-audit --no-fund --loglevel=error', { cwd: folder, stdio: 'inherit' });
  }
  return home;
}

const env = {
  ...process.env,
  NODE_RED_NODE: installNode24(),
  // The suites start Node-RED many times, and most of a start is compiling.
  NODE_COMPILE_CACHE: join(root, '.cache', 'compiled'),
  NODE_RED_HOME_DIR: installNodeRed5(),
};
const mocha = (node, args) =>
  spawnSync(node, ['node_modules/mocha/bin/mocha.js', ...args, ...process.argv.slice(2)], {
    cwd: root,
    env,
    stdio: 'inherit',
  }).status;

/** These suites judge adapters, outside programs or the package's own logic, and would learn little from another Node-RED. */
const ONCE_IS_ENOUGH = [
  'e2e/{kannel,net-smpp,http-presets,twilio-vonage,water-utility,alertmanager,polling,cloud-first}',
  'e2e/{alarm-failover,alarm-severity,day-to-day,long-list,loop,spreadsheet,webhook-bounds}',
  'editor/{sidebar-alarm-states,sidebar-health,sidebar-outbox,alarm-hours-form,texts}',
];

const statuses = [
  mocha(process.execPath, [
    'test/e2e',
    'test/editor',
    ...ONCE_IS_ENOUGH.flatMap((name) => ['--ignore', `test/${name}.test.js`]),
  ]),
  // Node.js 24 has SQLite built in, so there the embedded store runs on its other driver.
  mocha(env.NODE_RED_NODE, [
    'test/store',
    '--ignore',
    'test/store/postgres.test.js',
    '--grep',
    'on PostgreSQL',
    '--invert',
  ]),
];
process.exit(statuses.every((status) => status === 0) ? 0 : 1);
