const { once } = require('node:events');
const net = require('node:net');

/** The network between a client and our PostgreSQL, on loopback, which can fail. `url` leads through it. */
class Link {
  /** How many commits were cut. */
  cuts = 0;
  #state = 'up';
  #pairs = new Set();
  #cut;

  constructor(databaseUrl) {
    this.target = new URL(databaseUrl);
  }

  async start() {
    this.server = net.createServer((client) => this.#serve(client));
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = Object.assign(new URL(this.target), { port: this.server.address().port }).href;
    return this;
  }

  async stop() {
    const closed = once(this.server.close(), 'close');
    for (const { client, server } of this.#pairs) for (const socket of [client, server]) socket.destroy();
    await closed;
  }

  /** Nothing passes, and neither end is told. The connections stay dead after `heal`, as behind a firewall. */
  blackHole() {
    this.#state = 'silent';
    for (const pair of this.#pairs) pair.dead = true;
  }

  heal() {
    this.#state = 'up';
  }

  /**
   * Resets the client's end at the first COMMIT that follows the text `after` on one connection. The COMMIT itself
   * `passes` or is lost; if it is lost, the server's end stays open. With `staysDown`, nobody connects until `heal`.
   */
  cutAtCommit(cut) {
    this.#cut = cut;
  }

  #serve(client) {
    client.on('error', () => undefined);
    if (this.#state === 'down') return void client.resetAndDestroy();
    const server = net.connect(this.target.port, '127.0.0.1').on('error', () => undefined);
    const pair = { client, server, dead: this.#state === 'silent' };
    this.#pairs.add(pair);
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ])
      socket.setNoDelay().on('close', () => pair.dead || other.end());
    server.on('data', (bytes) => pair.dead || pair.answerLost?.() || client.write(bytes));
    client.on('data', (bytes) => pair.dead || this.#forward(pair, bytes));
  }

  #forward(pair, bytes) {
    const cut = this.#cut;
    if (cut && bytes.includes(cut.after)) pair.armedFor = cut;
    if (!cut || pair.armedFor !== cut || !bytes.includes('COMMIT')) return void pair.server.write(bytes);
    this.#cut = undefined;
    const reset = () => {
      this.cuts++;
      pair.dead = true;
      if (cut.staysDown) this.#state = 'down';
      return pair.client.resetAndDestroy();
    };
    if (!cut.passes) return void reset();
    pair.answerLost = reset;
    pair.server.write(bytes);
  }
}

module.exports = { Link };
