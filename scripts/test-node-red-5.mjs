// Runs the end-to-end and browser suites on Node-RED 5 with Node.js 24, both installed from npm into .cache/.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** Each gets a folder of its own: beside our tools, the `node` package would replace Node.js for every npm script. */
function install(name, version, file) {
  const folder = join(root, '.cache', `${name}-${version}`);
  const installed = join(folder, 'node_modules', name, file);
  if (!existsSync(installed)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    execSync(`npm install ${name}@${version} --no-audit --no-fund --loglevel=error`, { cwd: folder, stdio: 'inherit' });
  }
  return installed;
}

const env = {
  ...process.env,
  NODE_RED_NODE: install('node', 24, join('bin', 'node')),
  // The suites start Node-RED many times, and most of a start is compiling.
  NODE_COMPILE_CACHE: join(root, '.cache', 'compiled'),
  NODE_RED_HOME_DIR: join(install('node-red', 5, 'red.js'), '..'),
};
const mocha = (node, args) =>
  spawnSync(node, ['node_modules/mocha/bin/mocha.js', ...args, ...process.argv.slice(2)], {
    cwd: root,
    env,
    stdio: 'inherit',
  }).status;

/** These suites judge adapters, and would learn nothing from another Node-RED. */
const OF_PROVIDERS = ['kannel', 'net-smpp', 'http-presets', 'twilio-vonage'];

const statuses = [
  mocha(process.execPath, [
    'test/e2e',
    'test/editor',
    ...OF_PROVIDERS.flatMap((name) => ['--ignore', `test/e2e/${name}.test.js`]),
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
