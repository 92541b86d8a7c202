const assert = require('node:assert/strict');
const pg = require('pg');
const { PostgresDatabase } = require('../../dist/src/store/postgres/database');
const { Client } = require('../store/client');
const { accountOf, errorOf, receivingOf } = require('../store/data');
const { query } = require('../support/postgres');
const { until } = require('../support/wait');
const { usePostgres } = require('./cluster');

const ACCEPTED = { kind: 'accepted', ids: ['p1'] };

describe('Stores that share a database', () => {
  // Set as an administrator might, against what the store needs.
  const postgres = usePostgres({ synchronous_commit: 'off', default_transaction_isolation: 'serializable' });
  let url;
  let clients;
  const open = (instance, at = url) => clients[clients.push(Client.at(at, { instance })) - 1];
  const joined = (...names) => Promise.all(names.map((name) => open(name)).map((sms) => sms.waiting().then(() => sms)));
  const giveUp = (instance) => query(url, 'DELETE FROM instances WHERE id = $1', [instance]);

  /** Keeps a statement's locks until the function that it gives is called. */
  async function holding(sql) {
    const client = new pg.Client(url);
    await client.connect();
    await client.query(`BEGIN; ${sql}`);
    return () => client.end();
  }

  beforeEach(async () => {
    clients = [];
    url = await postgres.createDatabase();
  });
  afterEach(() => Promise.all(clients.map(({ store }) => store.close())));

  it('migrate once when they start together, and agree on a secret', async () => {
    const all = [...'abcdef'].map((name) => open(name));
    const secrets = await Promise.all(all.map(({ store }, index) => store.value('secret:main', `secret ${index}`)));
    assert.deepEqual([new Set(secrets).size, all.flatMap(({ healths }) => healths)], [1, []]);
  });

  it('sync every commit, whatever the server is set to', async () => {
    const [a] = await joined('a');
    await a.send();
    await postgres.restart('immediate');
    assert.deepEqual(await a.told(), ['ok accepted']);
  });

  it('claim each message once and fail no call, though they lock in every order', async () => {
    const all = await joined('a', 'b', 'c');
    const ids = await all[0].addMany(300, { parts: 2 });
    const claimed = [];
    const work = async (sms, index) => {
      const providers = index % 2 ? ['main', 'spare'] : ['spare', 'main'];
      const lane = (await sms.store.lanes())[0].lane.id;
      while (claimed.length < ids.length) {
        const rounds = providers.map(async (provider) => {
          const account = accountOf(provider);
          const { messages } = await sms.store.claim({
            account,
            lanes: [lane],
            maxMarked: 20,
            rate: 0,
            dailyLimit: 9999,
          });
          claimed.push(...messages.map(({ body }) => body.id));
          const reports = [1, 2].flatMap((part) =>
            (part === 1 ? messages : [...messages].reverse()).map(({ seq }) =>
              all[(index + part) % 3].report({ providerId: `${seq}-${part}` }, 'delivered', receivingOf(provider)),
            ),
          );
          const settled = sms.settle(
            messages,
            ({ seq }) => ({ kind: 'accepted', ids: [`${seq}-1`, `${seq}-2`] }),
            account,
          );
          await Promise.all([...reports, settled, sms.store.lanes()]);
        });
        await Promise.all(rounds);
      }
    };
    await Promise.all(all.map(work));
    assert.deepEqual(claimed.sort(), ids);
    const reported = async () => (await Promise.all(all.map((sms) => sms.reported()))).flat();
    await until(async () => (await reported()).length >= ids.length, 'every report');
    assert.deepEqual(await reported(), Array(300).fill('delivered'));
    const { providers } = await all[1].store.usage(['main', 'spare']);
    assert.deepEqual([providers[0].partsToday + providers[1].partsToday, await all[1].waiting()], [600, 0]);
  });

  it('match a report whose answer is committed elsewhere while it is being looked up', async () => {
    const [a, b] = await joined('a', 'b');
    await a.add();
    const { messages } = await a.claim();
    // A click beside the report makes its transaction wait here, between looking up the id and judging the result.
    const release = await holding('LOCK node_red_sms.seen IN SHARE MODE');
    const received = b.receive([
      { type: 'report', providerId: 'p1', status: 'delivered' },
      { type: 'click', providerId: 'other', click: { url: 'https://example.org' } },
    ]);
    const waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND waitstart < now() - interval '300 ms'";
    await until(async () => (await query(url, waiting)).length > 0, 'the report to wait');
    await a.settle(messages, ACCEPTED);
    await release();
    await received;
    await until(async () => (await a.status(messages[0].body.id)) === 'delivered', 'the report to be matched');
  });

  it('put a report aside, rather than wait, while its message is locked elsewhere', async () => {
    const [a] = await joined('a');
    const id = await a.send();
    const release = await holding('SELECT 1 FROM node_red_sms.messages FOR UPDATE');
    await a.report({ providerId: 'p1' });
    assert.deepEqual(await a.reported(), []);
    await release();
    await until(async () => (await a.status(id)) === 'delivered', 'the report to be applied');
  });

  it('are not held up for good by one that freezes inside a transaction', async () => {
    const [a] = await joined('a');
    await a.add();
    const frozen = new PostgresDatabase(url, 'frozen');
    let tries = 0;
    await frozen.transaction(async (connection) => {
      await connection.query('UPDATE lanes SET size = size + 100');
      if (++tries === 1) await a.add();
    });
    frozen.close();
    assert.deepEqual([tries, await a.waiting()], [2, 102]);
  });

  it('try again after giving way to a lock, also when several reads were sent behind it', async () => {
    const [a] = await joined('a');
    await a.add();
    const release = await holding('UPDATE node_red_sms.lanes SET size = size');
    const other = new PostgresDatabase(url, 'other');
    let tries = 0;
    await other.transaction(async (connection) => {
      if (++tries === 2) await release();
      const locking = async () => (await connection.query('UPDATE lanes SET size = size + 100')).flat();
      // The refusal is the last to be passed on.
      const slowly = locking().finally(() => new Promise((resolve) => setTimeout(resolve, 50)));
      await Promise.all([slowly, connection.query('SELECT 1')]);
    });
    other.close();
    assert.deepEqual([tries, await a.waiting()], [2, 101]);
  });

  it('tell one another of new work, and of events for their own flows', async () => {
    const [a, b] = await joined('a', 'b');
    await a.add();
    await until(() => b.signals.some(({ lanes }) => lanes.length > 0));
    await b.attempt(ACCEPTED);
    await until(() => a.signals.some(({ events }) => events));
    assert.deepEqual([await b.told(), await a.told()], [[], ['ok accepted']]);
  });

  it('give nothing to one that was given up until it is back, with its providers', async () => {
    const [a, b] = await joined('a', 'b');
    await a.store.announce(['main'], ['send']);
    await b.store.announce([], ['send']);
    await a.add({}, {}, { error: errorOf('invalid_text') });
    await a.claim({ maxMarked: 1 });
    // Its beats go nowhere, as if it were frozen.
    await query(url, "ALTER TABLE instances ADD CONSTRAINT absent CHECK (id <> 'a') NOT VALID");
    await giveUp('a');
    assert.deepEqual([await a.claimIds(), await a.told(), await b.store.announce([])], [[], [], []]);

    await until(async () => (await b.told()).length > 0, 'its events to be adopted');
    await b.attempt(ACCEPTED);
    assert.deepEqual(
      (await b.outcomes()).map(({ sms }) => `${sms.status} ${sms.maybeDuplicate}`),
      ['rejected false', 'accepted true', 'accepted false'],
    );
    await query(url, 'ALTER TABLE instances DROP CONSTRAINT absent');
    assert.deepEqual(await until(() => b.store.announce([]).then((list) => list.length > 0 && list)), ['main']);
    await a.send();
    assert.deepEqual(await a.told(), ['ok accepted']);
  });

  it('let one lead a job, until it resigns or closes', async () => {
    const [a, b] = await joined('a', 'b');
    const leaders = async () => [await a.store.lead('poll'), await b.store.lead('poll')];
    assert.deepEqual(
      [await leaders(), await leaders(), await b.store.lead('other')],
      [[true, false], [true, false], true],
    );
    await a.store.resign('poll');
    assert.deepEqual([await b.store.lead('poll'), await a.store.lead('poll')], [true, false]);
    await b.store.close();
    await until(() => a.store.lead('poll'));
  });

  it('refuse a newer schema by name, at the start and while running', async () => {
    const [a] = await joined('a');
    await query(url, "UPDATE meta SET value = '99' WHERE name = 'version'");
    for (const sms of [a, open('b')])
      await assert.rejects(sms.add(), {
        code: 'store',
        message: /schema version 99.*node-red-sms.*Upgrade the package/,
      });
    const beating = "SELECT 1 FROM pg_stat_activity WHERE application_name = 'node-red-sms a presence'";
    await until(async () => (await query(url, beating)).length === 0, 'the lease to be let go');
  });

  it('need no right but to own their schema', async () => {
    await query(url, "CREATE ROLE modest LOGIN PASSWORD 'p@ss/word'");
    const modest = Object.assign(new URL(url), { username: 'modest', password: 'p@ss/word' }).href;
    await assert.rejects(open('a', modest).add(), { message: /needs the right to create the schema node_red_sms/ });
    await query(url, 'CREATE SCHEMA node_red_sms AUTHORIZATION modest');
    const b = open('b', modest);
    await b.send();
    assert.deepEqual(await b.told(), ['ok accepted']);
  });

  it('name what is wrong with a URL or its database, and never its password', async () => {
    const { password } = postgres;
    const latin1 = await postgres.createDatabase("ENCODING 'LATIN1' TEMPLATE template0");
    const cases = [
      [url.replace(password, `${password}x`), /Check the user, password and database/],
      [`${url}_missing`, /does not exist.*Check the user, password and database/],
      [url.replace(`sms:${password}`, `127.0.0.1:1/${password}`), /Write them as %2F/],
      [url.replace(`:${postgres.port}`, ':port'), /Invalid URL/],
      [`${url}?sslmode=verify-full`, /Check sslmode/],
      [`${url}?options=-c%20default_transaction_read_only%3Don`, /read-only.*Name the primary/],
      [latin1, /encoding is LATIN1.*UTF8/],
    ];
    for (const [wrong, expected] of cases) {
      const { code, message } = await open('a', wrong)
        .add()
        .catch((error) => error);
      assert.match(`${code} ${message}`, expected);
      assert.ok(code === 'store' && !message.includes(password), message);
    }
  });
});
