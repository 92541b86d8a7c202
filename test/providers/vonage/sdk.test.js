const assert = require('node:assert/strict');
const { createHash, createHmac } = require('node:crypto');
const { createRequire } = require('node:module');
const fc = require('fast-check');
const { Vonage } = require('@vonage/server-sdk');
const { vonage } = require('../../../dist/src/providers/vonage');
const { MIXED_TEXT } = require('../../support/awkward-input');
const { FakeVonage } = require('../../support/fake-vonage');
const { ProviderBench, formFields } = require('../../support/provider-bench');

const requireFromSdk = createRequire(require.resolve('@vonage/server-sdk'));
const { SMS } = requireFromSdk('@vonage/messages');
const { AlgorithmTypes } = requireFromSdk('@vonage/auth');
const { verifySignature } = requireFromSdk('@vonage/jwt');
const jsonwebtoken = createRequire(requireFromSdk.resolve('@vonage/jwt'))('jsonwebtoken');

const PHONE = '34600000010';
const SECRET = 'demo-signature-secret';

describe("Vonage's own SDK", () => {
  const bench = new ProviderBench(vonage, FakeVonage);

  function client() {
    const { username, password, url } = bench.fake;
    return new Vonage({ apiKey: username, apiSecret: password }, { restHost: url, apiHost: url });
  }

  /** The SMS API takes a form or JSON alike, so its fields are compared as text. */
  function lastRequest() {
    const { method, path, rawQuery, headers, body } = bench.fake.requests.at(-1);
    const fields = String(body).startsWith('{') ? JSON.parse(body) : formFields(body);
    const content = path === '/sms/json' ? formFields(new URLSearchParams(fields)) : fields;
    return [method, path, rawQuery, headers.authorization, content];
  }

  async function assertSameRequest(ours, theirs) {
    await ours(bench.adapter);
    const [made, count] = [lastRequest(), bench.fake.requests.length];
    await theirs(client());
    assert.deepEqual([lastRequest(), bench.fake.requests.length], [made, count + 1]);
  }

  const message = {
    id: 'm1',
    from: 'Plant7',
    text: MIXED_TEXT,
    validityMinutes: 30,
    params: { entity_id: 'e1', content_id: 'c1' },
  };
  const common = { to: PHONE, from: 'Plant7', text: MIXED_TEXT, clientRef: 'm1' };
  const india = { entityId: 'e1', contentId: 'c1' };

  it('sends through the Messages API as we do', async () => {
    bench.openPublic();
    const webhook = { webhookUrl: bench.context.webhookUrl('dlr'), webhookVersion: 'v1' };
    await assertSameRequest(
      () => bench.deliver(message),
      ({ messages }) =>
        messages.send(new SMS({ ...common, ...webhook, ttl: 1800, sms: { encodingType: 'unicode', ...india } })),
    );
  });

  it('sends a flash text and binary data through the SMS API as we do', async () => {
    bench.openPublic({ api: 'sms' });
    const callback = bench.context.webhookUrl('dlr');
    await assertSameRequest(
      () => bench.deliver({ ...message, flash: true }),
      ({ sms }) => sms.send({ ...common, ...india, type: 'unicode', messageClass: 0, ttl: 1_800_000, callback }),
    );
    await assertSameRequest(
      () => bench.deliver({ id: 'm1', from: 'Plant7', text: 'c0ffee', encoding: 'binary', params: { udh: '0a0b' } }),
      ({ sms }) =>
        sms.send({ to: PHONE, from: 'Plant7', clientRef: 'm1', type: 'binary', body: 'c0ffee', udh: '0a0b', callback }),
    );
  });

  it('asks for the balance and prices as we do', async () => {
    await assertSameRequest(
      (ours) => ours.queries.balance({}),
      ({ accounts }) => accounts.getBalance(),
    );
    await assertSameRequest(
      (ours) => ours.queries.prices({ countries: 'ES' }),
      ({ pricing }) => pricing.listCountryPricing('sms', 'ES'),
    );
  });

  describe('and webhook signatures', () => {
    beforeEach(() => bench.open({ signatureSecret: SECRET }));

    function weAccept({ query = '', body = '', authorization }) {
      try {
        const call = { endpoint: 'mo', query, contentType: '', headers: { authorization }, body: Buffer.from(body) };
        return bench.adapter.readPush(call).length === 1;
      } catch (error) {
        assert.equal(error.code, 'auth');
        return false;
      }
    }

    /** The SDK has no signer that its own verifier accepts, so the test signs and the SDK judges. */
    function sigOf(fields, method, secret) {
      const pairs = Object.keys(fields)
        .sort()
        .map((name) => `&${name}=${fields[name].replace(/[&=]/g, '_')}`);
      if (method === 'md5hash')
        return createHash('md5')
          .update(pairs.join('') + secret)
          .digest('hex');
      return createHmac(method.replace('hmac', ''), secret).update(pairs.join('')).digest('hex').toUpperCase();
    }

    it("agrees with us on the SMS API's, by every method and in every form of call", () => {
      const methods = fc.constantFrom('md5hash', 'md5hmac', 'sha1hmac', 'sha256hmac', 'sha512hmac');
      const { sms } = client();
      const property = fc.property(
        fc.string({ unit: 'grapheme' }),
        methods,
        fc.boolean(),
        (text, method, isGenuine) => {
          const fields = { msisdn: PHONE, messageId: '3A01', keyword: '', text: `${text}&a=1` };
          const sig = sigOf(fields, method, isGenuine ? SECRET : 'other');
          assert.equal(sms.verifySignature(sig, fields, SECRET, AlgorithmTypes[method]), isGenuine);
          const form = new URLSearchParams({ ...fields, sig }).toString();
          for (const call of [{ query: form }, { body: form }, { body: JSON.stringify({ ...fields, sig }) }]) {
            assert.equal(weAccept(call), isGenuine);
          }
        },
      );
      fc.assert(property, { numRuns: 200 });
    });

    it('may leave empty values out, as its Java twin does', () => {
      const fields = { msisdn: PHONE, messageId: '3A01', text: 'OK' };
      const query = new URLSearchParams({ ...fields, keyword: '', sig: sigOf(fields, 'md5hash', SECRET) }).toString();
      assert.ok(weAccept({ query }));
    });

    it("agrees with us on the Messages API's, where we also check the body", () => {
      const body = JSON.stringify({ message_uuid: 'u1', channel: 'sms', from: PHONE, text: MIXED_TEXT });
      const claims = { iss: 'Vonage', payload_hash: createHash('sha256').update(body).digest('hex') };
      const genuine = jsonwebtoken.sign(claims, SECRET);
      const forged = [jsonwebtoken.sign(claims, 'other'), jsonwebtoken.sign(claims, null, { algorithm: 'none' })];
      for (const token of [genuine, ...forged]) {
        const verdicts = [verifySignature(token, SECRET), weAccept({ body, authorization: `Bearer ${token}` })];
        assert.deepEqual(verdicts, [token === genuine, token === genuine]);
      }
      assert.ok(!weAccept({ body: body.replace('u1', 'u2'), authorization: `Bearer ${genuine}` }));
      assert.ok(!weAccept({ body }));
      assert.match(bench.warnings[0], /signature secret/);
    });
  });
});
