const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { needsNodeRed } = require('../support/needs');
const { Site } = require('../support/provider-flow');
const { KINDS, setupOf } = require('../support/provider-setups');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
/** Every secret holds this, so one search finds it in any spelling but Base64. */
const MARK = 'Zq9';
const CREDENTIALS = { username: 'demo', password: 'Zq9 &pw+Zq9', webhookSecret: 'Zq9-hook/Zq9' };
/** A PIN can hold only digits. */
const PIN = '13572468';
const API_KEY = 'Zq9-key-Zq9';
const BASIC = Buffer.from(`${CREDENTIALS.username}:${CREDENTIALS.password}`).toString('base64');

const echoOf = ({ rawQuery, headers, body }) => `${headers.authorization ?? ''} ${body} ${rawQuery}`;

/** How each provider words a refusal. */
const REFUSALS = {
  http: (text) => [403, JSON.stringify({ error: { code: 'E9', text } })],
  infobip: (text) => [400, JSON.stringify({ errorCode: 'E400', description: text })],
  jasmin: (text) => [400, `Error "Argument [x] has an invalid value: [${text}]."`],
  labsmobile: (text) => [200, JSON.stringify({ code: '11', message: text })],
  smstrend: (text) => [200, `KO|99|${text.replaceAll('|', '')}`],
  twilio: (text) => [400, JSON.stringify({ code: 21602, message: text })],
  vonage: (text) => [422, JSON.stringify({ type: 'https://developer.vonage.com/api-errors#1020', detail: text })],
};

const answering = (fake, answerFor) => {
  fake.handle = (request) => {
    const [status, body] = answerFor(echoOf(request));
    return { status, body };
  };
};

const MISHAPS = {
  'wrong-password': () => {},
  unreachable: (fake) => fake.stop(),
  'echoing-refusal': (fake, kind) => answering(fake, REFUSALS[kind]),
  'echoing-text': (fake) => answering(fake, (echo) => [403, echo]),
  'echoing-html': (fake) => answering(fake, (echo) => [200, `<html><body>${echo}</body></html>`]),
};

const CASES = [...KINDS.filter(({ kind }) => kind !== 'sandbox'), setupOf('infobip-v1-xml')].flatMap((setup) =>
  Object.keys(MISHAPS)
    .filter((mishap) => setup.overHttp || !mishap.startsWith('echoing'))
    .map((mishap) => ({ setup, mishap, name: `${setup.name}-${mishap}` })),
);

describe('Secrets in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site({ settings: { logging: { console: { level: 'trace', audit: true } } } });
  const { accounts } = site;
  const answers = [];
  const PARTS = ['send', 'reports', 'replies', 'query', 'lookup'];

  before(async () => {
    const publicUrl = site.url.replace('//', '//hooks:Zq9%40url@');
    for (const { setup, mishap, name } of CASES) {
      const credentials = { ...CREDENTIALS, pin: PIN, apiKey: setup.name === 'infobip-v3-json' ? API_KEY : '' };
      // Without a public URL the pollers run into the mishap too.
      const settings = { credentials, timeoutSeconds: 5, publicUrl: mishap === 'echoing-html' ? '' : publicUrl };
      if (!setup.overHttp) credentials.username = 'plant';
      await MISHAPS[mishap]((await site.add(name, setup.name, settings)).fake, setup.kind);
    }
    await site.add('working', 'infobip', { publicUrl, credentials: { webhookSecret: CREDENTIALS.webhookSecret } });
    await site.add('bad-url', 'jasmin', { url: 'ftp://demo:Zq9@127.0.0.1', credentials: CREDENTIALS });
    await site.add('bad-key', 'infobip', { credentials: { apiKey: 'Zq9 é' } });
    await site.add('bad-smpp', 'smpp', { credentials: { password: 'Zq9é' } });
    await site.add('bad-pin', 'modem', { credentials: { pin: 'Zq9' } });
    const binds = Object.values(accounts).flatMap((account) =>
      /smpp/.test(account.name) ? account.nodes(['bind'])[1] : [],
    );
    const flow = site
      .flow(PARTS)
      .map((node) => (node.type === 'sms-send' ? { ...node, wait: 'accepted', onDoubt: 'fail' } : node));
    await site.start([...flow, ...binds]);
  });

  it('meets every mishap on every provider, and explains it', async () => {
    const meet = async (account) => {
      const { credentials, ...settings } = account.nodes([])[0];
      await site.red.inject(`${account.name}.send`, { to: PHONE, payload: 'Hello' });
      const test = await site.red.request('POST', 'sms-admin/test', { id: account.id, settings, credentials });
      answers.push(test);
      assert.match(test.body.error?.message, /\w+ \w+/, account.name);
      for (const action of ['balance', 'status']) {
        assert.match((await account.query(action, { id: 'x1', to: PHONE })).error.message, /\w+ \w+/);
      }
      const looked = await account.ask('lookup', { payload: PHONE });
      assert.ok(looked.error ?? looked.payload.error, account.name);
    };
    await Promise.all(
      Object.values(accounts)
        .filter(({ name }) => name !== 'working')
        .map(meet),
    );
    for (const { name, mishap, setup } of CASES) {
      if (setup.kind === 'smpp') await accounts[name].ask('bind', { payload: 'status' });
      if (mishap === 'echoing-refusal') await accounts[name].hear('send', ({ sms }) => sms.error, 2);
    }
    await until(() => /Polling for replies failed/.test(site.red.log));
  });

  it('takes a webhook call that repeats its own URL', async () => {
    const { working } = accounts;
    const { sms, taken } = await working.send(PHONE, 'Hello');
    const [record] = working.fake.log;
    record.callbackData = `${record.notifyUrl} ${decodeURIComponent(record.notifyUrl)}`;
    await working.fake.report(taken, 'delivered');
    assert.match((await working.finalReport(sms)).sms.raw.callbackData, /\/\*\*\*\/dlr/);
    const results = [{ url: record.notifyUrl }, { messageId: 'x', status: { id: 5 } }];
    await working.fake.push(record.notifyUrl, { body: JSON.stringify({ results }) });
    await until(() => /passed over/.test(site.red.log));
  });

  it('shows none in the log, a status, an error, a message, an admin answer or the store', async () => {
    for (const route of ['overview', 'messages?limit=1000', 'inbound']) {
      answers.push(await site.red.request('GET', `sms-admin/${route}`));
    }
    await site.red.stop();
    const store = path.join(site.red.userDir, 'sms');
    const places = {
      log: site.red.log,
      flow: fs.readFileSync(site.red.probeFile, 'utf8'),
      admin: JSON.stringify(answers),
      store: fs
        .readdirSync(store)
        .map((file) => fs.readFileSync(path.join(store, file), 'latin1'))
        .join(),
    };
    assert.ok(site.red.heard('status').some(({ status }) => status.fill === 'red'));
    for (const [place, text] of Object.entries(places)) {
      assert.ok(text.includes('***'), `Nothing was masked in the ${place}, so the echoes did not get there`);
      assert.deepEqual(
        text.match(new RegExp(`.{0,150}(${MARK}|${PIN}|${BASIC.slice(8, 20)}).{0,30}`, 'g')),
        null,
        place,
      );
    }
  });
});
