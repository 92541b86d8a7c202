const { fork, spawn } = require('node:child_process');
const fs = require('node:fs');
const { scratchDir } = require('../../test/support/scratch');
const { call, kill } = require('./child');
const { Instance } = require('./instance');

const LOG_TAIL = 2000;

const open = new Set();
// Ahead of the removal of the scratch folders, which a live process would write to again.
process.prependListener('exit', () => {
  for (const rig of open) for (const child of rig.processes) child?.kill('SIGKILL');
});

/** The processes and folders of one run. */
class Rig {
  #children = [];
  #instances = [];
  #folders = [];

  constructor(options) {
    this.options = options;
  }

  get processes() {
    return [...this.#instances.map(({ child }) => child), ...this.#children];
  }

  get logs() {
    return this.#instances.map(({ log }) => `\n\nThe end of Node-RED's log:\n${log.slice(-LOG_TAIL)}`).join('');
  }

  folder() {
    this.#folders.push(scratchDir());
    return this.#folders.at(-1);
  }

  /** Runs a program. What it writes gathers in `output`. */
  spawn(command, args) {
    const child = Object.assign(spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'] }), { output: '' });
    child.on('error', (error) => (child.output += error.message));
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.output += text));
    this.#children.push(child);
    return child;
  }

  /** Runs a module that calls `serve`. */
  fork(file) {
    const child = fork(file, { execArgv: [] });
    this.#children.push(child);
    return { pid: child.pid, call: (method, params) => call(child, method, params) };
  }

  /** A Node-RED with an empty store, not yet started. */
  nodeRed(options) {
    this.#instances.push(new Instance(this.folder(), this.options, options));
    return this.#instances.at(-1);
  }

  async clear() {
    for (const child of this.processes) await kill(child);
    for (const folder of this.#folders) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Gives `run` a rig, and clears it away however `run` ends. */
async function withRig(options, run) {
  const rig = new Rig(options);
  open.add(rig);
  try {
    return await run(rig);
  } catch (error) {
    throw new Error(`${error.message}${rig.logs}`, { cause: error });
  } finally {
    await rig.clear();
    open.delete(rig);
  }
}

module.exports = { withRig };
