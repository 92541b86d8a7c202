const assert = require('node:assert/strict');
const { FakeGateway } = require('../support/fake-gateway');
const { FakeLabsMobile } = require('../support/fake-labsmobile');
const { FakeTwilio } = require('../support/fake-twilio');
const { cleanUp, numbered, SkippingRig } = require('../support/rig');
const { shown, testConnection } = require('../support/shown');

describe('What is shown of a provider', () => {
  const keep = cleanUp();
  const started = async (Fake) => keep(await new Fake().start());
  const rigOf = (providers, node = {}) => keep(SkippingRig.start(providers, { send: node }));
  const refuse = (fake, code, times) =>
    fake.fail({
      status: 400,
      type: 'application/json',
      body: JSON.stringify({ code, message: 'No', status: 400 }),
      times,
      when: ({ method }) => method === 'POST',
    });

  /** Sends to each in turn, and waits for its outcome. */
  async function sendTo(rig, numbers) {
    const outcomes = () => rig.succeeded.length + rig.failed.length;
    for (const to of numbers) {
      const before = outcomes();
      await rig.send({ to });
      await rig.signalled(() => outcomes() > before);
    }
  }
  const many = (count) => Array.from({ length: count }, (_, index) => numbered(index));

  it("stays green through refusals that are the recipients' own", async () => {
    const twilio = await started(FakeTwilio);
    const rig = rigOf({ main: [twilio] });
    await sendTo(rig, many(1));
    for (const [code, numbers] of [
      [21211, many(5)],
      [21610, many(5)],
      [21268, many(5)],
      [21408, Array(5).fill(numbered(7))],
    ]) {
      refuse(twilio, code, numbers.length);
      await sendTo(rig, numbers);
      const { card, send } = await shown(rig);
      assert.deepEqual([code, card.state, send], [code, 'ready', 'green: ready']);
    }
    assert.equal(rig.failed.length, 20);
  });

  it('is failing when it calls fifty numbers in a row invalid', async () => {
    const twilio = await started(FakeTwilio);
    const rig = rigOf({ main: [twilio] });
    refuse(twilio, 21211, 50);
    await rig.send({ to: many(50) });
    await rig.wait('failed', 50);
    assert.equal((await shown(rig)).send, 'red: 50 refused: invalid recipient');
  });

  it('keeps the time at which it stopped working, and shows the fallback that sends', async () => {
    const [twilio, spare] = [await started(FakeTwilio), await started(FakeGateway)];
    const rig = rigOf({ main: [twilio], spare: [spare] });
    refuse(twilio, 21606, 4);
    await sendTo(rig, many(3));
    const { since } = rig.status('main').outage;
    await sendTo(rig, many(1));
    const { card, send, alarm } = await shown(rig);
    assert.deepEqual([card.state, card.refused, Date.parse(card.failingSince)], ['failing', 4, Math.floor(since)]);
    assert.deepEqual([send, alarm, spare.messages.length], ['yellow: using a fallback', 'yellow: using a fallback', 4]);
  });

  it('is the state of the provider that the waiting messages need', async () => {
    const [usual, french] = [await started(FakeGateway), await started(FakeGateway)];
    const rig = rigOf({ usual: [usual, { exceptPrefixes: '+33' }], french: [french, { prefixes: '+33' }] });
    await french.stop();
    await rig.send({ to: ['+33612345671', '+33612345672', '+33612345673'] });
    await rig.signalled(() => rig.status('french').outage);
    await sendTo(rig, many(1));
    const { send, alarm, overview } = await shown(rig);
    assert.deepEqual([send, alarm], ['red: 3 waiting, provider unreachable', 'red: provider unreachable']);
    const [{ waitsFor }] = overview.nodes;
    assert.deepEqual([waitsFor.name, waitsFor.error.code, rig.succeeded.length], ['french', 'unreachable', 1]);
  });

  it('minds a missing sender only while messages bring none', async () => {
    const twilio = await started(FakeTwilio);
    const providers = { main: [twilio, { from: '' }] };
    const rig = rigOf(providers);
    await sendTo(rig, many(3));
    const { send, isUp } = await shown(rig);
    assert.deepEqual([send, isUp], ['red: 3 refused: invalid sender', false]);
    await rig.deploy(providers, { send: { options: { from: twilio.number } } });
    assert.equal((await shown(rig)).send, 'green: ready');
    await sendTo(rig, many(1));
    assert.equal((await shown(rig)).card.state, 'ready');
  });

  it("is failing from a run of failure reports that are not the recipients' own, until a delivery", async () => {
    const twilio = await started(FakeTwilio);
    const rig = rigOf({ main: [twilio, { publicUrl: 'http://127.0.0.1:1' }] });
    await rig.ready('main');
    const stateAfter = async (messages, MessageStatus, ErrorCode = '') => {
      for (const { providerId: MessageSid, to: To } of messages) {
        const body = Buffer.from(String(new URLSearchParams({ MessageSid, To, MessageStatus, ErrorCode })));
        const contentType = 'application/x-www-form-urlencoded';
        await rig.pipeline.answerWebhook('main', {
          endpoint: 'dlr',
          method: 'POST',
          query: '',
          headers: {},
          contentType,
          body,
        });
      }
      return (await shown(rig)).card.state;
    };
    await sendTo(rig, many(9));
    const sent = twilio.messages;
    assert.equal(await stateAfter(sent.slice(0, 3), 'undelivered', 30003), 'ready');
    assert.equal(await stateAfter(sent.slice(3, 6), 'undelivered', 30008), 'ready');
    assert.equal(await stateAfter([sent[6], sent[6], sent[7]], 'undelivered', 30034), 'ready');
    assert.equal(await stateAfter([sent[8]], 'undelivered', 30034), 'failing');
    await sendTo(rig, many(1));
    const { card, send } = await shown(rig);
    assert.deepEqual([card.state, card.error.providerCode, send], ['failing', '30034', 'red: invalid sender']);
    const { incomplete, error } = await testConnection(rig, 'main');
    assert.deepEqual([incomplete, error.code, rig.succeeded.length], [true, 'invalid_sender', 10]);
    assert.equal(await stateAfter(twilio.messages.slice(-1), 'delivered'), 'ready');
  });

  for (const hearsReplies of [true, false]) {
    it(`is failing while polls for ${hearsReplies ? 'replies' : 'the status'} are turned down for the login`, async () => {
      const twilio = await started(FakeTwilio);
      const rig = keep(Object.assign(new SkippingRig(), { hearsReplies }).start({ main: [twilio] }, { send: {} }));
      if (!hearsReplies) await sendTo(rig, many(1));
      const body = JSON.stringify({ code: 20003, message: 'Authenticate', status: 401 });
      twilio.fail({ status: 401, type: 'application/json', body, times: 2 });
      const pollUntil = async (isDone) => {
        while (!isDone()) {
          rig.clock.jump(10_000);
          await shown(rig);
          await new Promise(setImmediate);
        }
      };
      await pollUntil(() => rig.status('main').outage);
      const { card, send } = await shown(rig);
      assert.deepEqual([card.state, send], ['failing', 'red: login refused']);
      await pollUntil(() => !rig.status('main').outage);
      assert.equal(rig.log.filter((line) => /^warn: Polling .*refused the credentials/.test(line)).length, 1);
    });
  }

  it('warns of reports that match no message once an hour', async () => {
    const settings = { publicUrl: 'http://127.0.0.1:1', reportFields: 'status=state\nid=id' };
    const gateway = await started(FakeGateway);
    const rig = rigOf({ main: [gateway, settings] });
    await sendTo(rig, many(3));
    const report = async ({ providerId: id }) => {
      const body = Buffer.from(JSON.stringify({ id, state: 'DELIVERED' }));
      const call = { endpoint: 'dlr', method: 'POST', query: '', headers: {}, contentType: 'application/json', body };
      await rig.pipeline.answerWebhook('main', call);
      await rig.signalled(() => rig.reports.some(({ providerId }) => providerId === id));
    };
    const warnings = () => rig.log.filter((line) => /^warn: .*matches no message.*Report fields/.test(line));
    await report(gateway.messages[0]);
    await report(gateway.messages[1]);
    assert.equal(warnings().length, 1);
    assert.ok(warnings()[0].includes(gateway.messages[0].providerId));
    rig.clock.jump(3_600_000);
    await report(gateway.messages[2]);
    assert.equal(warnings().length, 2);
  });

  describe('by Test connection', () => {
    it('is not green for a Custom HTTP gateway whose credentials it could not try', async () => {
      const gateway = await started(FakeGateway);
      const rig = rigOf({ main: [gateway] });
      for (const status of [200, 401, 404, 500]) {
        gateway.fail({ status, body: 'Hello' });
        const { ok, incomplete, error, tried } = await testConnection(rig, 'main', { testPath: '' });
        assert.deepEqual([ok, incomplete, tried], [false, true, gateway.url]);
        assert.match(error.message, new RegExp(`HTTP ${status}.*not tested.*Test path`));
      }
      gateway.fail({ status: 200, body: 'Up' });
      const open = { headers: '', fields: 'to={{to}}\ntext={{text}}\nkey={{password}}', testPath: '/health' };
      assert.match((await testConnection(rig, 'main', open)).error.message, /credentials were not tested/);
    });

    it('names the address that failed, without secrets', async () => {
      const gateway = await started(FakeGateway);
      const rig = rigOf({ main: [gateway] });
      const typed = { url: gateway.url.replace('//', '//jo:pass@'), testPath: '/k/{{password}}/me?token=typed' };
      const { ok, incomplete, tried } = await testConnection(rig, 'main', typed);
      assert.deepEqual([ok, incomplete, tried], [false, undefined, `${gateway.url}/k/***/me`]);
    });

    it('is not green while the sends of the deployed node fail, and names a wrong path', async () => {
      const gateway = await started(FakeGateway);
      const rig = rigOf({ main: [gateway, { path: '/wrong' }] });
      await rig.send();
      await rig.signalled(() => rig.status('main').outage);
      const { incomplete, error } = await testConnection(rig, 'main');
      assert.equal(incomplete, true);
      assert.match(error.message, /is failing.*HTTP 404.*the Path is wrong/);
    });

    it('is not green for a phone number as the Service SID', async () => {
      const rig = rigOf({ main: [await started(FakeTwilio)] });
      const { ok, error } = await testConnection(rig, 'main', { from: '', messagingService: '+12025550199' });
      assert.equal(ok, false);
      assert.match(error.message, /must be MG.*belongs in Sender/);
    });

    it('is not green for an empty account', async () => {
      const rig = rigOf({ main: [Object.assign(await started(FakeLabsMobile), { credits: 0 })] });
      const { ok, error } = await testConnection(rig, 'main');
      assert.deepEqual([ok, error.code], [false, 'no_credit']);
    });

    it("reaches the card when it is the deployed node's login that fails", async () => {
      const gateway = await started(FakeGateway);
      const rig = rigOf({ main: [gateway, { password: 'next-pw' }] });
      const stateAfterTest = async (typed) => {
        await testConnection(rig, 'main', typed);
        return (await shown(rig)).card.state;
      };
      assert.equal(await stateAfterTest({ password: 'a slip' }), 'ready');
      assert.equal(await stateAfterTest(), 'failing');
      gateway.password = 'next-pw';
      assert.equal(await stateAfterTest(), 'ready');
    });
  });
});
