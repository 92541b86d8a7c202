const assert = require('node:assert/strict');
const { CustomBench } = require('./harness');

describe("Custom HTTP: what the presets' services state", () => {
  const bench = new CustomBench();
  const open = (preset) => bench.open({ preset, fields: '' });
  const bodyFor = async (preset, validityMinutes) => {
    open(preset);
    await bench.send({ validityMinutes });
    return JSON.parse(bench.fake.requests.at(-1).body);
  };

  it('passes the validity in the unit of each, and leaves it out when there is none', async () => {
    assert.equal((await bodyFor('android', 30)).ttl, 1800);
    assert.equal((await bodyFor('seven', 30)).ttl, 30);
    const earliest = Date.now() + 1_800_000;
    const end = Date.parse((await bodyFor('sinch', 30)).expire_at);
    assert.ok(end >= earliest && end <= Date.now() + 1_800_000);
    for (const preset of ['android', 'seven', 'sinch']) {
      assert.doesNotMatch(Object.keys(await bodyFor(preset)).join(), /ttl|expire/);
    }
  });

  it('asks Sinch for no more than its three days', async () => {
    assert.equal((await bodyFor('sinch', 10_000)).expire_at, undefined);
  });

  it("reads seven's bare codes", async () => {
    open('seven');
    for (const body of ['"901"', '901', '300']) assert.equal(await bench.verdictOn({ body }), 'auth failover');
    assert.equal(await bench.verdictOn({ body: '"301"' }), 'invalid_recipient failover');
    assert.equal(await bench.verdictOn({ body: '600' }), 'provider_error failover');
  });

  it('obeys the longest wait that a throttling answer states', async () => {
    bench.open({ answerMap: 'Slow down = throttled' });
    for (const [status, body, headers, waitMs] of [
      [200, 'Slow down. Try again in 7 seconds', {}, 7000],
      [429, '{"retry_after": 2.5}', {}, 2500],
      [429, 'Please wait 2 minutes', { 'retry-after': '5' }, 120_000],
      [429, 'Retry after 300 ms', { 'retry-after': '5' }, 5000],
      [429, 'Wait 999999 s', {}, 3_600_000],
      [400, 'Bad text: wait 5 minutes', {}, undefined],
    ]) {
      await bench.verdictOn({ status, body, headers });
      assert.equal(bench.outcome.retryAfterMs, waitMs, body);
    }
  });

  it('reads a picture whose text is null as an empty reply', () => {
    open('telnyx');
    const payload = { id: '1', from: { phone_number: '+12025550199' }, text: null };
    const [{ text }] = bench.read('mo', {
      body: JSON.stringify({ data: { event_type: 'message.received', payload } }),
    });
    assert.equal(text, '');
  });
});
