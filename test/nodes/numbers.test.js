const assert = require('node:assert/strict');
const { NEW_PROVIDER } = require('../../dist/src/providers/definition');
const { FakeSmsc } = require('../support/fake-smsc');
const { HelperFlow } = require('../support/helper-flow');
const { providerNode } = require('../support/node-red');
const { setupOf } = require('../support/provider-setups');
const { until } = require('../support/wait');

const ANA = '+34612345678';
const SEND = { id: 'send', type: 'sms-send', provider: 'p', wires: [['sent'], ['failed']] };
const sandbox = (id, settings) => ({ id, type: 'sms-provider', ...settings });

describe('Numbers in a flow', () => {
  const flow = new HelperFlow();
  const send = async (to, more) => (await flow.ask('send', { to, payload: 'Hello', ...more })).sms;
  const warnings = (id) =>
    flow
      .node(id)
      .warn.getCalls()
      .flatMap(({ thisValue, args }) => (thisValue === flow.node(id) ? String(args[0]) : []));

  it('refuses a digit too many on a new provider node', async () => {
    await flow.load([sandbox('p', { ...NEW_PROVIDER, country: 'ES' }), SEND]);
    assert.match((await send('6591234567')).error.message, /not a valid number in ES.*Singapore/);
    assert.equal((await send('612 345 678')).to, ANA);
  });

  it('sends it on a saved one, and warns of each guess once and of only a few', async () => {
    await flow.load([sandbox('p', { country: 'ES' }), SEND]);
    for (let times = 0; times < 2; times++) assert.equal((await send('6591234567')).to, '+6591234567');
    assert.equal(warnings('p').length, 1);
    const many = Array.from({ length: 30 }, (_, index) => `65912345${10 + index}`);
    await flow.ask('send', { to: many, payload: 'Hello' }, 30);
    assert.equal(warnings('p').length, 10);
    assert.match(warnings('p').at(-1), /Singapore.*Further guesses/);
  });

  it("refuses what fits two providers' countries, and takes the only one that fits", async () => {
    await flow.load([
      sandbox('p', { country: 'FR', prefixes: '+33' }),
      sandbox('usual', { country: 'ES' }),
      { ...SEND, fallback: 'usual' },
    ]);
    assert.match((await send('612 345 679')).error.message, /ambiguous.*\+33612345679.*\+34612345679/);
    assert.equal((await send('06 12 34 56 79')).to, '+33612345679');
    assert.equal((await send('722 345 679')).to, '+34722345679');
  });

  it("keeps a saved first provider's country if it serves everybody, with a warning", async () => {
    await flow.load([sandbox('p', { country: 'ES' }), sandbox('b', { country: 'FR' }), { ...SEND, fallback: 'b' }]);
    assert.equal((await send('612 345 678')).to, ANA);
    assert.match(warnings('p').join(), /ambiguous/);
  });

  it("reads an alarm's steps by the same rules, and says so at deploy", async () => {
    const alarm = { id: 'alarm', type: 'sms-alarm', provider: 'p', steps: [{ to: '6591234567' }] };
    await flow.load([sandbox('p', { ...NEW_PROVIDER, country: 'ES' }), alarm]);
    assert.match(warnings('alarm').join(), /cannot reach "6591234567".*not a valid number in ES/);
  });

  it("gives Twilio a national sender in full, the node's or the message's", async () => {
    const fake = await flow.serve(new (setupOf('twilio').Fake)());
    await flow.load([providerNode('p', fake, { from: '(202) 555-0199', country: 'US' }), SEND]);
    await send(ANA);
    await send(ANA, { smsOptions: { from: '202-555-0198' } });
    assert.deepEqual(
      fake.messages.map(({ from }) => from),
      ['+12025550199', '+12025550198'],
    );
  });

  describe('that reply', () => {
    const listener = (id, senders) => ({ id, type: 'sms-mo-in', senders, wires: [[`${id}-out`]] });

    async function load(settings, ...nodes) {
      const smsc = await flow.serve(new FakeSmsc());
      await flow.load([providerNode('p', smsc, settings), SEND, listener('all', ''), ...nodes]);
      await flow.shows('all', 'status.listening');
      return async (from, text = 'Hi') => {
        const count = flow.heard('all-out').length;
        smsc.inbound({ from, to: '5000', text });
        await until(() => flow.heard('all-out').length > count, 'the reply');
      };
    }

    it("obeys a new node's stop words, with a courtesy too", async () => {
      const reply = await load({ ...NEW_PROVIDER, optOut: true });
      for (const [index, text] of ['REVOKE', 'OPTOUT', 'Opt out', 'Stop. Thank you', 'Stop the pump'].entries()) {
        const from = `+3461234560${index}`;
        await reply(from, text);
        assert.equal((await send(from)).error?.code, text.includes('pump') ? undefined : 'opted_out', text);
      }
    });

    it('admits nobody by a list of senders that names nobody, and says so', async () => {
      process.env.SMS_TEST_EMPTY = '';
      const BROKEN = {
        empty: '${SMS_TEST_EMPTY}',
        commas: ' , ',
        spaced: `${ANA} +34612345679`,
        bare: '612345678 612345679',
      };
      const nodes = Object.entries({ ...BROKEN, partly: `${ANA}, +346` }).map((entry) => listener(...entry));
      const reply = await load({}, ...nodes).finally(() => delete process.env.SMS_TEST_EMPTY);
      await reply(ANA);
      await until(() => flow.heard('partly-out').length === 1, 'the good sender');
      for (const { id } of nodes) assert.match(flow.errors(id).join(), /"senders"/, id);
      for (const id of Object.keys(BROKEN)) assert.deepEqual(flow.heard(`${id}-out`), [], id);
    });

    it("admits a national sender only from the provider's country", async () => {
      const reply = await load({ country: 'ES' }, listener('ana', '612 345 678'));
      await reply('+33612345678');
      await reply(ANA);
      await until(() => flow.heard('ana-out').length > 0, 'her reply');
      assert.deepEqual(
        flow.heard('ana-out').map(({ topic }) => topic),
        [ANA],
      );
    });
  });
});
