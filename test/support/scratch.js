const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');

const made = [];

function removeScratch() {
  for (const folder of made.splice(0)) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
process.on('exit', removeScratch);

/** An empty folder that is removed when the process ends. */
function scratchDir() {
  made.push(fs.mkdtempSync(path.join(os.tmpdir(), 'node-red-sms-')));
  return made.at(-1);
}

const PORTS_EACH = 1000;
const FIRST_PORT = 15000 + (Number(process.env.MOCHA_WORKER_ID ?? 0) % 16) * PORTS_EACH;
let portsUsed = Math.floor(Math.random() * PORTS_EACH);

/**
 * A loopback port that nothing else takes while its server is stopped: it is below the range that the system hands
 * out, and each of mocha's parallel workers has a stretch of its own.
 */
async function freePort() {
  for (;;) {
    const port = FIRST_PORT + (portsUsed++ % PORTS_EACH);
    const server = net.createServer().listen(port, '127.0.0.1');
    const free = await once(server, 'listening').then(
      () => true,
      () => false,
    );
    await new Promise((resolve) => server.close(resolve));
    if (free) return port;
  }
}

module.exports = { freePort, removeScratch, scratchDir };
