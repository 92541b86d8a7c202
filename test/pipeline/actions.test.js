const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { registerAdminRoutes } = require('../../dist/nodes/admin/routes');
const { SETTINGS } = require('../../dist/nodes/query/settings');
const { SmsError } = require('../../dist/src/common/errors');
const { ACTIONS_BY_NAME } = require('../../dist/src/pipeline/operations/actions');
const { Rig, cleanUp } = require('../support/rig');

const PHONE = '+34600000010';
const namesOf = (picks) => [...ACTIONS_BY_NAME].filter(([, action]) => picks(action)).map(([name]) => name);
const QUERIES = namesOf(({ query }) => query);

describe('The table of actions', () => {
  const keep = cleanUp();
  const start = () => keep(Rig.start({ only: { kind: 'sandbox' } }, { offers: {} }));

  /** Asks for an action in each way that it is offered. It may refuse, but only with a worded error. */
  async function askEveryWay({ pipeline: { operations } }, action, params) {
    const { query, route } = ACTIONS_BY_NAME.get(action);
    const form = { specOf: () => ({}), credentialOf: () => undefined };
    const worded = (error) => assert.ok(error instanceof SmsError, `${action}: ${error.stack}`);
    if (query) await operations.query({ action, payload: params }).catch(worded);
    const answer = route && (await operations.serve(action, params, { form }).catch(worded));
    if (answer?.[Symbol.asyncIterator]) for await (const piece of answer) assert.equal(typeof piece, 'string');
  }

  it("is the query node's menu", () => {
    assert.deepEqual(SETTINGS.action.choices, ['', ...QUERIES]);
  });

  for (const language of ['en-US', 'es-ES']) {
    it(`has a choice, a label and help in ${language} for each query action`, () => {
      const read = (extension) =>
        readFileSync(join(__dirname, `../../nodes/query/locales/${language}.${extension}`), 'utf8');
      const { settings, labels } = JSON.parse(read('json'));
      const help = read('md');
      assert.deepEqual(Object.keys(settings.action.choices).sort(), ['empty', ...QUERIES].sort());
      assert.deepEqual(Object.keys(labels).sort(), [...QUERIES].sort());
      assert.deepEqual(
        QUERIES.filter((name) => !help.includes(`\`${name}\``)),
        [],
      );
    });
  }

  it('gives each route a path of its own, as a GET for readers or a POST for writers', () => {
    const served = [];
    const method = (name) => (path, permission) => served.push(`${name} ${path} ${permission}`);
    const httpAdmin = { get: method('GET'), post: method('POST') };
    registerAdminRoutes({ httpAdmin, auth: { needsPermission: (permission) => permission } }, {}, {});
    assert.equal(new Set(served).size, namesOf(({ route }) => route).length);
    for (const route of served) assert.match(route, /^(GET \S+ sms\.read|POST \S+ sms\.write)$/);
    // It changes nothing, but gives a secret.
    assert.ok(served.includes('POST /sms-admin/webhooks sms.write'));
  });

  it('lets no action that a reader may ask for change the messages, pauses or opt-outs', async () => {
    const rig = start();
    await rig.send({ payload: 'Delivered' });
    await rig.until(async () => (await rig.query('messages'))[0].final);
    await rig.query('optOut', '+34600000011');
    await rig.query('pause', 'offers');
    await rig.send({ payload: 'Waiting' });
    const state = async () => ({
      messages: await rig.query('messages'),
      paused: (await rig.query('stats')).paused,
      optOuts: await rig.query('optOuts'),
      received: await rig.editor.received({}),
    });
    const before = await state();
    const samples = [
      {},
      { node: 'offers' },
      { number: PHONE },
      { number: '+34600000011' },
      { provider: 'only', from: PHONE, text: 'Hello' },
      ...before.messages.map(({ id }) => ({ id })),
    ];
    for (const action of namesOf(({ permission }) => permission === 'read')) {
      for (const params of samples) {
        await askEveryWay(rig, action, params);
        assert.deepEqual(await state(), before, `${action} changed something`);
      }
    }
  });

  it('names each parameter that an action looks for', async () => {
    const rig = start();
    // Filters are read by one function, which knows these names for a search. Actions that change messages refuse them.
    const aliases = { cancelAll: ['id', 'to'], resend: ['to'] };
    for (const action of namesOf(({ asksProvider }) => !asksProvider)) {
      const known = [...ACTIONS_BY_NAME.get(action).params, ...(aliases[action] ?? [])];
      const unnamed = new Set();
      const get = (_, name) => void (typeof name === 'string' && !known.includes(name) && unnamed.add(name));
      await askEveryWay(rig, action, new Proxy({}, { get }));
      assert.deepEqual([...unnamed], [], action);
    }
  });
});
