const assert = require('node:assert/strict');
const { execFile, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { promisify } = require('node:util');
const manifest = require('../../package.json');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { needs } = require('../support/needs');
const { NodeRed, providerNode, ROOT } = require('../support/node-red');
const { scratchDir } = require('../support/scratch');

const INSTALL_MS = 480_000;
const PHONE = '+34600000010';
const TYPES = Object.keys(manifest['node-red'].nodes);

/** Under `npm test` or a git hook, these would point the commands back at the checkout. */
const OF_THE_CHECKOUT = /^(npm_(package|lifecycle|config_local_prefix)|GIT_(DIR|INDEX_FILE|WORK_TREE)$|NODE_PATH$)/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THE_CHECKOUT.test(name)));

const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;

/** The work tree as a repository of its own, since packing rebuilds dist/, which other suites are using. */
async function copyOfWorkTree() {
  const copy = scratchDir();
  const files = (await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
  for (const file of files.filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(copy, file));
  }
  await run(copy, 'git', 'init', '--quiet');
  await run(copy, 'git', 'add', '--all');
  const plain = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'].flatMap((each) => [
    '-c',
    each,
  ]);
  await run(copy, 'git', ...plain, 'commit', '--quiet', '--no-verify', '--message', 'Copy');
  return copy;
}

/** Gives a Node-RED user folder that has the package. */
async function install(source, ...flags) {
  const userDir = scratchDir();
  fs.writeFileSync(path.join(userDir, 'package.json'), '{ "name": "node-red-project", "private": true }');
  await run(userDir, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...flags, source);
  return userDir;
}

async function pack(copy) {
  fs.symlinkSync(fs.realpathSync(path.join(ROOT, 'node_modules')), path.join(copy, 'node_modules'), 'junction');
  const folder = scratchDir();
  await run(copy, 'npm', 'pack', '--pack-destination', folder);
  return path.join(folder, fs.readdirSync(folder)[0]);
}

const SOURCES = {
  // The last two flags are the palette manager's.
  'a tarball, with install scripts off': async (_copy, tarball) =>
    install(await tarball, '--ignore-scripts', '--omit=dev', '--engine-strict'),
  'a git URL': (copy) => install(`git+${pathToFileURL(copy)}`),
};

/** Where `npm run test:node-red-5` puts it. */
const NODE_24 = path.join(ROOT, '.cache', 'node-24', 'bin', 'node');
const findNode = (major) =>
  [process.execPath, NODE_24].find((node) =>
    spawnSync(node, ['--version'], { encoding: 'utf8' }).stdout?.startsWith(`v${major}.`),
  );

