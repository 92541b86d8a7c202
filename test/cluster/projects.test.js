const assert = require('node:assert/strict');
const { FakeSmsc } = require('../support/fake-smsc');
const { NodeRed } = require('../support/node-red');
const { query } = require('../support/postgres');
const { Rig, cleanUp } = require('../support/rig');
const { until } = require('../support/wait');
const { numberOf, sendNode, usePostgres } = require('./cluster');

describe('Two projects in one database', () => {
  const postgres = usePostgres();
  const keep = cleanUp();

  it("leave each other's backlog and events alone while one is stopped", async () => {
    const store = { location: await postgres.createDatabase() };
    const count = async (sql) => Number(Object.values((await query(store.location, sql))[0])[0]);
    const smsc = keep(await new FakeSmsc().start());
    await smsc.stop();
    const nodes = { pumps: {}, asks: { wait: { until: 'reply', seconds: 3 } }, deleted: { route: ['gone'] } };
    const plant = keep(Rig.start({ link: [smsc], gone: [smsc] }, nodes, { store }));
    for (const node of Object.keys(nodes)) await plant.send({ payload: node }, node);
    await plant.stop();
    const failedBefore = plant.failed.length;
    await query(store.location, 'DELETE FROM instances');

    const shop = keep(Rig.start({ sandbox: { kind: 'sandbox' } }, { offers: {} }, { store }));
    // The shop's housekeeping ends the plant's wait, and so writes an event that is not its own.
    await until(async () => failedBefore + (await count("SELECT count(*) FROM events WHERE owner = 'asks'")) === 1);
    await shop.send({ payload: 'offer' });
    await shop.wait('reports');
    assert.deepEqual(
      [shop.all.map(({ sms }) => sms.text), shop.log, await shop.waiting()],
      [['offer', 'offer'], [], 3],
    );

    // A node that was deleted while the plant was stopped is still its own to judge.
    await smsc.start();
    plant.start({ link: [smsc] }, { pumps: nodes.pumps, asks: nodes.asks });
    assert.equal((await plant.wait('succeeded'))[0].text, 'pumps');
    assert.equal((await plant.wait('failed'))[0].error.code, 'timeout');
    assert.equal((await plant.wait('reports'))[0].error.code, 'no_route');
    assert.equal(shop.all.length, 2);
  });

  it('keep their opt-outs and messages apart when settings.js gives each a schema', async () => {
    const store = await postgres.createDatabase();
    const flow = [
      { id: 'provider', type: 'sms-provider', kind: 'sandbox' },
      { id: 'query', type: 'sms-query', provider: 'provider', wires: [['answered']] },
      sendNode('send', 'provider'),
    ];
    const start = async (schema) => keep(await NodeRed.start(flow, { settings: { sms: { store, schema } } }));
    const [shop, plant] = [await start('sms_shop'), await start('sms_plant')];
    const to = numberOf(0);
    await shop.inject('query', { action: 'optOut', payload: to });
    await shop.hear('answered');

    await shop.inject('send', { to, payload: 'offer' });
    await plant.inject('send', { to, payload: 'alarm' });
    assert.equal((await shop.hear('failed'))[0].sms.error.code, 'opted_out');
    assert.equal((await plant.hear('sent'))[0].sms.status, 'accepted');
    const textsIn = async (schema) =>
      (await query(store, `SELECT body FROM ${schema}.messages`)).map(({ body }) => JSON.parse(body).text);
    assert.deepEqual([await textsIn('sms_shop'), await textsIn('sms_plant')], [['offer'], ['alarm']]);
  });
});
