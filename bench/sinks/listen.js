const { once } = require('node:events');
const net = require('node:net');

/**
 * Listens on loopback, and gives the port. `connect(socket)` gives that socket's reader, which is passed all unread
 * bytes and tells how many it used.
 */
async function listen(port, connect) {
  const server = net.createServer({ noDelay: true }, (socket) => {
    const read = connect(socket);
    let unread = Buffer.alloc(0);
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      const bytes = unread.length > 0 ? Buffer.concat([unread, chunk]) : chunk;
      unread = bytes.subarray(read(bytes));
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address().port;
}

module.exports = { listen };
