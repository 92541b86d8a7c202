const assert = require('node:assert/strict');
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const net = require('node:net');
const { pipeline } = require('node:stream');
const tls = require('node:tls');
const { FakeMiddlebox } = require('../../support/fake-middlebox');
const { Site } = require('../../support/provider-flow');
const { until } = require('../../support/wait');

const PHONE = '+34600000010';
const CERT = `${__dirname}/fixtures/loopback-cert.pem`;
const KEY = `${__dirname}/fixtures/loopback-key.pem`;
const LOGIN = { username: 'PLANT\\jo', password: 'p@ss-Zq9' };

describe("Node-RED's own proxy and TLS nodes", () => {
  const site = new Site();
  const { accounts } = site;
  const boxes = {};

  async function addBehindProxy(name, { noproxy = [], ...settings } = {}, port) {
    const { fake } = await site.add(name, 'jasmin', { proxy: `${name}-proxy`, ...settings });
    boxes[name] = await new FakeMiddlebox().start(port ?? fake.port);
    boxes[name].login = `${LOGIN.username}:${LOGIN.password}`;
    return { id: `${name}-proxy`, type: 'http proxy', url: boxes[name].url, noproxy, credentials: LOGIN };
  }

  /** Adds TLS before the fake of the account `secure`. */
  const front = tls.createServer({ cert: readFileSync(CERT), key: readFileSync(KEY) }, (socket) =>
    pipeline(socket, net.connect(accounts.secure.fake.port, '127.0.0.1'), socket, () => {}),
  );

  before(async () => {
    await once(front.listen(0, '127.0.0.1'), 'listening');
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