describe('The package, installed outside the checkout', () => {
  needs('a git work tree', () => spawnSync('git', ['rev-parse'], { cwd: ROOT }).status === 0);
  const installing = {};
  let withoutOptional;

  before(async () => {
    const copy = await copyOfWorkTree();
    const tarball = pack(copy);
    for (const [source, installFrom] of Object.entries(SOURCES)) installing[source] = installFrom(copy, tarball);
    withoutOptional = tarball.then((file) => install(file, '--ignore-scripts', '--omit=optional'));
    // A failure is raised by the suite that waits for it.
    void Promise.allSettled([withoutOptional, ...Object.values(installing)]);
  });

  describe('without its optional dependencies', () => {
    let userDir;
    let red;
    before(async function () {
      this.timeout(INSTALL_MS);
      userDir = await withoutOptional;
      assert.ok(!fs.existsSync(path.join(userDir, 'node_modules', 'libsql')));
    });
    afterEach(() => red?.stop());

    /** Gives the record of one message through the sandbox. */
    async function sendOn(major) {
      // The shell puts the chosen Node.js in place of the one that follows it in the command.
      const wrap = ['sh', '-c', 'shift; exec "$0" "$@"', findNode(major)];
      red = new NodeRed({ userDir, linkPackage: false, env: { NODE_PATH: '' }, wrap });
      const probe = `output-${major}`;
      await red.start([
        { id: 'sandbox', type: 'sms-provider' },
        { id: 'send', type: 'sms-send', provider: 'sandbox', wires: [[probe], [probe]] },
      ]);
      await red.inject('send', { to: PHONE, payload: 'Alarm' });
      return (await red.hear(probe))[0].sms;
    }

    describe('on Node.js 24', () => {
      needs('Node.js 24', () => findNode(24));
      it('sends, and logs no warning', async () => {
        assert.equal((await sendOn(24)).status, 'accepted');
        assert.doesNotMatch(red.log, /\[error\]|Experimental/);
      });
    });

    describe('on Node.js 20', () => {
      needs('Node.js 20', () => findNode(20));
      it('says what to install', async () => {
        const { error } = await sendOn(20);
        assert.equal(error.code, 'store');
        assert.match(error.message, /Upgrade to Node\.js 24, or run "npm install .*libsql"/);
        assert.ok(red.log.includes(error.message));
      });
    });
  });

  for (const source of Object.keys(SOURCES)) {
    describe(`from ${source}`, () => {
      const smsc = new FakeSmsc({ autoReport: true });
      const infobip = new FakeInfobip({ format: 'xml' });
      let red;
      const get = async (route, accept = 'application/json') => {
        const { status, body } = await red.request('GET', route, undefined, { accept });
        assert.equal(status, 200, route);
        return body;
      };

      before(async function () {
        this.timeout(INSTALL_MS);
        red = new NodeRed({ userDir: await installing[source], linkPackage: false, env: { NODE_PATH: '' } });
        await red.start([
          providerNode('operator', await smsc.start(), { country: 'ES' }),
          providerNode('web', await infobip.start()),
          { id: 'send', type: 'sms-send', provider: 'operator', wait: 'delivered', wires: [['delivered']] },
          { id: 'replies', type: 'sms-mo-in', provider: 'operator', wires: [['answer']] },
          { id: 'answer', type: 'sms-send', provider: 'web', transliterate: true, wires: [['answered']] },
        ]);
      });
      after(() => Promise.all([red?.stop(), smsc.stop(), infobip.stop()]));

      it('sends, gets the report, and answers a reply', async () => {
        await red.inject('send', { to: '600 00 00 10', payload: 'Presión 😀' });
        const [{ sms }] = await red.hear('delivered');
        assert.deepEqual([sms.status, smsc.messages[0].to, smsc.messages[0].text], ['delivered', PHONE, 'Presión 😀']);
        smsc.inbound({ from: PHONE, text: 'Да' });
        await red.hear('answered');
        assert.deepEqual([infobip.messages[0].to, infobip.messages[0].text], [PHONE, 'Da']);
        assert.doesNotMatch(red.log, /\[error\]|\[warn\].*sms/);
      });

      it('serves each node with its form, help and icon', async () => {
        const sets = (await get('nodes')).filter(({ module }) => module === manifest.name);
        assert.deepEqual(sets.flatMap(({ types, err }) => err ?? types).sort(), TYPES.toSorted());
        const editor = await get('nodes', 'text/html');
        for (const type of TYPES) {
          assert.ok(
            editor.includes(`data-template-name="${type}"`) && editor.includes(`data-help-name="${type}"`),
            type,
          );
          // A missing icon is answered with the default one, and status 200.
          const icon = await get(`icons/${manifest.name}/${type}.svg`);
          assert.equal(icon, fs.readFileSync(path.join(ROOT, 'icons', `${type}.svg`), 'utf8'));
        }
        const resources = new Set(editor.match(/resources\/@sms-pipeline[^"']+/g));
        assert.ok(resources.size > 0);
        for (const resource of resources) await get(resource);
      });

      it('serves every example', async () => {
        const examples = fs.readdirSync(path.join(ROOT, 'examples')).filter((file) => file.endsWith('.json'));
        assert.ok(examples.length > 0);
        for (const file of examples) {
          const served = await get(
            `library/examples/flows/${manifest.name}/${encodeURIComponent(path.parse(file).name)}`,
          );
          const flow = typeof served === 'string' ? JSON.parse(served) : served;
          assert.deepEqual(flow, require(path.join(ROOT, 'examples', file)));
        }
      });
    });
  }
});
