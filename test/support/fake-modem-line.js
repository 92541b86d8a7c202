const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { freePort, scratchDir } = require('./scratch');
const { until } = require('./wait');

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

const findSocat = () => spawnSync('socat', ['-V']).status === 0;

/** What a fake modem hangs on: a TCP port on which a new client ousts the last, and with `pty` a pseudo-terminal. */
class ModemLine {
  connections = 0;
  #server;
  #socat;

  constructor({ pty = false } = {}) {
    if (pty) this.path = path.join(scratchDir(), 'tty');
  }

  /** The provider node's setting `device`. */
  get device() {
    return this.path ?? `tcp://127.0.0.1:${this.port}`;
  }

  /** Plugs it in, under the same name each time. */
  async start() {
    this.port ??= await freePort();
    this.#server = net.createServer({ noDelay: true }, (socket) => this.#accept(socket));
    await once(this.#server.listen(this.port, '127.0.0.1'), 'listening');
    if (this.path) {
      const terminal = `PTY,link=${this.path},raw,echo=0,ignoreeof`;
      const socat = spawn('socat', [terminal, `TCP:127.0.0.1:${this.port},nodelay`], { stdio: 'ignore' });
      running.add(socat.on('exit', () => running.delete(socat)));
      this.#socat = socat;
      await until(() => this.socket && fs.existsSync(this.path), 'the pseudo-terminal');
    }
    return this;
  }

  /** Unplugs it. */
  async stop() {
    if (running.has(this.#socat)) {
      this.#socat.kill();
      await once(this.#socat, 'exit');
    }
    this.hangUp();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  hangUp() {
    this.socket?.destroy();
    this.socket = undefined;
  }

  config() {
    return { settings: { kind: 'modem', device: this.device }, credentials: {} };
  }

  write(text) {
    this.socket?.write(text, 'latin1');
  }

  #accept(socket) {
    socket.on('error', () => {});
    this.hangUp();
    this.connections++;
    this.socket = socket;
    socket.on('data', (chunk) => this.hear(chunk.toString('latin1')));
    socket.on('close', () => {
      if (this.socket === socket) this.socket = undefined;
    });
  }
}

module.exports = { findSocat, ModemLine };
