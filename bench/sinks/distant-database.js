const { once } = require('node:events');
const net = require('node:net');
const { serve } = require('../common/serve');

/**
 * Stands between Node-RED and PostgreSQL, and holds every answer back for `delayMs`. A round trip begins whenever the
 * client writes after it has been given an answer.
 */

/** The round trips of each transaction, from its BEGIN to its COMMIT. */
const commits = [];

function relay(client, { port, delayMs }) {
  const server = net.connect(port, '127.0.0.1');
  let trips = 0;
  let isAnswered = true;
  client.on('data', (bytes) => {
    if (bytes.includes('BEGIN')) trips = 1;
    else if (isAnswered) trips++;
    isAnswered = false;
    if (bytes.includes('COMMIT')) commits.push(trips);
    server.write(bytes);
  });
  server.on('data', (bytes) =>
    setTimeout(() => {
      isAnswered = true;
      client.write(bytes);
    }, delayMs),
  );
  for (const socket of [client, server]) {
    socket.setNoDelay().on('error', () => undefined);
    socket.on('close', () => [client, server].forEach((end) => end.destroy()));
  }
}

serve({
  async listen(settings) {
    const listener = net.createServer((client) => relay(client, settings));
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    return listener.address().port;
  },
  takeCommits: () => commits.splice(0),
});
