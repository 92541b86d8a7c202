const { infobip } = require('../../../dist/src/providers/infobip');
const { createAdapter } = require('../../support/adapter-harness');
const { FakeInfobip } = require('../../support/fake-infobip');

const DIALECTS = ['v3', 'v1'].flatMap((api) => ['json', 'xml'].map((format) => ({ api, format })));
const PUBLIC_URL = 'https://flows.example.com';

/** Call inside a suite. Gives a function that starts a fake and an adapter for it, both stopped after the test. */
function useInfobip(defaults = {}) {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((part) => part.stop())));
  return async (values = {}) => {
    const fake = await new FakeInfobip({ ...defaults, ...values }).start();
    running.push(fake);
    const { settings, credentials } = fake.config();
    const made = createAdapter(infobip, { ...settings, ...credentials, ...values });
    running.push(made.adapter);
    return { fake, ...made };
  };
}

/** An adapter for tests that make no request. */
function offline(values) {
  return createAdapter(infobip, { url: 'http://127.0.0.1', apiKey: 'offline-key', ...values });
}

function pushOf(endpoint, body, query = '') {
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  return { endpoint, query, contentType: '', body: bytes };
}

/** Makes the fake's next answer this one. */
function answerWith(fake, body, status = 200) {
  fake.fail({ status, body: typeof body === 'string' ? body : JSON.stringify(body) });
}

const withoutRaw = ({ raw, ...rest }) => (raw === undefined ? { ...rest, raw: 'missing' } : rest);

module.exports = { answerWith, DIALECTS, offline, PUBLIC_URL, pushOf, useInfobip, withoutRaw };
