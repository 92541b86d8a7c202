const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { HelperFlow } = require('../support/helper-flow');
const { providerNode } = require('../support/node-red');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const lookup = (settings) => ({ id: 'lookup', type: 'sms-lookup', wires: [['out']], ...settings });
const numbers = (count) => Array.from({ length: count }, (_, index) => `+34611000${100 + index}`);

describe('sms-lookup', () => {
  const flow = new HelperFlow();
  const results = async (payload, count) =>
    [await flow.ask('lookup', { payload }, count)].flat().map((msg) => msg.payload);

  async function withInfobip(overrides) {
    const fake = await flow.serve(new FakeInfobip());
    await flow.load([providerNode('p', fake, overrides), lookup({ provider: 'p' })]);
    return fake;
  }

  it('answers offline for each distinct number, however it is typed, leaving out what it does not know', async () => {
    await flow.load([lookup({ country: 'ES' })]);
    assert.deepEqual(await results('\ufeff600 00 00 10; 0034600000010\r\n+44 (0)20 7946 0958,22333,+34 100 000', 4), [
      { number: PHONE, valid: true, country: 'ES', type: 'mobile' },
      { number: '+442079460958', valid: true, country: 'GB', type: 'fixed_line' },
      { number: '22333', type: 'short_code' },
      { number: '+34100000', valid: false, country: 'ES' },
    ]);
    await flow.shows('lookup', 'status.done');
  });

  it('gives each result a copy of the message', async () => {
    await flow.load([lookup()]);
    const [first, second] = await flow.ask('lookup', { payload: numbers(2), list: { name: 'A' } }, 2);
    assert.deepEqual([first.list, second.list, first.list === second.list], [{ name: 'A' }, { name: 'A' }, false]);
  });

  it('names the cause for an entry that is no number, which fails alone', async () => {
    await flow.load([lookup()]);
    const found = await results(['0600000010', '3.46000E+10', { to: PHONE }, true, PHONE], 5);
    assert.deepEqual(
      found.map(({ valid, error }) => error?.code ?? valid),
      [...Array(4).fill('invalid_recipient'), true],
    );
    assert.match(found[0].error.message, /country/);
    assert.match(found[1].error.message, /spreadsheet/);
  });

  it('raises an error for no numbers, or too many', async () => {
    await flow.load([lookup()]);
    for (const payload of [undefined, '', ' ; ', [], Array(100_001).fill(PHONE)]) {
      assert.match((await flow.ask('lookup', { payload })).error.message, /between 1 and 100000 phone numbers/);
    }
    await flow.shows('lookup', 'status.error.invalid_recipient');
  });

  it("reads national numbers by the provider's country, and pays only for what can be a number", async () => {
    const fake = await withInfobip({ country: 'ES' });
    const found = await results(['600000010', 'none', '22333', '+34600000002'], 4);
    assert.deepEqual(
      found.map(({ reachable }) => reachable),
      [true, undefined, undefined, false],
    );
    assert.deepEqual(fake.bodies, [{ to: ['34600000010', '34600000002'] }]);
    await flow.shows('lookup', 'status.done');
  });

  it('keeps a fact whole that holds a secret by chance', async () => {
    await withInfobip({ credentials: { password: '1407' } });
    assert.equal((await results(PHONE))[0].mccMnc, '21407');
  });

  it("marks the numbers that a failing provider left, and shows the provider's trouble", async () => {
    const fake = await withInfobip();
    fake.fail({
      when: () => fake.requests.length === 2,
      status: 402,
      body: JSON.stringify({ requestError: { serviceException: { messageId: 'PAYMENT_REQUIRED', text: 'Pay up' } } }),
    });
    const found = await results(numbers(250), 250);
    assert.deepEqual(
      found.map(({ number }) => number),
      numbers(250),
    );
    assert.deepEqual(
      [0, 100, 199, 200].map((index) => found[index].error?.code ?? found[index].reachable),
      [true, 'no_credit', 'no_credit', true],
    );
    await flow.shows('lookup', 'status.error.no_credit');
  });

  it('stops paying for a list once it is closed, and says so', async () => {
    const fake = await withInfobip();
    fake.fail({ handled: true, delayMs: 100 });
    flow.node('lookup').receive({ payload: numbers(500) });
    await flow.node('lookup').close(false);
    await until(() => flow.errors('lookup').some((text) => /deploy stopped the lookup/.test(text)));
    assert.equal(fake.requests.length, 1);
  });

  it('says so when its provider is missing, or its country is none', async () => {
    await flow.load([lookup({ provider: 'gone' }), lookup({ id: 'other', country: 'Spain' })]);
    assert.match((await flow.ask('lookup', { payload: PHONE })).error.message, /missing or disabled/);
    assert.match((await flow.ask('other', { payload: PHONE })).error.message, /two-letter country code/);
  });
});
