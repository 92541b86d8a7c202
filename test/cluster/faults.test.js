const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { providerNode } = require('../support/node-red');
const { query } = require('../support/postgres');
const { until } = require('../support/wait');
const { Cluster, LISTENERS, numbers, overviewOf, sendNode, usePostgres } = require('./cluster');

const MESSAGES = 10_000;
const LIST = 25;
const WINDOW = 10;
const TAKE_OVER_MS = 30_000;
const PATIENCE_MS = 120_000;

describe('Three instances under faults', () => {
  const postgres = usePostgres();
  // Slow at first, so that the backlog outlasts the leases.
  const smsc = new FakeSmsc({ autoReport: true, latencyMs: 60 });
  let cluster;

  after(() => Promise.all([cluster?.stop(), smsc.stop()]));

  it('lose nothing when one is killed, one is frozen and PostgreSQL crashes', async function () {
    this.timeout(3 * PATIENCE_MS);
    await smsc.start();
    cluster = new Cluster(postgres.url, 3);
    await cluster.start([
      providerNode('smsc', smsc, { window: WINDOW, from: 'Plant' }),
      sendNode('send', 'smsc'),
      { id: 'complete', type: 'complete', scope: ['send'], wires: [['stored']] },
      ...LISTENERS,
    ]);
    const [killed, frozen, survivor] = cluster.instances;
    const wait = (check, what, timeoutMs = PATIENCE_MS) =>
      until(check, () => `${what}. The logs:\n${cluster.log}`, timeoutMs);
    const moreSent = (count, from = smsc.messages.length) =>
      wait(() => smsc.messages.length >= from + count, 'sending');

    const recipients = numbers(0, MESSAGES);
    for (let first = 0; first < MESSAGES; first += LIST)
      await cluster.instances[(first / LIST) % 3].inject('send', { payload: 'Valve 4 open', to: numbers(first, LIST) });
    await wait(() => cluster.heard('stored').length === MESSAGES / LIST, 'the messages to be stored');
    await moreSent(300);
    assert.equal(new Set(smsc.submits.map(({ bind }) => bind)).size, 3);

    frozen.child.kill('SIGSTOP');
    await killed.kill();
    const holders = 'SELECT id FROM instances UNION SELECT instance FROM marks UNION SELECT home FROM events';
    await wait(async () => (await query(postgres.url, holders)).length === 1, 'the take-over', TAKE_OVER_MS);

    await moreSent(100);
    frozen.child.kill('SIGCONT');
    await wait(async () => (await overviewOf(survivor)).store.instances === 2, 'the frozen one to rejoin');
    smsc.options.latencyMs = 2;
    await moreSent(300);
    assert.ok(smsc.messages.length < MESSAGES, 'The crash must meet a backlog');
    await postgres.restart('immediate');

    await wait(() => smsc.messages.length >= MESSAGES, 'the backlog');
    const outcomes = () => [...cluster.heard('sent'), ...cluster.heard('failed')];
    const covers = (messages) =>
      messages.length >= MESSAGES && new Set(messages.map(({ sms }) => sms.to)).size === MESSAGES;
    await wait(() => covers(outcomes()), 'every outcome');
    await wait(() => covers(cluster.heard('reports').filter(({ sms }) => sms.matched)), 'every report');
    assert.deepEqual(cluster.heard('failed'), []);
    assert.equal((await overviewOf(frozen)).queued, 0);

    const copies = new Map(recipients.map((to) => [to, 0]));
    for (const { to } of smsc.messages) copies.set(to, copies.get(to) + 1);
    assert.deepEqual(
      [...copies].filter(([, count]) => count !== 1 && count !== 2),
      [],
    );
    // Two windows each for the kill and the freeze. The crash of the database needs none.
    const repeated = smsc.messages.length - MESSAGES;
    assert.ok(repeated <= 2 * 2 * WINDOW, `${repeated} were sent twice`);
    assert.deepEqual(
      outcomes().filter(({ sms }) => copies.get(sms.to) > 1 && !sms.maybeDuplicate),
      [],
    );
    assert.ok(
      outcomes().some(({ sms }) => sms.maybeDuplicate),
      'The faults must meet messages being submitted',
    );
    assert.ok(outcomes().every(({ payload }) => payload === 'Valve 4 open'));
    assert.ok(frozen.alive && survivor.alive);
  });
});
