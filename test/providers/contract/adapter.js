const assert = require('node:assert/strict');
const { parseSettings } = require('../../../dist/src/sms/settings');
const { outbound } = require('../../support/adapter-harness');
const { MIXED_TEXT } = require('../../support/awkward-input');
const { until } = require('../../support/wait');

const PHONE = '+34600000010';

const isAbout = (event, { id }, { ids }) => event.id === id || ids.includes(event.providerId);

/** What holds for every adapter, the sandbox included. */
function anyAdapter(bench) {
  it('has the means for each channel that its definition promises', () => {
    const { settings, credentials } = bench.fake.config();
    const { definition } = bench.provider;
    for (const publicUrl of ['', bench.publicUrl]) {
      const adapter = bench.open({ publicUrl });
      const values = parseSettings(definition.settings, { ...settings, ...credentials, ...bench.settings, publicUrl });
      const { reports, replies } = definition.channels(values);
      const follows = Boolean(adapter.locate && adapter.capabilities.followUpSeconds);
      assert.equal(Boolean(adapter.readPush), definition.endpoints.length > 0);
      assert.equal(Boolean(adapter.feeds?.replies), replies === 'poll');
      assert.ok(reports === 'poll' ? adapter.feeds?.reports || follows : !adapter.feeds?.reports);
      assert.ok(reports !== 'push' || definition.endpoints.includes('dlr'));
      assert.ok(replies !== 'push' || definition.endpoints.includes('mo'));
    }
  });

  it('accepts a full batch with an outcome each, in order, that survives JSON', async () => {
    const adapter = await bench.connect();
    const batch = Array.from({ length: adapter.capabilities.batchSize }, (_, index) =>
      outbound({ to: `+346000001${String(index).padStart(2, '0')}` }),
    );
    assert.deepEqual(batch.map((message) => adapter.check?.(message)).filter(Boolean), []);
    const outcomes = JSON.parse(JSON.stringify(await adapter.send(batch)));
    assert.deepEqual(
      outcomes.map(({ kind }) => kind),
      batch.map(() => 'accepted'),
    );
    const taken = bench.fake.messages ?? batch.map(({ id, to }) => ({ to, providerId: id }));
    assert.deepEqual(
      outcomes.map(({ ids }, index) => [batch[index].to, ...ids]),
      taken.map(({ to, providerId }) => [to, providerId]),
    );
  });

  it('reports delivery under an id that it gave or was given', async () => {
    await bench.connect();
    const outcome = await bench.send();
    await bench.fake.report?.(bench.fake.messages[0], 'delivered');
    const report = await until(() => bench.events.find(({ status }) => status === 'delivered'));
    assert.ok(isAbout(report, bench.sent, outcome));
    assert.equal(report.error, undefined);
  });

  it('passes its test without sending or consuming anything', async () => {
    bench.fake.inbound?.({ from: PHONE, text: 'Waiting' });
    assert.match(await bench.adapter.test(), /\w/);
    assert.deepEqual([bench.fake.messages ?? [], bench.events], [[], []]);
    const page = await bench.adapter.feeds?.replies(undefined);
    if (page) assert.equal(page.events[0].text, 'Waiting');
  });

  it('settles an open send when it stops, and can be stopped twice', async () => {
    const adapter = await bench.connect();
    const sending = bench.send();
    await adapter.stop();
    assert.match((await sending).kind, /^(accepted|refused)$/);
    await adapter.stop();
  });
}

/** What holds for every adapter with a server on the other side. */
function anyRealAdapter(bench, { ownNumber }) {
  it('carries mixed, GSM and long texts intact, or refuses them with the reason', async () => {
    const adapter = await bench.connect();
    for (const text of [MIXED_TEXT, '@_ñ[ 5 € <&> +|;%', 'Tank 7 level is falling. '.repeat(14).trim()]) {
      const message = outbound({ text, from: 'Plant7' });
      if (adapter.capabilities.encodings.includes(message.encoding)) {
        const taken = await bench.deliver(message);
        assert.deepEqual([taken.to, taken.from, taken.text], [PHONE, ownNumber ? undefined : 'Plant7', text]);
      } else {
        await bench.refuses(message, 'unsupported', /"ó 😀 Ж"/);
      }
    }
  });

  it('reports a failed delivery with its cause', async () => {
    await bench.connect();
    const outcome = await bench.send();
    await bench.fake.report(bench.fake.messages[0], 'undelivered');
    const report = await until(() => bench.events.find(({ status }) => status === 'undelivered'));
    assert.ok(isAbout(report, bench.sent, outcome));
    assert.match(report.error.message, /\w+ \w+/);
  });

  it('gives an inbound message intact, from a number with its plus', async () => {
    await bench.connect();
    await bench.fake.inbound({ from: PHONE, text: MIXED_TEXT });
    const [{ type, from, text }] = await until(() => bench.events.length > 0 && bench.events);
    assert.deepEqual([type, from, text], ['inbound', PHONE, MIXED_TEXT]);
  });

  it('refuses unwritten when nothing listens', async () => {
    await bench.fake.stop();
    await bench.connect();
    const { kind, error, scope, retry, failover, unwritten } = await bench.send();
    assert.deepEqual([kind, error.code, retry, failover, unwritten], ['refused', 'unreachable', true, true, true]);
    assert.equal(scope, 'path');
    bench.open();
    for (const ask of bench.questions()) await assert.rejects(ask, { code: 'unreachable' });
  });

  it('is in doubt when the link drops after the request, and finds the message if it can ask', async () => {
    const adapter = await bench.connect();
    bench.fake.fail({ handled: true, reset: true });
    assert.equal((await bench.send()).kind, 'doubt');
    assert.equal(bench.fake.messages.length, 1);
    const asked = [bench.sent, outbound({ text: 'Never sent' })].map(({ id, to, text }) => ({
      id,
      to,
      text,
      providerIds: [],
      attemptedAt: Date.now(),
    }));
    const found = await adapter.locate?.(asked);
    if (found)
      assert.deepEqual(
        found.map(({ id }) => id),
        [bench.sent.id],
      );
  });

  it('names wrong credentials as the cause everywhere', async () => {
    await bench.connect({ password: 'not-it', apiKey: 'not-it', pin: '0000' });
    const { kind, error, failover } = await bench.send();
    assert.deepEqual([kind, error.code, failover], ['refused', 'auth', true]);
    bench.open({ password: 'not-it', apiKey: 'not-it', pin: '0000' });
    for (const ask of bench.questions()) await assert.rejects(ask, { code: 'auth' });
  });

  it('names its account without secrets', () => {
    const { password, apiKey, pin } = bench.fake.config().credentials;
    assert.match(bench.adapter.account, /127\.0\.0\.1/);
    assert.ok(!bench.adapter.account.includes(password ?? apiKey ?? pin));
  });

  it('refuses a parameter that the provider does not have', () => {
    for (const name of ['colour', 'constructor']) {
      const { code, message } = bench.adapter.check(outbound({ params: { [name]: 1 } }));
      assert.deepEqual([code, message.includes(name)], ['invalid_option', true]);
    }
  });
}

module.exports = { anyAdapter, anyRealAdapter };
