const assert = require('node:assert/strict');
const { CREDENTIALS } = require('../../dist/nodes/provider/spec');
const { inboundFilter } = require('../../dist/nodes/mo-in/filter');
const { HelperFlow } = require('../support/helper-flow');
const { providerNode } = require('../support/node-red');
const { KINDS, setupOf } = require('../support/provider-setups');

const PHONE = '+34600000010';
const SEND = { id: 'send', type: 'sms-send', provider: 'p', wires: [['sent'], ['failed']] };

describe('sms-provider', () => {
  const flow = new HelperFlow();
  const send = async () => (await flow.ask('send', { to: PHONE, payload: 'Hello' })).sms;

  async function load(kind, overrides) {
    const fake = await flow.serve(new (setupOf(kind).Fake)());
    await flow.load([providerNode('p', fake, typeof overrides === 'function' ? overrides(fake) : overrides), SEND]);
    return fake;
  }

  it('is the sandbox when nothing is set', async () => {
    await flow.load([{ id: 'p', type: 'sms-provider' }, SEND]);
    const { provider, simulated } = await send();
    assert.deepEqual([provider, simulated], ['sandbox', true]);
    await flow.shows('p', 'status.simulated');
  });

  it('declares its secrets as passwords, which never go back to the editor', () => {
    assert.deepEqual(CREDENTIALS, {
      username: { type: 'text' },
      password: { type: 'password' },
      apiKey: { type: 'password' },
      webhookSecret: { type: 'password' },
      signatureSecret: { type: 'password' },
      pin: { type: 'password' },
    });
  });

  for (const { kind, overHttp, ownNumber } of KINDS.filter((setup) => setup.kind !== 'sandbox')) {
    it(`works as ${kind}, with numbers as strings and the fields of other kinds left over`, async () => {
      const leftOver = overHttp ? { host: 'not a host', window: '' } : { url: 'ftp://x', api: 'v9' };
      const fake = await load(kind, { name: 'Main', from: 'Plant7', timeoutSeconds: '5', rate: '', ...leftOver });
      assert.deepEqual([(await send()).provider, fake.messages[0].from], ['Main', ownNumber ? undefined : 'Plant7']);
      const linked = kind === 'modem' ? 'Example Net, -79 dBm' : 'status.connected';
      await flow.shows('p', overHttp ? 'status.ready' : linked);
    });
  }

  it('takes settings and credentials from the environment', async () => {
    await load('jasmin', ({ url, password }) => {
      Object.assign(process.env, { SMS_TEST_URL: url, SMS_TEST_PASSWORD: password });
      return { url: '${SMS_TEST_URL}', credentials: { password: '${SMS_TEST_PASSWORD}' } };
    });
    assert.equal((await send()).status, 'accepted');
  });

  for (const [kind, overrides, cause] of [
    ['sandbox', { kind: 'pigeon' }, /"kind" must be one of/],
    ['jasmin', { url: '' }, /"url"/],
    ['jasmin', { credentials: { password: '${SMS_TEST_UNSET}' } }, /"password".*environment/],
    ['infobip', { credentials: { apiKey: '' } }, /needs an API key/],
    ['smpp', { port: '70000' }, /"port"/],
    ['smstrend', { timeZone: 'Madrid' }, /time zone such as/],
  ]) {
    it(`logs and shows that ${JSON.stringify(overrides)} cannot be used`, async () => {
      await load(kind, overrides);
      assert.match(flow.errors('p').join(), cause);
      await flow.shows('p', 'status.misconfigured');
    });
  }
});

describe('The filter of inbound messages', () => {
  const admitted = (keywords, senders, messages) => messages.map(inboundFilter(keywords, senders));

  it('goes by the first words, in any case', () => {
    const texts = ['pump on', ' PUMP, off', 'pumpkin', 'stop all now', 'stop', ''];
    const messages = texts.map((text) => ({ text, keyword: '', from: PHONE }));
    assert.deepEqual(admitted(['Pump', 'stop all'], [], messages), [true, true, false, true, false, false]);
  });

  it('admits a full number only in full, and a national one in either spelling', () => {
    const messages = [PHONE, '600000010', '+34600000011', 'Bank'].map((from) => ({ text: 'x', keyword: 'x', from }));
    assert.deepEqual(admitted([], ['0034 600 00 00 10'], messages), [true, false, false, false]);
    assert.deepEqual(admitted([], ['600 000 010', 'BANK'], messages), [true, true, false, true]);
  });
});
