const assert = require('node:assert/strict');
const { FakeMiddlebox } = require('../../support/fake-middlebox');

const page = (title) => `<!DOCTYPE html><html><head><title>${title}</title></head><body>Sorry</body></html>`;

/** Answers of somebody on the way who did not pass the request on, each with how the error must name them. */
const STRANGERS = [
  ...[301, 302, 307].map((status) => [
    { status, headers: { location: 'http://portal.example.net/login?back=1' } },
    /portal\.example\.net/,
  ]),
  ...[400, 401, 402, 403, 404, 405, 407, 503, 511].map((status) => [
    { status, body: page('Guest Wi-Fi') },
    /Guest Wi-Fi/,
  ]),
  ...[401, 403, 404, 405, 407, 511].map((status) => [{ status, headers: { server: 'gatekeeper/2' } }, /gatekeeper\/2/]),
  [{ status: 403, body: 'Blocked by policy' }, /Blocked by policy/],
  [{ status: 404, body: '{"message":"no Route matched"}' }, /no Route matched/],
];

/**
 * What holds for every adapter that speaks HTTP when somebody else answers. A fake's `bareRefusals` lists the statuses
 * with which its provider is documented to refuse without a body.
 */
function behindAMiddlebox(bench) {
  let box;
  beforeEach(async () => (box = await new FakeMiddlebox().start(bench.fake.port)));
  afterEach(() => box.stop());

  const ownUrl = () => bench.settings?.url ?? bench.fake.config().settings.url;
  const openBehindBox = () => bench.open({ url: ownUrl().replace(bench.fake.url, box.url) });

  async function assertWaits(wording, unwritten) {
    const outcome = await bench.send();
    const { kind, scope, retry, failover, error } = outcome;
    assert.deepEqual(
      [kind, scope, retry, failover, error?.code, outcome.unwritten],
      ['refused', 'path', true, true, 'unreachable', unwritten],
      error?.message,
    );
    assert.match(error.message, wording);
    for (const ask of bench.questions()) await assert.rejects(ask, { code: 'unreachable', message: wording });
  }

  it('blames the way there for a portal or a firewall, names it, and sends once it is gone', async () => {
    openBehindBox();
    for (const [answer, wording] of STRANGERS) {
      if (!answer.body && bench.fake.bareRefusals?.includes(answer.status)) continue;
      box.answer = answer;
      await assertWaits(wording);
    }
    box.answer = undefined;
    await bench.deliver();
    assert.equal(bench.fake.messages.length, 1);
  });

  it("takes a portal's 200 page for neither an acceptance nor an answer", async () => {
    openBehindBox();
    box.answer = { status: 200, body: page('Guest Wi-Fi') };
    const { kind, error } = await bench.send();
    assert.equal(kind, 'doubt');
    assert.match(error.message, /Guest Wi-Fi/);
    for (const ask of bench.questions()) await assert.rejects(ask, /Guest Wi-Fi/);
  });

  it("is in doubt after a load balancer's 502 or 504, which may have reached the provider", async () => {
    openBehindBox();
    for (const status of [502, 504]) {
      box.answer = { status, headers: { server: 'balancer/1' }, body: page('Bad Gateway'), handled: true };
      const { kind, error } = await bench.send();
      assert.equal(kind, 'doubt');
      assert.match(error.message, /balancer\/1/);
    }
    assert.equal(bench.fake.messages.length, 2);
    box.answer.handled = false;
    for (const ask of bench.questions()) await assert.rejects(ask, /balancer\/1/);
  });

  it('has written nothing when a proxy refuses to connect', async () => {
    bench.open({ url: ownUrl().replace('http:', 'https:') }, { proxy: { url: box.url, noProxy: [] } });
    for (const status of [302, 403, 407, 502, 503]) {
      box.answer = { status };
      await assertWaits(new RegExp(`proxy ${box.host}.*HTTP ${status}`), true);
    }
    assert.ok(box.seen.every((request) => request.startsWith('CONNECT ')));
  });

  it('offers the TLS and proxy nodes, and sends through the proxy with its login', async () => {
    const { tlsConfig, proxy } = bench.provider.definition.settings;
    assert.deepEqual([tlsConfig.nodeType, proxy.nodeType], ['tls-config', 'http proxy']);
    bench.open({}, { proxy: { url: box.url, noProxy: [], username: 'jo', password: 'p@ss' } });
    box.login = 'jo:other';
    await assertWaits(new RegExp(`proxy ${box.host}`));
    box.login = 'jo:p@ss';
    await bench.deliver();
  });
}

module.exports = { behindAMiddlebox };
