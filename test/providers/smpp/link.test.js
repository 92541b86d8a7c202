const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const path = require('node:path');
const { outbound } = require('../../support/adapter-harness');
const { until } = require('../../support/wait');
const { like, PHONE, useRig } = require('./rig');

const pem = (name) => readFileSync(path.join(__dirname, 'fixtures', `test-only-${name}.pem`));
const identity = { key: pem('key'), cert: pem('cert') };
const bindTypes = (smsc) => smsc.binds.map(({ type }) => type).sort();

describe('SMPP: the link', () => {
  const { bound, client, server } = useRig();

  it('binds with the given fields, and cuts none of them', async () => {
    const password = 'longer-than-eight';
    const { smsc, states } = await bound({ systemType: '<r:route_code>', addressRange: '^22' }, { password });
    const expected = { type: 'transceiver', password, system_type: '<r:route_code>', address_range: '^22', status: 0 };
    assert.deepEqual(...like(smsc.bindRequests[0], expected));
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it("names the bind's type of number, plan and version, however the version is written", async () => {
    for (const [interfaceVersion, octet] of [
      ['3.3', 0x33],
      ['0x33', 0x33],
      [0x34, 0x34],
      ['34', 0x34],
      [5, 0x50],
    ]) {
      const { smsc } = await bound({ bindTon: 1, bindNpi: 9, interfaceVersion }, { interfaceVersion: octet });
      assert.deepEqual(...like(smsc.bindRequests[0], { addr_ton: 1, addr_npi: 9, interface_version: octet }));
    }
  });

  it('connects from the local address', async function () {
    // Other systems have only 127.0.0.1 on loopback.
    if (process.platform !== 'linux') this.skip();
    const { smsc } = await bound({ localAddress: '127.0.0.2' });
    assert.equal(smsc.bindRequests[0].address, '127.0.0.2');
  });

  it('binds the receiver of a pair to its own port, under the same account', async () => {
    const receiving = await server({ bindTypes: ['receiver'] });
    const settings = { bindMode: 'pair', receivePort: receiving.port };
    const { smsc, adapter, send, events } = await bound(settings, { bindTypes: ['transmitter'] });
    const { ids } = await send();
    receiving.report(smsc.messages[0]);
    assert.equal((await until(() => events[0])).providerId, ids[0]);
    assert.equal(adapter.account, client(smsc).adapter.account);
    assert.deepEqual([bindTypes(smsc), bindTypes(receiving)], [['transmitter'], ['receiver']]);
  });

  it('refuses settings that would corrupt a bind, without showing the password', async () => {
    const smsc = await server();
    assert.throws(
      () => client(smsc, { password: 'se\0cret' }),
      ({ message }) => /"password"/.test(message) && !/cret/.test(message),
    );
    assert.throws(() => client(smsc, { interfaceVersion: '4' }), /interfaceVersion.*3.3, 3.4 or 5.0/);
    assert.throws(() => client(smsc, { localAddress: 'eth0' }), /localAddress.*IP address/);
    assert.throws(() => client(smsc, { serviceType: 'toolong' }), /serviceType/);
    assert.throws(() => client(smsc, { backupHost: '127.0.0.1:99999' }), /backupHost/);
  });

  it('sends on the transmitter of a pair and receives on its receiver', async () => {
    const { smsc, send, events } = await bound({ bindMode: 'pair' }, { autoReport: true });
    const { ids } = await send();
    assert.equal((await until(() => events[0])).providerId, ids[0]);
    assert.deepEqual(bindTypes(smsc), ['receiver', 'transmitter']);
  });

  it('is up as a receiver, which cannot send', async () => {
    const { adapter } = await bound({ bindMode: 'receiver' });
    assert.equal(adapter.check(outbound()).code, 'unsupported');
    await assert.rejects(adapter.link.submit({ destination_addr: PHONE }), { code: 'unsupported' });
  });

  it('stays up, and says so once, when the account allows fewer binds than asked for', async () => {
    const { smsc, warnings, states } = await bound({ sessions: 2 }, { maxBinds: 1 });
    await until(() => smsc.bindRequests.length > 4);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /ESME_RALYBND.*sessions/);
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it('says so when the receiver of a pair cannot bind', async () => {
    const { warnings } = await bound({ bindMode: 'pair' }, { maxBinds: 1 });
    assert.match(await until(() => warnings[0]), /^One receiver bind is down/);
  });

  it('names a wrong password, and tries again only slowly', async () => {
    const smsc = await server();
    const wrong = client(smsc, { password: 'not-this-one', reconnectSeconds: 0.5 });
    wrong.adapter.start();
    const { error } = await wrong.reach('down');
    assert.deepEqual(...like(error, { code: 'auth', providerCode: '0x0E' }));
    assert.match(error.message, /Wrong password/);
    assert.doesNotMatch(error.message, /not-this-one/);
    assert.deepEqual(...like(await wrong.send(), { scope: 'account', retry: true, unwritten: true }));

    const full = await server({ maxBinds: 0 });
    client(full, { reconnectSeconds: 0.5 }).adapter.start();
    await until(() => full.bindRequests.length === 3);
    assert.equal(smsc.bindRequests.length, 1);
  });

  it('says once that the server is away, refuses without writing, and binds when it is back', async () => {
    const smsc = await server();
    await smsc.stop();
    const { adapter, reach, send, states } = client(smsc);
    adapter.start();
    const { error } = await reach('down');
    assert.equal(error.code, 'unreachable');
    assert.match(error.message, /refused the connection/);
    assert.deepEqual(await send(), {
      kind: 'refused',
      error,
      scope: 'path',
      retry: true,
      failover: true,
      unwritten: true,
    });
    await smsc.start();
    await reach('up');
    assert.deepEqual(states(), ['connecting', 'down', 'up']);
  });

  it('uses the backup host within its first attempt, and the first host again after a loss', async () => {
    const [first, backup] = [await server(), await server()];
    await first.stop();
    const { adapter, reach, states } = client(first, { backupHost: `127.0.0.1:${backup.port}` });
    adapter.start();
    await reach('up');
    assert.deepEqual(states(), ['connecting', 'up']);
    assert.equal(adapter.link.state().host, `127.0.0.1:${backup.port}`);
    assert.match(await adapter.test(), /backup host/);
    await first.start();
    backup.drop();
    await until(() => first.binds.length === 1);
  });

  it('finds an idle half-open link by its keep-alive, and gives up on a bind that is not answered', async () => {
    const { smsc, reach } = await bound({ keepAliveSeconds: 0.05, timeoutSeconds: 0.5 });
    await until(() => smsc.counts.enquireLinks > 1);
    smsc.silence();
    await reach('down');
    await until(async () => /firewall/.test((await reach('down')).error.message));
    smsc.heal();
    await reach('up');
  });

  it('binds again when a keep-alive shows that the server has forgotten the bind', async () => {
    const { smsc } = await bound({ keepAliveSeconds: 0.05 });
    smsc.forget();
    await until(() => smsc.bindRequests.length === 2);
  });

  it('waits ever longer while every bind is taken and every submit gets 0x04', async () => {
    const { smsc, send, reach } = await bound({ reconnectSeconds: 0.05 });
    smsc.fail({ status: 0x04, times: Infinity });
    for (let round = 0; round < 5; round++) {
      await send();
      await until(() => smsc.bindRequests.length === round + 2);
      await reach('up');
    }
    const [before, last] = smsc.bindRequests.slice(-2);
    assert.ok(last.at - before.at > 500, `the fifth wait took ${last.at - before.at} ms`);
  });

  it('answers an unbind from the server, and binds again', async () => {
    const { smsc, health } = await bound();
    smsc.unbind();
    await until(() => health.length === 4);
    assert.match(health[2].error.message, /ended the session/);
    assert.deepEqual(...like(smsc.responses[0], { id: 0x80000006, status: 0 }));
  });

  it('on stop, waits for open responses and acknowledgements, then unbinds', async () => {
    const { smsc, adapter, send, context, states } = await bound({ window: 1 }, { latencyMs: 50 });
    let store;
    context.receive = () => new Promise((resolve) => (store = resolve));
    const [delivery] = smsc.inbound({ from: PHONE, text: 'OK' });
    await until(() => store);
    const sent = [send(), send()];
    await new Promise(setImmediate);
    const stopped = adapter.stop();
    const [first, second] = await Promise.all(sent);
    assert.deepEqual([first.kind, second.unwritten, smsc.counts.unbinds], ['accepted', true, 0]);
    store();
    await stopped;
    assert.deepEqual([delivery.acknowledged, smsc.counts.unbinds], [true, 1]);
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it('leaves no timer or socket, in whatever state it is stopped', async () => {
    const [answering, silent, refusing] = [await server(), await server(), await server({ maxBinds: 0 })];
    const held = () => process.getActiveResourcesInfo().filter((kind) => /Timeout|TCPSocket/.test(kind)).length;
    await new Promise(setImmediate);
    const before = held();
    const halfOpen = client(silent);
    halfOpen.adapter.start();
    await halfOpen.reach('up');
    silent.silence();
    const unanswered = halfOpen.send();
    const rigs = [answering, silent, refusing].map((smsc) => client(smsc, { reconnectSeconds: 100 }));
    for (const { adapter } of rigs) adapter.start();
    await Promise.all([rigs[0].reach('up'), rigs[2].reach('down')]);
    await rigs[0].send();

    await Promise.all([halfOpen, ...rigs].map(({ adapter }) => adapter.stop()));
    assert.equal((await unanswered).kind, 'doubt');
    await until(() => held() <= before, 'timers and sockets to go', 3000);
    rigs[0].adapter.link.bind();
    await assert.rejects(rigs[0].adapter.test(), /stopped/);
    assert.equal(answering.bindRequests.length, 1);
  });

  describe('test()', () => {
    it('binds briefly as a transmitter, and takes no delivery', async () => {
      const { smsc, adapter, health } = client(await server());
      const [delivery] = smsc.inbound({ from: PHONE, text: 'OK' });
      assert.match(await adapter.test(), /^Bound to 127\.0\.0\.1:\d+ as plant\.$/);
      assert.deepEqual([smsc.bindRequests[0].type, smsc.counts.unbinds, delivery.attempts], ['transmitter', 1, 0]);
      assert.deepEqual(health, []);
    });

    it('passes on an account that allows only a transceiver, and leaves its deliveries with the server', async () => {
      const { smsc, adapter, events, reach } = client(await server({ bindTypes: ['transceiver'] }));
      const [delivery] = smsc.inbound({ from: PHONE, text: 'OK' });
      assert.match(await adapter.test(), /^Bound to/);
      assert.deepEqual([delivery.attempts, delivery.statuses, events, smsc.counts.unbinds], [1, [], [], 1]);
      adapter.start();
      await reach('up');
      assert.equal((await until(() => events[0])).text, 'OK');
    });

    it("tries the receiver's own port too, and takes nothing from it", async () => {
      const [smsc, receiving] = [await server(), await server()];
      const { adapter } = client(smsc, { bindMode: 'pair', receivePort: receiving.port });
      const [delivery] = receiving.inbound({ from: PHONE, text: 'OK' });
      await adapter.test();
      assert.deepEqual([receiving.counts.unbinds, delivery.statuses], [1, []]);
      await receiving.stop();
      await assert.rejects(adapter.test(), new RegExp(`:${receiving.port} refused the connection`));
    });

    it('fails on a running link that is half-open, or whose bind the server has forgotten', async () => {
      const [halfOpen, forgotten] = [await bound({ timeoutSeconds: 0.5 }), await bound()];
      halfOpen.smsc.silence();
      await assert.rejects(halfOpen.adapter.test(), /did not answer/);
      forgotten.smsc.forget();
      await assert.rejects(forgotten.adapter.test(), /forgotten the bind/);
    });

    it('passes on a running link only once that link is up, and does not wait for the next attempt', async () => {
      const { smsc, adapter, reach, send } = await bound({ reconnectSeconds: 1000 });
      smsc.options.bindTypes = ['transmitter'];
      smsc.drop();
      await reach('down');
      await assert.rejects(adapter.test(), /refused the bind/);
      smsc.options.bindTypes = ['transceiver'];
      await adapter.test();
      assert.equal((await send()).kind, 'accepted');
    });

    it('uses up no second bind, and explains a failure', async () => {
      const { smsc, adapter } = await bound();
      await adapter.test();
      assert.equal(smsc.bindRequests.length, 1);
      await assert.rejects(client(smsc, { username: 'other' }).adapter.test(), { code: 'auth', message: /system ID/ });
    });
  });

  describe('TLS', () => {
    it('binds with a trusted certificate, and shows its own when asked', async () => {
      const smsc = await server({ tls: { ...identity, ca: identity.cert } });
      const { adapter, reach, send } = client(smsc, {}, { tls: { ...identity, ca: identity.cert } });
      adapter.start();
      await reach('up');
      assert.equal((await send()).kind, 'accepted');
    });

    it('gives no password to a server it cannot verify, unless told to', async () => {
      const smsc = await server({ tls: identity });
      const trying = (tls) => client(smsc, {}, { tls }).adapter.test();
      await assert.rejects(trying({}), /certificate that is not trusted/);
      await assert.rejects(trying({ ca: identity.cert, servername: 'other.example' }), /ALTNAME/);
      assert.equal(smsc.bindRequests.length, 0);
      await trying({ rejectUnauthorized: false });
    });

    it('points to TLS when the two ends disagree, or the key cannot be read', async () => {
      const [plain, secure] = [await server(), await server({ tls: identity })];
      await assert.rejects(client(plain, { tls: true }).adapter.test(), /TLS/);
      await assert.rejects(client(secure, { tls: false }).adapter.test(), /TLS/);
      await assert.rejects(client(secure, {}, { tls: { key: 'x', cert: 'y' } }).adapter.test(), /TLS config/);
    });
  });
});
