const assert = require('node:assert/strict');
const { vonage } = require('../../../dist/src/providers/vonage');
const { hostsOf } = require('../../../dist/src/providers/vonage/hosts');
const { FakeVonage } = require('../../support/fake-vonage');
const { ProviderBench } = require('../../support/provider-bench');

describe('The Vonage adapter', () => {
  const bench = new ProviderBench(vonage, FakeVonage);

  it('refuses what Vonage would refuse, and writes nothing', async () => {
    await bench.refuses({ text: 'x'.repeat(1001) }, 'too_long', /1000/);
    await bench.refuses({ from: 'Plant 7' }, 'invalid_sender', /letters and digits/);
    await bench.refuses({ params: { udh: '00' } }, 'invalid_option', /binary/);
    await bench.refuses({ params: { ttl: 5 } }, 'invalid_option', /validityMinutes/);
    bench.open({ api: 'sms' });
    await bench.deliver({ text: 'x'.repeat(3200) });
    await bench.refuses({ text: 'x'.repeat(3201) }, 'too_long', /3200/);
    await bench.refuses({ params: { pool_id: 'p1' } }, 'unsupported', /Messages/);
    await bench.refuses({ text: '00', encoding: 'binary', params: { udh: 'xyz' } }, 'invalid_option', /hex/);
    await bench.refuses({ text: '00'.repeat(140), encoding: 'binary', params: { udh: '00' } }, 'too_long', /140/);
    bench.open({ from: '' });
    await bench.refuses({}, 'invalid_sender', /needs a sender/);
  });

  it('offers flash and binary only through the SMS API, on the same account', () => {
    const [messages, sms] = ['messages', 'sms'].map((api) => bench.open({ api, url: '' }));
    const abilities = ({ capabilities }) => [capabilities.flash, capabilities.encodings.includes('binary')];
    assert.deepEqual(
      [abilities(messages), abilities(sms)],
      [
        [false, false],
        [true, true],
      ],
    );
    assert.equal(messages.account, sms.account);
  });

  it('keeps a reply without a sender, and the bytes of one that could not be decoded', () => {
    for (const fields of ['messageId=1&msisdn=', 'message_uuid=1&from=']) {
      const body = Buffer.from(`${fields}&text=%C3%A9%C3%A9%C3`);
      const [{ from, raw }] = bench.adapter.readPush({ endpoint: 'mo', query: '', contentType: '', body });
      assert.deepEqual([from, raw.callHex], ['', body.toString('hex')]);
    }
  });

  it('passes on the wait that a throttling answer names', async () => {
    bench.open({ api: 'sms' });
    const messages = [{ status: '1', 'error-text': 'Throughput Rate Exceeded - please wait [ 4500 ] and retry' }];
    const body = JSON.stringify({ 'message-count': '1', messages });
    assert.deepEqual([await bench.verdictOn({ body }), bench.outcome.retryAfterMs], ['throttled retry failover', 4500]);
  });

  it('asks for one price a second, also across queries', async () => {
    bench.fake.pricesGapMs = 990;
    const { prices } = bench.adapter.queries;
    const answers = await Promise.all([prices({ countries: 'ES, PT' }), prices({ countries: 'FR' })]);
    assert.deepEqual(
      answers.flat().map(({ country }) => country),
      ['ES', 'PT', 'FR'],
    );
  });

  it('caps the validity at a week', async () => {
    bench.open({ api: 'sms' });
    assert.equal((await bench.deliver({ validityMinutes: 20_000 })).fields.ttl, '604800000');
  });

  it('takes the URL as manuals print it', async () => {
    for (const path of ['/', '/v1/messages', '/sms/json']) {
      bench.open({ url: bench.fake.url + path });
      await bench.deliver();
    }
    for (const given of ['', 'https://rest.nexmo.com/sms/json', 'https://api.nexmo.com/v1/messages']) {
      assert.deepEqual(hostsOf(given), { messages: 'https://api.nexmo.com', sms: 'https://rest.nexmo.com' });
    }
  });

  it('leaves out a report URL that would fail the send, and says so once', async () => {
    bench.open({ api: 'sms', publicUrl: `https://${'long.'.repeat(14)}example` });
    const sent = [await bench.deliver(), await bench.deliver()];
    assert.deepEqual([sent.map(({ callback }) => callback), bench.warnings.length], [[undefined, undefined], 1]);
    assert.match(bench.warnings[0], /dashboard/);
  });

  it("blames the parameter that Vonage names, and the way there for a stranger's JSON", async () => {
    const verdictOn = async (status, fields) => [
      await bench.verdictOn({ status, body: JSON.stringify(fields) }),
      bench.outcome.scope,
    ];
    const type = 'https://developer.vonage.com/api-errors/messages#1020';
    const naming = (name) => ({ type, invalid_parameters: [{ name, reason: 'Bad' }] });
    assert.deepEqual(await verdictOn(422, naming('to')), ['invalid_recipient failover', 'recipient']);
    assert.deepEqual(await verdictOn(422, naming('text')), ['invalid_text failover', 'message']);
    assert.deepEqual(await verdictOn(422, naming('ttl')), ['invalid_option failover', 'message']);
    assert.deepEqual(await verdictOn(429, { type: type.replace('1020', '1241') }), [
      'throttled retry failover',
      'recipient',
    ]);
    assert.deepEqual(await verdictOn(401, { 'error-code': '401' }), ['auth failover', 'account']);
    assert.deepEqual(await verdictOn(401, { type: 'about:blank', title: 'Unauthorized' }), [
      'unreachable retry failover',
      'path',
    ]);
  });

  it('retries a long message only if no part of it was taken', async () => {
    bench.open({ api: 'sms' });
    const outcomeFrom = (part) => {
      bench.fake.refusesFromPart = part;
      return bench.send({ text: 'x'.repeat(400) });
    };
    assert.equal((await outcomeFrom(1)).retry, true);
    const { kind, error } = await outcomeFrom(3);
    assert.equal(kind, 'doubt');
    assert.match(error.message, /only 2 of 3 parts/);
  });

  it('passes over other channels', () => {
    const body = JSON.stringify({
      message_uuid: 'u1',
      channel: 'whatsapp',
      from: '34600000010',
      text: 'OK',
      status: 'read',
    });
    assert.deepEqual([bench.read('mo', { body }), bench.read('dlr', { body })], [[], []]);
    assert.match(bench.warnings[0], /"whatsapp"/);
  });

  it('takes no report for a reply, and no reply for a report', () => {
    assert.throws(() => bench.read('mo', { query: 'messageId=1&msisdn=34600000010&status=delivered' }), /"text"/);
    assert.throws(() => bench.read('dlr', { body: '{"message_uuid":"u1","text":"delivered"}' }), /"status"/);
  });

  it('lets a bare GET pass, also with the signature check on', () => {
    bench.open({ signatureSecret: 'key' });
    const call = { endpoint: 'mo', method: 'GET', query: '', contentType: '', headers: {}, body: Buffer.alloc(0) };
    assert.deepEqual([bench.adapter.readPush(call), bench.warnings], [[], []]);
  });

  it('gives binary data as hex', () => {
    const [{ text, encoding }] = bench.read('mo', { query: 'messageId=1&msisdn=34600000010&type=binary&data=C0FFEE' });
    assert.deepEqual([text, encoding], ['c0ffee', 'binary']);
  });
});
