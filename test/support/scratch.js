const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');

const made = [];
process.on('exit', () => made.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 })));

/** An empty folder that is removed when the process ends. */
function scratchDir() {
  made.push(fs.mkdtempSync(path.join(os.tmpdir(), 'node-red-sms-')));
  return made.at(-1);
}

/** A loopback port below the range that outgoing connections draw from, so that none takes it during a restart. */
async function freePort() {
  for (;;) {
    const port = 15000 + Math.floor(Math.random() * 15000);
    const server = net.createServer().listen(port, '127.0.0.1');
    const free = await once(server, 'listening').then(
      () => true,
      () => false,
    );
    await new Promise((resolve) => server.close(resolve));
    if (free) return port;
  }
}

module.exports = { freePort, scratchDir };
