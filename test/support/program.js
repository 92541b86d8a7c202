const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Debian puts servers in folders that are not on every user's PATH. */
function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/usr/local/sbin'];
  return folders.map((folder) => path.join(folder, name)).find((file) => fs.existsSync(file));
}

/** System programs that a test runs, with one log. None outlives the test's process. */
class Programs {
  log = '';
  #children = [];

  run(name, args) {
    const child = spawn(findProgram(name), args);
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (this.log += text));
    running.add(child.on('exit', () => running.delete(child)));
    this.#children.push(child);
    return child;
  }

  async stop() {
    const alive = this.#children.filter((child) => running.has(child));
    await Promise.all(alive.map((child) => child.kill('SIGKILL') && once(child, 'exit')));
  }
}

module.exports = { findProgram, Programs };
