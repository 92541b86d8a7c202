const assert = require('node:assert/strict');
const { FakeInfobip } = require('../support/fake-infobip');
const { FakeSmsc } = require('../support/fake-smsc');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { seeded, SEED } = require('../support/random');
const { cleanUp } = require('../support/rig');
const { checkNothingLost, countBy, loadFlow, startLoad } = require('../support/under-load');
const { sleep, until } = require('../support/wait');

const DEPLOYS = 50;

/** Node-RED takes a node that comes with credentials for changed, and keeps them for one that comes without. */
const withoutCredentials = (flow) => flow.map((node) => ({ ...node, credentials: undefined }));

describe('redeploys', () => {
  needsNodeRed();
  const keep = cleanUp();

  it(`lose and repeat nothing in ${DEPLOYS} full and partial ones under load, and leak nothing`, async function () {
    this.timeout(400000);
    const random = seeded(SEED);
    const start = async () => keep(await new FakeSmsc({ autoReport: true, latencyMs: 5 }).start());
    const smscs = { resend: await start(), fail: await start() };
    const infobip = keep(await new FakeInfobip().start());
    const revision = {};
    const flow = () => [...loadFlow(smscs, revision), providerNode('polled', infobip, { pollSeconds: 0.1 })];

    const red = keep(await NodeRed.start([]));
    // The tests' own requests leave sockets and their timers behind, so those are counted at the servers instead.
    const resources = async () => {
      const { active, ...counts } = await red.ask({ resources: true });
      return {
        ...counts,
        timers: active.filter((kind) => kind === 'Timeout').length,
        ports: active.filter((kind) => kind === 'MessagePort').length,
      };
    };
    const bare = await resources();
    await red.deploy(flow());
    const load = keep(startLoad(red, smscs, 4));
    for (let deploy = 0; deploy < DEPLOYS; deploy++) {
      await sleep(30 + random.below(120));
      const edited = random.pick(['via-resend', 'via-fail', 'send-resend', 'send-fail', 'dlr', 'mo']);
      revision[edited] = deploy + 1;
      await red.deploy(withoutCredentials(flow()), random.pick(['full', 'full', 'flows', 'nodes', 'nodes']));
    }
    load.stop();

    assert.deepEqual(await checkNothingLost(red, smscs), { resend: [], fail: [] });
    assert.ok(red.heard('done').length > 200);
    assert.deepEqual(red.heard('failed'), []);
    const repeated = (probe, keyOf) => [...countBy(red.heard(probe), keyOf)].filter(([, count]) => count > 1);
    assert.deepEqual(
      repeated('sent', ({ sms }) => sms.id),
      [],
    );
    assert.deepEqual(
      repeated('reports', ({ topic, sms }) => topic + sms.providerId),
      [],
    );
    assert.deepEqual(
      repeated('inbound', ({ payload }) => payload),
      [],
    );
    assert.deepEqual([smscs.resend.connections, smscs.fail.connections, (await resources()).workers], [1, 1, 1]);
    assert.doesNotMatch(red.log, /\[(error|warn)\] \[sms|Warning/);

    await red.deploy([]);
    const openSockets = () => new Promise((resolve) => infobip.server.getConnections((_, count) => resolve(count)));
    let left;
    await until(
      async () => {
        left = [await resources(), smscs.resend.connections, smscs.fail.connections, await openSockets()];
        // The store's thread stays, idle, for the next deploy.
        return JSON.stringify(left) === JSON.stringify([{ ...bare, workers: 1 }, 0, 0, 0]);
      },
      () => `everything to be let go: ${JSON.stringify([bare, left])}`,
    );
  });

  it('keeps sending, and keeps a stopped provider its backlog, when a partial deploy lacks a node type', async () => {
    const smscs = { resend: keep(await new FakeSmsc().start()), fail: keep(await new FakeSmsc().start()) };
    await smscs.fail.stop();
    const red = keep(await NodeRed.start(loadFlow(smscs)));
    await red.inject('send-fail', { to: '+34600000010', payload: 'waiting' });
    await red.hear('done');

    const edited = withoutCredentials(loadFlow(smscs, { 'via-fail': 1 }));
    await red.postFlow([...edited, { id: 'stranger', type: 'not-installed' }], 'nodes');
    await until(() => /Waiting for missing types/.test(red.log));
    await red.inject('send-resend', { to: '+34600000010', payload: 'meanwhile' });
    await red.hear('sent');

    await smscs.fail.start();
    await red.deploy(edited);
    assert.deepEqual(
      (await red.hear('sent', 2)).map(({ payload }) => payload),
      ['meanwhile', 'waiting'],
    );
  });

  it('says in the log what was still waiting when the last SMS node is deleted', async () => {
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const red = keep(await NodeRed.start(loadFlow({ resend: smsc })));
    await red.inject('send-resend', { to: '+34600000010, +34600000011', payload: 'Alarm' });
    await red.hear('done');
    await red.deploy([]);
    await until(
      () => /2 messages of the deleted or disabled send node/.test(red.log),
      () => red.log,
    );
  });
});
