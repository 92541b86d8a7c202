const assert = require('node:assert/strict');
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const net = require('node:net');
const { pipeline } = require('node:stream');
const tls = require('node:tls');
const { FakeMiddlebox } = require('../../support/fake-middlebox');
const { needsNodeRed } = require('../../support/needs');
const { Site } = require('../../support/provider-flow');
const { until } = require('../../support/wait');

const PHONE = '+34600000010';
const CERT = `${__dirname}/fixtures/loopback-cert.pem`;
const KEY = `${__dirname}/fixtures/loopback-key.pem`;
const STRANGER = {
  cert: `${__dirname}/../smpp/fixtures/test-only-cert.pem`,
  key: `${__dirname}/../smpp/fixtures/test-only-key.pem`,
};
const LOGIN = { username: 'PLANT\\jo', password: 'p@ss-Zq9' };

/** Adds TLS before a plain server, whose port is asked for at each connection. */
async function tlsBefore(portOf, { cert, key } = { cert: CERT, key: KEY }) {
  const server = tls.createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) =>
    pipeline(socket, net.connect(portOf(), '127.0.0.1'), socket, () => {}),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

describe("Node-RED's own proxy and TLS nodes", () => {
  needsNodeRed();
  const site = new Site();
  const { accounts } = site;
  const boxes = {};

  async function addBehindProxy(name, { noproxy = [], ...settings } = {}, port) {
    const { fake } = await site.add(name, 'jasmin', { proxy: `${name}-proxy`, ...settings });
    boxes[name] = await new FakeMiddlebox().start(port ?? fake.port);
    boxes[name].login = `${LOGIN.username}:${LOGIN.password}`;
    return { id: `${name}-proxy`, type: 'http proxy', url: boxes[name].url, noproxy, credentials: LOGIN };
  }

  let front;

  before(async () => {
    front = await tlsBefore(() => accounts.secure.fake.port);
    const { port } = front.address();
    const configs = [
      { id: 'trust', type: 'tls-config', cert: '', key: '', ca: CERT, verifyservercert: true },
      await addBehindProxy('secure', { url: `https://127.0.0.1:${port}`, tlsConfig: 'trust' }, port),
      await addBehindProxy('proxied'),
      await addBehindProxy('exempt', { noproxy: ['example.com', '127.0.0.1'] }),
      await addBehindProxy('refused'),
    ];
    await site.start([...site.flow(['send']), ...configs]);
  });
  after(() => void front.close());
  after(() => Promise.all(Object.values(boxes).map((box) => box.stop())));

  it('send through the proxy, with its login', async () => {
    const { taken } = await accounts.proxied.send(PHONE, 'Through');
    assert.deepEqual([taken.text, boxes.proxied.seen], ['Through', [`POST ${accounts.proxied.fake.url}/send`]]);
  });

  it('tunnel to a server whose certificate only the TLS node trusts', async () => {
    const { taken } = await accounts.secure.send(PHONE, 'Secure');
    assert.deepEqual([taken.text, boxes.secure.seen], ['Secure', [`CONNECT 127.0.0.1:${front.address().port}`]]);
  });

  it('go directly to the hosts that the proxy node exempts', async () => {
    const { taken } = await accounts.exempt.send(PHONE, 'Direct');
    assert.deepEqual([taken.text, boxes.exempt.seen], ['Direct', []]);
  });

  it('keep a message while the proxy refuses, and show its password nowhere', async () => {
    boxes.refused.answer = { status: 403, body: `No access for ${boxes.refused.login}` };
    const sending = accounts.refused.send(PHONE, 'Later');
    await until(() => boxes.refused.seen.length > 0);
    boxes.refused.answer = undefined;
    const { sms, taken } = await sending;
    assert.deepEqual([taken.text, sms.maybeDuplicate], ['Later', false]);
    assert.doesNotMatch(site.red.log + JSON.stringify([sms, site.red.heard('status')]), /Zq9/);
  });
});

describe('A proxy that is itself reached over TLS', () => {
  needsNodeRed();
  const site = new Site({ env: { NODE_EXTRA_CA_CERTS: CERT } });
  const { accounts } = site;
  const boxes = {};
  const fronts = [];

  async function addFront(...args) {
    fronts.push(await tlsBefore(...args));
    return fronts.at(-1).address().port;
  }

  async function addBehindProxy(name, { secure, proxyIdentity, ...settings }) {
    const securePort = secure && (await addFront(() => accounts[name].fake.port));
    if (secure) settings.url = `https://127.0.0.1:${securePort}`;
    const { fake } = await site.add(name, 'jasmin', { proxy: `${name}-proxy`, ...settings });
    const box = (boxes[name] = await new FakeMiddlebox().start(securePort || fake.port));
    box.login = `${LOGIN.username}:${LOGIN.password}`;
    const url = `https://127.0.0.1:${await addFront(() => box.server.address().port, proxyIdentity)}`;
    return { id: `${name}-proxy`, type: 'http proxy', url, noproxy: [], credentials: LOGIN };
  }

  before(async () => {
    const configs = [
      { id: 'lax', type: 'tls-config', cert: '', key: '', ca: '', verifyservercert: false },
      await addBehindProxy('plain', {}),
      await addBehindProxy('plain-lax', { proxyIdentity: STRANGER, tlsConfig: 'lax' }),
      await addBehindProxy('secure', { secure: true }),
      await addBehindProxy('stranger', { secure: true, proxyIdentity: STRANGER, tlsConfig: 'lax' }),
    ];
    await site.start([...site.flow(['send']), ...configs]);
  });
  after(() => fronts.forEach((front) => front.close()));
  after(() => Promise.all(Object.values(boxes).map((box) => box.stop())));

  it('forwards to a plain server', async () => {
    const { taken } = await accounts.plain.send(PHONE, 'Forwarded');
    assert.deepEqual([taken.text, boxes.plain.seen], ['Forwarded', [`POST ${accounts.plain.fake.url}/send`]]);
  });

  it("is judged by the provider's TLS node when the provider itself is plain", async () => {
    const { taken } = await accounts['plain-lax'].send(PHONE, 'Unchecked');
    assert.deepEqual([taken.text, boxes['plain-lax'].seen.length], ['Unchecked', 1]);
  });

  it('tunnels to a secure server', async () => {
    const { taken } = await accounts.secure.send(PHONE, 'Tunnelled');
    assert.deepEqual([taken.text, boxes.secure.seen], ['Tunnelled', [`CONNECT 127.0.0.1:${boxes.secure.serverPort}`]]);
  });

  it("is not given its login while its certificate is unknown, whatever the provider's TLS node allows", async () => {
    await site.red.inject('stranger.send', { to: PHONE, payload: 'Held' });
    const overview = async () => (await site.red.request('GET', 'sms-admin/overview')).body;
    const { error } = await until(async () => (await overview()).providers.find(({ error }) => error));
    assert.match(error.message, /through the proxy.*self.signed/is);
    assert.deepEqual([(await overview()).queued, boxes.stranger.seen], [1, []]);
  });
});
