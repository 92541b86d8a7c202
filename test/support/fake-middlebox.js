const http = require('node:http');
const net = require('node:net');
const { once } = require('node:events');

/**
 * Whatever stands before one server on loopback: a portal or a load balancer when its URL is used in place of the
 * server's, and a proxy when it is chosen as one. Whichever host is asked for, it connects only to that server.
 */
class FakeMiddlebox {
  /** While set, it gives this `{ status, headers, body }` itself. With `handled`, the server gets the request first. */
  answer;
  /** While set, it answers no CONNECT. */
  silent = false;
  /** While set, it demands this `user:password` as a proxy does. */
  login;
  /** The method and target of each request. */
  seen = [];
  sockets = new Set();

  async start(serverPort) {
    this.serverPort = serverPort;
    this.server = http.createServer((request, response) => this.#forward(request, response));
    this.server.on('connect', (request, socket) => this.#tunnel(request, socket));
    this.server.on('connection', (socket) => this.#track(socket));
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.host = `127.0.0.1:${this.server.address().port}`;
    this.url = `http://${this.host}`;
    return this;
  }

  async stop() {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
    await once(this.server, 'close');
  }

  #track(socket) {
    this.sockets.add(socket);
    return socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
  }

  #ownAnswer({ method, url, headers }) {
    this.seen.push(`${method} ${url}`);
    const demanded = this.login && `Basic ${Buffer.from(this.login).toString('base64')}`;
    return demanded && headers['proxy-authorization'] !== demanded ? { status: 407 } : this.answer;
  }

  #forward(request, response) {
    const own = this.#ownAnswer(request);
    const answerItself = () => response.writeHead(own.status, own.headers).end(own.body);
    if (own && !own.handled) return void request.resume().on('end', answerItself);
    const { pathname, search } = new URL(request.url, this.url);
    const { method, headers } = request;
    const options = { host: '127.0.0.1', port: this.serverPort, path: pathname + search, method, headers };
    const onward = http.request({ ...options, agent: false }, (answer) => {
      if (own) answer.resume().on('end', answerItself);
      else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(onward).on('error', () => response.destroy());
  }

  #tunnel(request, socket) {
    const own = this.#ownAnswer(request);
    if (this.silent) return void socket.resume().on('end', () => socket.destroy());
    if (own) return void socket.resume().end(`HTTP/1.1 ${own.status} Refused\r\ncontent-length: 0\r\n\r\n`);
    const onward = this.#track(net.connect(this.serverPort, '127.0.0.1'));
    socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
    socket.pipe(onward).pipe(socket);
  }
}

module.exports = { FakeMiddlebox };
