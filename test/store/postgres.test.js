const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { Session } = require('../../dist/src/store/postgres/session');
const { checkSchema } = require('../../dist/src/store/postgres/schema');
const { usePostgres } = require('../cluster/cluster');
const { needs } = require('../support/needs');
const { findPgBouncer, query, startPgBouncer } = require('../support/postgres');
const { until } = require('../support/wait');
const { Client } = require('./client');

describe('PostgreSQL as it is deployed', () => {
  const postgres = usePostgres();
  let url;
  let clients;
  const open = (at, settings) => clients[clients.push(Client.at(at, settings)) - 1];
  beforeEach(async () => {
    clients = [];
    url = await postgres.createDatabase();
  });
  afterEach(() => Promise.all(clients.map(({ store }) => store.close())));

  async function assertWorks(sms) {
    await sms.send();
    assert.deepEqual([await sms.told(), sms.healths], [['ok accepted'], []]);
  }

  describe('with several schemas', () => {
    it('keeps their messages, values, jobs, notifications and sessions apart', async () => {
      // All have the same instance name, so each would end the others' sessions if it took them for its own.
      const all = [undefined, 'user', 'x'.repeat(63)].map((schema) => open(url, { schema }));
      const sessions = () =>
        query(url, "SELECT pid FROM pg_stat_activity WHERE application_name LIKE 'node-red-sms% one %'");
      for (const [index, { store }] of all.entries()) {
        assert.equal(await store.value('secret:main', `secret ${index}`), `secret ${index}`);
        assert.ok(await store.lead('poll'));
      }
      assert.equal((await sessions()).length, 6);

      const [usual, other] = all;
      const [usualPeer, otherPeer] = [undefined, 'user'].map((schema) => open(url, { schema, instance: 'two' }));
      assert.deepEqual([await usualPeer.store.lead('poll'), await otherPeer.store.lead('poll')], [false, false]);
      await other.add({ node: 'other' });
      await usual.add({ node: 'usual' });
      // Notifications come in the order of their commits, so the one that is not wanted would come first.
      const heard = ({ signals }) => signals.flatMap(({ lanes }) => lanes.map(({ node }) => node));
      await until(() => heard(usualPeer).length > 0 && heard(otherPeer).length > 0);
      assert.deepEqual([heard(usualPeer), heard(otherPeer)], [['usual'], ['other']]);
      assert.deepEqual(await Promise.all(all.map((sms) => sms.waiting())), [1, 1, 0]);
    });

    it('refuses a name that is no plain one', () => {
      for (const name of [
        '',
        'Plant',
        'a-b',
        'a"; --',
        '1st',
        'pg_temp',
        'information_schema',
        'x'.repeat(64),
        7,
        {},
      ]) {
        assert.throws(() => checkSchema(name, 'schema'), { code: 'store', message: /schema must be a name such as/ });
      }
    });
  });

  describe('behind PgBouncer', () => {
    needs('PgBouncer', findPgBouncer);
    let pooler;
    afterEach(() => pooler?.stop());

    const SHARING = {
      'transaction mode': { pool_mode: 'transaction' },
      'transaction mode, with server connections used in turn': { pool_mode: 'transaction', server_round_robin: 1 },
      'statement mode': { pool_mode: 'statement' },
    };
    for (const [mode, settings] of Object.entries(SHARING)) {
      it(`names ${mode} at the start, and creates nothing`, async () => {
        pooler = await startPgBouncer(url, settings);
        const addings = [1, 2, 3].map(() => open(pooler.url).add());
        const refusal = {
          code: 'store',
          message: /PgBouncer is in transaction or statement mode.*pool_mode = session/,
        };
        await Promise.all(addings.map((adding) => assert.rejects(adding, refusal)));
        assert.deepEqual(await query(url, "SELECT 1 FROM pg_namespace WHERE nspname = 'node_red_sms'"), []);
      });
    }

    it("does not take another client's notification, on a shared server connection, for its own", async () => {
      const session = await Session.connect(url, 10_000);
      const heard = [];
      await session.listen('own', (payload) => heard.push(payload));
      await session.query("LISTEN other; NOTIFY other, 'theirs'; NOTIFY own, 'ours'");
      await until(() => heard.length > 0);
      session.end();
      assert.deepEqual(heard, ['ours']);
    });

    it('works in session mode, with two connections for each instance, and over a deploy', async () => {
      pooler = await startPgBouncer(url, { pool_mode: 'session', default_pool_size: 4 });
      const [first, peer] = [open(pooler.url), open(pooler.url, { instance: 'two' })];
      await peer.waiting();
      await assertWorks(first);
      await until(() => peer.signals.length > 0, 'a notification');
      assert.deepEqual([await first.store.lead('poll'), await peer.store.lead('poll')], [true, false]);
      await first.store.close();
      await assertWorks(open(pooler.url));
    });
  });

  describe('with a self-signed certificate', () => {
    needs('OpenSSL', () => spawnSync('openssl', ['version']).status === 0);

    it('refuses sslmode=require with remedies that work', async () => {
      const file = await postgres.useCertificate('IP:127.0.0.1');
      await assert.rejects(open(`${url}?sslmode=require`).add(), {
        message: /self.signed certificate.*sslmode=verify-full&sslrootcert=<file>.*sslmode=no-verify/,
      });
      for (const remedy of [`sslmode=verify-full&sslrootcert=${file}`, 'sslmode=no-verify']) {
        const sms = open(`${url}?${remedy}`);
        await assertWorks(sms);
        const sql =
          "SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name LIKE 'node-red-sms %'";
        assert.deepEqual(await query(url, sql), [{ ssl: true }]);
        await sms.store.close();
      }
    });

    it('names a certificate that is for another host, and a file that is missing', async () => {
      const file = await postgres.useCertificate('DNS:db.example.org');
      const withRoot = (root) => open(`${url}?sslmode=verify-full&sslrootcert=${root}`).add();
      await assert.rejects(withRoot(file), { message: /Name the host in the URL as its certificate does/ });
      await assert.rejects(withRoot(`${file}.old`), { message: /ENOENT.*Check sslmode and sslrootcert/ });
    });
  });
});
