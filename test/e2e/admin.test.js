const assert = require('node:assert/strict');
const { registerAdminRoutes } = require('../../dist/nodes/admin/routes');
const { needsNodeRed } = require('../support/needs');
const { Site, WEBHOOK_SECRET } = require('../support/provider-flow');
const { KINDS } = require('../support/provider-setups');
const { until } = require('../support/wait');

const PHONE = '+34600000010';
const TOMORROW = { sendAt: Date.now() + 86_400_000, scheduleBy: 'outbox' };

/** `[method, path]` of every route that the package registers. */
function adminRoutes() {
  const routes = [];
  const httpAdmin = new Proxy({}, { get: (_, method) => (path) => routes.push([method.toUpperCase(), path.slice(1)]) });
  registerAdminRoutes({ httpAdmin, auth: { needsPermission: () => {} } }, {});
  return routes;
}

describe('Admin routes in a real Node-RED with adminAuth', () => {
  needsNodeRed();
  const site = new Site({
    env: { SMS_TEST_PASSWORD: 'demo-pw' },
    settingsSource: `adminAuth: {
      type: 'credentials',
      users: [],
      tokens: async (token) => ({ writer: { username: 'w', permissions: '*' }, reader: { username: 'r', permissions: 'read' } })[token] ?? null,
    }`,
  });
  const { accounts } = site;
  const as = (token, method, route, body) =>
    site.red.request(method, route, body, { authorization: token && `Bearer ${token}` });
  const get = async (route) => (await as('reader', 'GET', `sms-admin/${route}`)).body;
  const post = (route, body = {}) => as('writer', 'POST', `sms-admin/${route}`, body);
  const find = async (search) => (await get(`messages?search=${encodeURIComponent(search)}`)).messages;

  /** Gives the id of a message that waits in the outbox. */
  async function hold(payload) {
    await site.red.inject('sandbox.send', { to: PHONE, payload, smsOptions: TOMORROW });
    return (await until(async () => (await find(payload))[0])).id;
  }

  function test({ id, nodes }, changes = {}, typed = undefined) {
    const { credentials, ...settings } = nodes[0];
    return post('test', { id, settings: { ...settings, ...changes }, credentials: typed ?? credentials });
  }

  before(async () => {
    for (const { kind } of KINDS) await site.add(kind, kind, { push: kind === 'jasmin' });
    const parts = (kind) => (kind === 'sandbox' ? undefined : []);
    await site.start(Object.values(accounts).flatMap((account) => account.nodes(parts(account.name))));
  });

  describe('permissions', () => {
    it('answers 401 to an anonymous or unknown caller on every route', async () => {
      assert.ok(adminRoutes().length >= 10);
      for (const [method, route] of adminRoutes()) {
        for (const token of ['', 'stranger']) {
          assert.equal((await as(token, method, route, method === 'GET' ? undefined : {})).status, 401, route);
        }
      }
    });

    it('lets a read-only user change nothing and learn no secret', async () => {
      const id = await hold('Guarded');
      const { fake } = accounts.jasmin;
      const generated = (await post('webhooks', { id: accounts.infobip.id })).body.paths.dlr.split('/')[2];
      const body = { id, provider: accounts.sandbox.id, from: PHONE, text: 'Forged', ...fake.config() };
      const seen = [];
      for (const [method, route] of adminRoutes()) {
        const answer = await as('reader', method, route, method === 'GET' ? undefined : body);
        assert.equal(answer.status, method === 'GET' ? 200 : 401, route);
        seen.push(answer);
      }
      for (const route of [
        'flows',
        'settings',
        ...Object.values(accounts).map((each) => `credentials/sms-provider/${each.id}`),
      ]) {
        seen.push(await as('reader', 'GET', route));
      }
      assert.equal(seen.findLast((answer) => answer.body.has_webhookSecret).status, 200);
      assert.doesNotMatch(JSON.stringify(seen), new RegExp(`${WEBHOOK_SECRET}|${generated}|${fake.password}`));
      assert.deepEqual(
        [(await find(id))[0].status, (await get('inbound')).messages, fake.requests],
        ['queued', [], []],
      );
      await post('cancel', { id });
    });
  });

  describe('the monitor', () => {
    it('gives the overview, and finds and pages messages with their timelines', async () => {
      const { sandbox } = accounts;
      const sent = [await sandbox.send(PHONE, 'Boiler <b>one</b>'), await sandbox.send('+34600000001', 'Boiler two')];
      for (const { sms } of sent) await sandbox.finalReport(sms);
      const { store, providers } = await get('overview');
      assert.deepEqual(
        [store.engine, store.state, providers.map(({ kind }) => kind).sort()],
        ['sqlite', 'open', KINDS.map(({ kind }) => kind).sort()],
      );
      assert.equal(providers.find(({ simulated }) => simulated).partsToday, 2);

      const ids = (messages) => messages.map(({ id }) => id);
      const [one, two] = sent.map(({ sms }) => sms.id);
      const page = await get('messages?search=boiler&limit=1');
      assert.deepEqual(ids(page.messages), [two]);
      assert.deepEqual(ids((await get(`messages?search=boiler&limit=1&before=${page.next}`)).messages), [one]);
      assert.deepEqual(
        [ids(await find('+34 600 000 001')), ids((await get('messages?status=delivered')).messages)],
        [[two], [one]],
      );
      assert.deepEqual(
        (await find(one))[0].timeline.map(({ step }) => step),
        ['queued', 'accepted', 'delivered'],
      );
    });

    it('shows the virtual phone, whose reply reaches the flow', async () => {
      assert.equal((await post('reply', { provider: accounts.sandbox.id, from: PHONE, text: 'OK then' })).status, 200);
      const { sms } = await accounts.sandbox.reply('OK then');
      assert.deepEqual([sms.simulated, (await get('inbound')).messages], [true, [sms]]);
      assert.deepEqual(
        (await get('phone')).messages.map(({ direction, number, text }) => [direction, number, text]),
        [
          ['toPhone', PHONE, 'Boiler <b>one</b>'],
          ['fromPhone', PHONE, 'OK then'],
        ],
      );
    });

    it('cancels, retries and clears, and the flow learns of each', async () => {
      const { sandbox } = accounts;
      const id = await hold('Cancel me');
      assert.equal((await post('cancel', { id })).body.sms.status, 'cancelled');
      await sandbox.hear('send', ({ sms }) => sms.id === id, 2);
      const again = (await post('retry', { id })).body.id;
      assert.equal((await sandbox.hear('send', ({ sms }) => sms.id === again)).payload, 'Cancel me');

      const held = [await hold('Backlog one'), await hold('Backlog two')];
      assert.deepEqual((await post('clear')).body, { cancelled: 2 });
      for (const each of held)
        await sandbox.hear('send', ({ sms }) => sms.id === each && sms.status === 'cancelled', 2);
      assert.equal((await get('overview')).queued, 0);
    });

    it('answers bad input with 400 and the cause', async () => {
      const [done] = await find('Boiler two');
      const provider = accounts.sandbox.id;
      for (const [asked, cause] of [
        [post('cancel', { id: 'nothing' }), /no message with the id/],
        [post('cancel', { id: done.id }), /too late/],
        [post('retry', { id: { a: 1 } }), /"id" must be text/],
        [post('reply', { provider, from: 'nobody', text: 'x' }), /"nobody"/],
        [post('reply', { provider, from: PHONE, text: { a: 1 } }), /object/],
        [post('reply', { provider: accounts.jasmin.id, from: PHONE, text: 'x' }), /Only the sandbox/],
        [post('reply', []), /needs its parameters as an object/],
        [post('webhooks', { id: '../x' }), /not that of a node/],
        [post('webhooks', { id: 'n1', webhookSecret: '${UNSET_SECRET}' }), /UNSET_SECRET/],
        [as('reader', 'GET', 'sms-admin/messages?limit=many'), /limit/],
        [as('reader', 'GET', 'sms-admin/messages?status[a]=1'), /status/],
      ]) {
        const { status, body } = await asked;
        assert.deepEqual([status, cause.test(body.error?.message)], [400, true], `${cause} ${JSON.stringify(body)}`);
      }
    });
  });

  describe('the provider form', () => {
    const formOf = (kind) => ({ id: accounts[kind].id, nodes: accounts[kind].nodes([]) });

    it('gives webhook paths from the stored, the typed or a lasting generated secret', async () => {
      const dlrOf = async (body) => (await post('webhooks', body)).body.paths.dlr;
      const { id } = accounts.jasmin;
      assert.equal(await dlrOf({ id, webhookSecret: '__PWRD__' }), `sms/${id}/${WEBHOOK_SECRET}/dlr`);
      assert.equal(await dlrOf({ id, webhookSecret: 'a b/c' }), `sms/${id}/a%20b%2Fc/dlr`);
      assert.equal(await dlrOf({ id: 'new1' }), await dlrOf({ id: 'new1' }));
      assert.notEqual((await dlrOf({ id: 'new1' })).split('/')[2], (await dlrOf({ id: 'new2' })).split('/')[2]);
    });

    it('tests the sandbox', async () => {
      assert.match((await test(formOf('sandbox'))).body.finding, /Simulated/);
    });

    for (const { kind, overHttp } of KINDS.filter((setup) => setup.kind !== 'sandbox')) {
      it(`tests ${kind} without sending or consuming, and explains each failure`, async () => {
        const { fake } = accounts[kind];
        const form = formOf(kind);
        // The deployed SMPP node would take the message, and Jasmin and LabsMobile hold none.
        if (['infobip', 'smstrend'].includes(kind)) await fake.inbound({ from: PHONE, text: 'Waiting' });
        const untouched = { password: '__PWRD__', apiKey: '__PWRD__' };
        for (const answer of [await test(form, {}, untouched), await test({ ...form, id: 'not-deployed' })]) {
          assert.deepEqual([answer.body.ok, answer.body.error], [true, undefined]);
        }
        assert.deepEqual(fake.messages, []);
        assert.deepEqual(fake.requests?.filter(({ path }) => /reports|OESRs/.test(path)) ?? [], []);
        if (kind === 'smpp')
          assert.deepEqual(
            fake.bindRequests.map(({ type }) => type),
            ['transceiver', 'transmitter'],
          );

        const errorOf = async (...changes) => (await test(form, ...changes)).body.error;
        assert.equal((await errorOf({}, { password: 'wrong', apiKey: 'wrong', pin: 'wrong' })).code, 'auth');
        assert.match((await errorOf({ timeoutSeconds: 'soon' })).message, /"timeoutSeconds"/);
        assert.match(
          (await errorOf({}, { password: '${UNSET_PASSWORD}', pin: '${UNSET_PASSWORD}' })).message,
          /UNSET_PASSWORD/,
        );
        if (overHttp) {
          fake.fail({ status: 200, body: '<html>Sign in</html>' });
          assert.match((await errorOf()).message, /HTML page/);
        }
        await fake.stop();
        const { code, message } = await errorOf({ timeoutSeconds: 20 });
        assert.deepEqual([code, message.includes(`127.0.0.1:${fake.port}`)], ['unreachable', true]);
      });
    }

    it('reads a credential from the environment, and names a kind that does not exist', async () => {
      const { fake } = accounts.jasmin;
      await fake.start();
      assert.equal((await test(formOf('jasmin'), {}, { password: '${SMS_TEST_PASSWORD}' })).body.ok, true);
      assert.match((await test(formOf('jasmin'), { kind: 'pigeon' })).body.error.message, /must be one of sandbox/);
    });
  });
});
