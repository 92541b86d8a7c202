const assert = require('node:assert/strict');
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const http = require('node:http');
const https = require('node:https');
const net = require('node:net');
const { inspect } = require('node:util');
const { gzipSync } = require('node:zlib');
const axios = require('axios');
const { basicAuth, HttpClient, HttpError, outcomeOfError } = require('../../../dist/src/providers/common/http');
const { Redactor } = require('../../../dist/src/providers/common/redact');
const { FakeMiddlebox } = require('../../support/fake-middlebox');
const { freePort } = require('../../support/scratch');
const { until } = require('../../support/wait');

const SECRET = 'hunter2  secret';
const GET = { method: 'GET', path: '/x', query: { password: SECRET } };
const cert = readFileSync(`${__dirname}/fixtures/loopback-cert.pem`);
const key = readFileSync(`${__dirname}/fixtures/loopback-key.pem`);

describe('HttpClient', () => {
  const cleanups = [];
  afterEach(async () => {
    for (const cleanup of cleanups.splice(0)) await cleanup();
  });

  async function listen(server, scheme = 'http') {
    const sockets = [];
    server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    cleanups.push(() => {
      server.close();
      sockets.forEach((socket) => socket.destroy());
    });
    return { url: `${scheme}://127.0.0.1:${server.address().port}`, sockets, server };
  }
  const serve = (handler) => listen(http.createServer(handler));
  const serveTls = (handler) => listen(https.createServer({ cert, key }, handler), 'https');

  function clientOf({ url }, { tls = {}, proxy, timeoutSeconds = 20 } = {}) {
    const redactor = new Redactor();
    redactor.add(SECRET, 'ana');
    const client = new HttpClient(
      { label: 'Acme', url, timeoutSeconds, headers: { Authorization: basicAuth('ana', SECRET) } },
      { redact: (value) => redactor.redact(value), tlsOptions: () => tls, proxy: () => proxy },
    );
    cleanups.push(() => client.close());
    return client;
  }

  async function assertFails(pending, { code, written, message }) {
    const error = await pending.then(assert.fail, (thrown) => thrown);
    assert.ok(error instanceof HttpError, error);
    assert.deepEqual({ code: error.code, written: error.written }, { code, written }, error.message);
    assert.match(error.message, message);
    assert.doesNotMatch(inspect(error, { depth: null, showHidden: true }), /hunter2|YW5hOmh1bnRlcjIg/);
    const { kind, unwritten } = outcomeOfError(error);
    assert.deepEqual([kind, unwritten], written ? ['doubt', undefined] : ['refused', true]);
  }

  it('sends the query, headers and body as given, and decodes the answer', async () => {
    let seen;
    const { url } = await serve(async (request, response) => {
      const { authorization, 'content-type': type } = request.headers;
      seen = [request.method, request.url, authorization, type, Buffer.concat(await request.toArray()).toString()];
      response.writeHead(418).end(Buffer.from('Presión', 'latin1'));
    });
    const answer = await clientOf({ url: `${url}/base` }).request({
      method: 'POST',
      path: '/send',
      query: { at: '+01:00 &', none: undefined, n: 0 },
      headers: { 'Content-Type': 'application/json' },
      body: ' "😀 ',
    });
    const target = '/base/send?at=%2B01%3A00+%26&n=0';
    assert.deepEqual(seen, ['POST', target, basicAuth('ana', SECRET), 'application/json', ' "😀 ']);
    assert.ok(answer.date > 0);
    assert.deepEqual(answer, { date: answer.date, status: 418, text: 'Presión', retryAfterMs: undefined });
  });

  it('is not touched by what other packages do to axios', async () => {
    const interceptor = axios.interceptors.request.use(() => assert.fail('intercepted'));
    axios.defaults.headers.common['X-Other'] = 'theirs';
    cleanups.push(() => {
      axios.interceptors.request.eject(interceptor);
      delete axios.defaults.headers.common['X-Other'];
    });
    const server = await serve((request, response) => response.end(request.headers['x-other'] ?? 'clean'));
    assert.equal((await clientOf(server).request(GET)).text, 'clean');
  });

  for (const [name, start] of Object.entries({ HTTP: serve, HTTPS: serveTls })) {
    it(`reuses one ${name} connection, and closes it at the end`, async () => {
      const server = await start((_, response) => response.end('ok'));
      const client = clientOf(server, { tls: { ca: cert } });
      for (let count = 0; count < 15; count++) assert.equal((await client.request(GET)).text, 'ok');
      assert.equal(server.sockets.length, 1);
      await client.close();
      await until(() => server.sockets[0].destroyed);
    });

    it(`counts a dropped ${name} request as written, on a new and on a reused connection`, async () => {
      const server = await start((request, response) => (request.url === '/ok' ? response.end() : response.destroy()));
      const client = clientOf(server, { tls: { ca: cert } });
      const dropped = { code: 'provider_error', written: true, message: /was sent but got no usable answer/ };
      await assertFails(client.request(GET), dropped);
      await client.request({ method: 'GET', path: '/ok' });
      await assertFails(client.request(GET), dropped);
    });
  }

  describe('fails unwritten', () => {
    const unwritten = (message) => ({ code: 'unreachable', written: false, message });

    it('when the connection is refused', async () => {
      const closed = { url: `http://127.0.0.1:${await freePort()}` };
      await assertFails(clientOf(closed).request(GET), unwritten(/Acme cannot be reached at 127.*ECONNREFUSED/));
    });

    it('when the certificate is not trusted', async () => {
      const server = await serveTls((_, response) => response.end());
      await assertFails(clientOf(server).request(GET), unwritten(/self.signed certificate/));
    });

    it('when the TLS settings are damaged', async () => {
      const server = await serveTls((_, response) => response.end());
      await assertFails(clientOf(server, { tls: { cert: 'x', key: 'x' } }).request(GET), unwritten(/PEM/));
    });

    it('when the TLS handshake never ends', async () => {
      const server = await listen(net.createServer(), 'https');
      await assertFails(clientOf(server, { timeoutSeconds: 0.2 }).request(GET), unwritten(/within 0.2 s/));
    });

    it('once it is closed', async () => {
      const server = await serve((_, response) => response.end());
      const client = clientOf(server);
      await client.close();
      await assertFails(client.request(GET), unwritten(/was stopped/));
      assert.equal(server.sockets.length, 0);
    });
  });

  describe('fails written', () => {
    it('when no answer comes, or one trickles past the deadline', async () => {
      const server = await serve((request, response) => {
        if (request.url !== '/trickle') return;
        const timer = setInterval(() => response.write('x'), 20);
        response.on('close', () => clearInterval(timer));
      });
      const client = clientOf(server, { timeoutSeconds: 1 });
      const late = { code: 'timeout', written: true, message: /no answer within 1 s/ };
      await Promise.all(['/silent', '/trickle'].map((path) => assertFails(client.request({ ...GET, path }), late)));
      await until(() => server.sockets.every((socket) => socket.destroyed));
    });

    it('when the answer is cut short', async () => {
      const server = await serve((_, response) => {
        response.writeHead(200, { 'content-length': 100 }).write('{', () => response.destroy());
      });
      await assertFails(clientOf(server).request(GET), { code: 'provider_error', written: true, message: /usable/ });
    });

    for (const encoding of ['identity', 'gzip']) {
      it(`when the answer is over 20 MB (${encoding})`, async () => {
        const large = Buffer.alloc(20 * 1024 * 1024 + 1);
        const server = await serve((_, response) => {
          response.writeHead(200, { 'content-encoding': encoding }).end(encoding === 'gzip' ? gzipSync(large) : large);
        });
        await assertFails(clientOf(server).request(GET), { code: 'provider_error', written: true, message: /20 MB/ });
      });
    }
  });

  it('on closing lets an open request end, and cuts off one that does not', async () => {
    const held = new Map();
    const client = clientOf(await serve((request, response) => held.set(request.url, response)));
    const [quick, stuck] = ['/quick', '/stuck'].map((path) => client.request({ method: 'GET', path }));
    await until(() => held.size === 2);
    const closing = client.close();
    held.get('/quick').end('ok');
    assert.equal((await quick).text, 'ok');
    await assertFails(stuck, { code: 'provider_error', written: true, message: /was stopped/ });
    await closing;
  });

  it('on closing leaves a pull-once request to run to its end, and then closes its connection', async () => {
    const held = new Map();
    const server = await serve((request, response) => held.set(request.url, response));
    const client = clientOf(server);
    const pull = client.request({ method: 'GET', path: '/pull', pullOnce: true });
    const stuck = client.request({ method: 'GET', path: '/stuck' });
    await until(() => held.size === 2);
    await Promise.all([client.close(), assert.rejects(stuck, /was stopped/)]);
    held.get('/pull').end('PUMP ON');
    assert.equal((await pull).text, 'PUMP ON');
    await until(() => server.sockets.every((socket) => socket.destroyed));
  });

  describe('with a proxy', () => {
    const ok = (request, response) => response.end(request.headers['proxy-authorization'] ?? 'ok');

    async function proxyTo({ server }) {
      const box = await new FakeMiddlebox().start(server.address().port);
      cleanups.push(() => box.stop());
      return box;
    }

    function setEnv(values) {
      for (const [name, value] of Object.entries(values)) {
        const before = process.env[name];
        process.env[name] = value;
        cleanups.unshift(() => (before === undefined ? delete process.env[name] : (process.env[name] = before)));
      }
    }

    it("keeps one tunnel, checks the server's certificate, and shows the login only to the proxy", async () => {
      const server = await serveTls(ok);
      const box = await proxyTo(server);
      box.login = 'PLANT\\jo:100%40 é';
      const proxy = { url: box.host, noProxy: [], username: 'PLANT\\jo', password: '100%40 é' };
      const client = clientOf(server, { tls: { ca: cert }, proxy });
      for (let count = 0; count < 3; count++) assert.equal((await client.request(GET)).text, 'ok');
      assert.deepEqual(box.seen, [`CONNECT ${new URL(server.url).host}`]);
      await client.close();
      await until(() => box.sockets.size === 0);

      const unwritten = { code: 'unreachable', written: false };
      await assertFails(clientOf(server, { proxy }).request(GET), { ...unwritten, message: /self.signed/ });
      const another = clientOf({ url: server.url.replace('127.0.0.1', '127.0.0.2') }, { tls: { ca: cert }, proxy });
      await assertFails(another.request(GET), { ...unwritten, message: /does not match/ });
    });

    for (const [scheme, start] of Object.entries({ http: serve, https: serveTls })) {
      it(`decodes the login in ${scheme}_proxy, and obeys no_proxy`, async () => {
        const server = await start(ok);
        const box = await proxyTo(server);
        box.login = 'PLANT\\jo:p@ss%zz';
        setEnv({ [`${scheme}_proxy`]: `http://PLANT%5Cjo:p%40ss%zz@${box.host}`, no_proxy: 'example.com' });
        assert.equal((await clientOf(server, { tls: { ca: cert } }).request(GET)).status, 200);
        setEnv({ no_proxy: 'example.com, 127.0.0.0/8' });
        assert.equal((await clientOf(server, { tls: { ca: cert } }).request(GET)).text, 'ok');
        assert.equal(box.seen.length, 1);
      });

      it(`counts a dropped ${scheme} request as written`, async () => {
        const server = await start((_, response) => response.destroy());
        const box = await proxyTo(server);
        const client = clientOf(server, { tls: { ca: cert }, proxy: { url: box.url, noProxy: [] } });
        await assertFails(client.request(GET), { code: 'provider_error', written: true, message: /through the proxy/ });
      });
    }

    it("lets the chosen proxy and its own exceptions replace the environment's", async () => {
      const server = await serve(ok);
      const [chosen, other] = [await proxyTo(server), await proxyTo(server)];
      setEnv({ http_proxy: other.url, no_proxy: '*' });
      await clientOf(server, { proxy: { url: chosen.url, noProxy: [] } }).request(GET);
      setEnv({ no_proxy: 'example.com' });
      await clientOf(server, { proxy: { url: chosen.url, noProxy: ['127.0.0.1'] } }).request(GET);
      assert.deepEqual([chosen.seen.length, other.seen.length], [1, 0]);
    });

    it('keeps its login out of errors when it repeats it', async () => {
      const server = await serve(ok);
      const box = await proxyTo(server);
      box.answer = { status: 403, body: `Denied: Zq9@x Zq9%40x ${basicAuth('jo', 'Zq9@x')}` };
      const client = clientOf(server, { proxy: { url: `http://jo:Zq9%40x@${box.host}`, noProxy: [] } });
      assert.match(client.failureOf(await client.request(GET)).message, /Denied: \*\*\* \*\*\* Basic \*\*\*\./);
    });

    it('fails unwritten when it is silent, and leaves no connection', async () => {
      const server = await serveTls(ok);
      const box = await proxyTo(server);
      box.silent = true;
      const client = clientOf(server, { proxy: { url: box.url, noProxy: [] }, timeoutSeconds: 0.3 });
      await assertFails(client.request(GET), { code: 'unreachable', written: false, message: /proxy.*within 0.3 s/ });
      await until(() => box.sockets.size === 0);
    });

    it('goes nowhere, and says why, when its address cannot be used', async () => {
      const server = await serve(ok);
      for (const url of ['socks5://jo:hunter2@127.0.0.1', 'http://jo:hunter2@']) {
        const pending = clientOf(server, { proxy: { url, noProxy: [] } }).request(GET);
        await assertFails(pending, { code: 'unreachable', written: false, message: /proxy's address must be like/ });
      }
      assert.equal(server.sockets.length, 0);
    });
  });

  it('does not follow a redirect', async () => {
    let calls = 0;
    const client = clientOf(await serve((_, response) => response.writeHead(307, { location: `/${++calls}` }).end()));
    const { kind, error } = client.outcomeOf(await client.request(GET));
    assert.deepEqual([calls, kind], [1, 'refused']);
    assert.match(error.message, /HTTP 307.*Redirects are not followed/);
  });

  it('reads Retry-After as seconds or a date, whatever the time zone, up to an hour', async () => {
    const zone = process.env.TZ;
    process.env.TZ = 'Asia/Tokyo';
    cleanups.push(() => (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)));
    const client = clientOf(
      await serve((request, response) => response.writeHead(429, { 'retry-after': request.headers.wait }).end()),
    );
    const waitOf = async (wait) => client.outcomeOf(await client.request({ ...GET, headers: { wait } })).retryAfterMs;
    const waits = await Promise.all(['0', '2', '999999', 'soon', '-5'].map(waitOf));
    assert.deepEqual(waits, [0, 2000, 3600000, undefined, undefined]);
    const date = new Date(Date.now() + 1800000).toUTCString();
    for (const form of [date, date.replace(/(\w+), (\d+) (\w+) (\d+) (\S+) GMT/, '$1 $3 $2 $5 $4')]) {
      assert.equal(Math.round((await waitOf(form)) / 600000), 3, form);
    }
  });

  describe('outcomeOf', () => {
    const client = () => clientOf({ url: 'http://127.0.0.1' });

    it('is in doubt only where the request may have taken effect', () => {
      const expected = {
        200: ['doubt', 'provider_error', undefined],
        400: ['refused', 'provider_error', false],
        401: ['refused', 'auth', false],
        402: ['refused', 'no_credit', false],
        429: ['refused', 'throttled', true],
        500: ['doubt', 'provider_error', undefined],
        503: ['refused', 'unreachable', true],
        504: ['doubt', 'provider_error', undefined],
      };
      for (const [status, meaning] of Object.entries(expected)) {
        const { kind, error, retry } = client().outcomeOf({ status: Number(status), text: 'x' }, 'Its own words');
        assert.deepEqual([kind, error.code, retry], meaning, status);
      }
    });

    it("never blames the message or the account for an answer that is not the provider's", () => {
      for (let status = 300; status < 600; status++) {
        const { kind, scope, retry, error } = client().outcomeOf({ status, text: 'x' });
        const passedOn = status >= 500 && ![501, 503, 505, 511].includes(status);
        const reach = status === 413 || status === 414 ? 'message' : 'path';
        assert.deepEqual([kind, scope, retry], passedOn ? ['doubt', undefined, undefined] : ['refused', reach, true]);
        assert.doesNotMatch(error.code, /auth|no_credit/);
      }
    });

    it('names who answered, without the secrets that they repeat', () => {
      const { message } = client().failureOf({
        status: 302,
        location: `//portal.example.net:8080/?back=${encodeURIComponent(encodeURIComponent(SECRET))}`,
        server: 'nginx',
        text: `<!-- v2 --><HTML><TITLE lang="en">\n Sign in ${SECRET}</TITLE>`,
      });
      const who = 'a redirect to portal.example.net:8080, the page "Sign in ***", the server nginx';
      assert.ok(message.startsWith(`HTTP 302 (${who}) came in place of Acme's own answer`), message);
    });

    it('describes the body briefly and without secrets', () => {
      const said = (text, detail) => client().failureOf({ status: 500, text }, detail).message;
      assert.match(said(''), /the body is empty/);
      assert.match(said('<html>Oops</html>'), /the body is an HTML page/);
      assert.match(said(`bad\n${SECRET}`), /: bad \*\*\*\./);
      assert.match(said('', `${'x'.repeat(295)}${SECRET}${'y'.repeat(999)}`), /x\*\*\*yy\. The fault/);
    });
  });
});
