const assert = require('node:assert/strict');
const { needsNodeRed } = require('../support/needs');
const { Site } = require('../support/provider-flow');

const PHONE = '+34600000010';
const AT_PROVIDER = { sendAt: Date.now() + 86_400_000, scheduleBy: 'provider' };

describe('Lookups, queries and decoding in a real Node-RED', () => {
  needsNodeRed();
  const site = new Site({ env: { TZ: 'America/Bogota' } });
  const { accounts } = site;
  const statusOf = async (account, { id }) => (await account.query('messages', { id })).payload[0].status;

  before(async () => {
    for (const kind of ['sandbox', 'smpp-infobip']) await site.add(kind, kind);
    for (const kind of ['infobip', 'jasmin', 'labsmobile', 'smstrend']) await site.add(kind, kind, { push: true });
    const { name, id } = await site.add('offline', 'sandbox');
    const flow = site.flow(['send', 'reports', 'query', 'lookup']);
    const decoders = Object.keys(accounts).map((account) => ({
      id: `${account}.decode`,
      type: 'sms-status-decode',
      wires: [[`${account}.decode.1`], [], [`${account}.decode.2`]],
    }));
    const offline = (node) =>
      node.id === `${name}.lookup` && node.provider === id ? { ...node, provider: '', country: 'ES' } : node;
    await site.start([...flow.map(offline), ...decoders]);
  });

  for (const [name, expected] of Object.entries({
    offline: {},
    sandbox: { reachable: true },
    infobip: { reachable: true, ported: false, mccMnc: '21407' },
    'smpp-infobip': { reachable: true },
    labsmobile: {},
    smstrend: { originalNetwork: 'Example Mobile' },
  })) {
    it(`looks a number up: ${name}`, async () => {
      const [good, bad] = await accounts[name].ask('lookup', { payload: [PHONE, 'none'], topic: 'kept' }, 2);
      const { number, valid, country, type, reachable, ported, mccMnc, originalNetwork, error, raw } = good.payload;
      assert.deepEqual(
        [number, valid, country, type, error, good.topic],
        [PHONE, true, 'ES', 'mobile', undefined, 'kept'],
      );
      const found = { reachable, ported, mccMnc, originalNetwork: originalNetwork?.name };
      for (const [field, value] of Object.entries(expected)) assert.equal(found[field], value, field);
      assert.equal(raw === undefined, name === 'offline');
      assert.deepEqual([bad.payload.valid, bad.payload.error.code], [false, 'invalid_recipient']);
    });
  }

  it('gives balances and prices', async () => {
    for (const kind of ['sandbox', 'infobip', 'jasmin', 'labsmobile', 'smstrend']) {
      const [{ amount, unit }] = (await accounts[kind].query('balance', Date.now())).payload;
      assert.ok(amount > 0 && typeof unit === 'string', kind);
    }
    assert.equal((await accounts.jasmin.query('prices', { to: PHONE })).payload[0].amount, 0.05);
    assert.equal((await accounts.labsmobile.query('prices', { countries: 'PT' })).payload[0].amount, 0.95);
  });

  for (const kind of ['infobip', 'labsmobile', 'smstrend']) {
    it(`asks ${kind} for a status, by id or by msg.sms`, async () => {
      const account = accounts[kind];
      const { sms, taken } = await account.send(PHONE, 'Asked about');
      await account.fake.report(taken, 'delivered');
      for (const [payload, rest] of [[sms.id], [{ id: sms.id }], ['Asked about', { sms }]]) {
        const answer = (await account.query('status', payload, rest)).payload;
        assert.deepEqual([answer.status, answer.final, answer.to], ['delivered', true, PHONE]);
      }
      assert.match((await account.query('status', { id: 'x1', to: PHONE })).error.message, /no message "x1"/);
    });

    const ownName = { infobip: 'bulkId', labsmobile: 'subid', smstrend: 'order_id' }[kind];
    it(`cancels at ${kind} by id or by ${ownName}, and marks only that record`, async () => {
      const account = accounts[kind];
      const [first, second, third] = await Promise.all(
        ['1', '2', '3'].map((text) => account.send(PHONE, text, AT_PROVIDER)),
      );
      assert.equal((await account.query('cancel', first.sms.id)).payload.status, 'cancelled');
      // A record that a flow left on the message must not win over the id that was given.
      const answer = await account.query('cancel', { [ownName]: second.sms.providerId }, { sms: third.sms });
      assert.equal(answer.payload.status, 'cancelled');
      for (const { sms } of [first, second]) assert.equal((await account.finalReport(sms)).payload, 'cancelled');
      const atProvider = ({ taken }) =>
        taken.cancelled ?? account.fake.bulks?.get(taken.providerId).status === 'CANCELED';
      assert.deepEqual([first, second, third].map(atProvider), [true, true, false]);
      assert.equal(await statusOf(account, third.sms), 'accepted');
      assert.match((await account.query('cancel', first.sms.id)).error.message, /cancelled already/);
    });
  }

  it('marks every record of a cancelled Infobip bulk', async () => {
    const { infobip } = accounts;
    const sendBulk = (bulkId) =>
      infobip.ask(
        'send',
        { to: [PHONE, '+34600000011'], payload: bulkId, smsOptions: { ...AT_PROVIDER, infobip: { bulkId } } },
        2,
      );
    const [spring, autumn] = [await sendBulk('spring'), await sendBulk('autumn')];
    const lone = await infobip.send(PHONE, 'In no bulk', AT_PROVIDER);
    assert.match((await infobip.query('cancel', spring[0].sms.id)).error.message, /only whole bulks/);
    assert.match(
      (await infobip.query('cancel', { id: lone.sms.id, bulkId: 'spring' })).error.message,
      /not in that bulk/,
    );
    await infobip.query('cancel', { bulkId: 'spring' });
    await infobip.query('cancel', { bulkId: 'autumn', id: autumn[0].sms.id });
    for (const { sms } of [...spring, ...autumn]) assert.equal((await infobip.finalReport(sms)).payload, 'cancelled');
    assert.equal(await statusOf(infobip, lone.sms), 'accepted');
  });

  for (const kind of ['infobip', 'smstrend']) {
    it(`lists ${kind}'s logs and inbox`, async () => {
      const account = accounts[kind];
      const { sms } = await account.send(PHONE, 'Logged');
      await account.fake.inbound({ from: PHONE, text: 'In the inbox', at: Date.now() - 5000 });
      assert.ok((await account.query('logs')).payload.some(({ providerId }) => providerId === sms.providerId));
      assert.deepEqual(
        (await account.query('inbox')).payload.map(({ from, text }) => [from, text]),
        [[PHONE, 'In the inbox']],
      );
      if (kind === 'infobip') assert.ok((await account.query('conversion', sms.id)).payload.processKey);
    });
  }

  for (const kind of ['smpp-infobip', 'infobip', 'jasmin', 'labsmobile', 'smstrend']) {
    it(`decodes ${kind}'s reports alike as emitted and as raw`, async () => {
      const account = accounts[kind];
      for (const [status, output] of [
        ['delivered', 1],
        ['undelivered', 2],
      ]) {
        const { sms, taken } = await account.send(PHONE, `To be ${status}`);
        await account.fake.report(taken, status);
        const report = await account.finalReport(sms);
        for (const msg of [report, { payload: report.sms.raw }]) {
          const decoded = await account.ask('decode', msg);
          assert.deepEqual([decoded.payload.status, account.heard('decode', output).at(-1)], [status, decoded]);
        }
      }
    });
  }

  it('answers from the store, and keeps opt-outs', async () => {
    const { sandbox } = accounts;
    assert.equal((await sandbox.query('stats')).payload.providers.length, Object.keys(accounts).length);
    await sandbox.query('optOut', '0034 600 000 077');
    assert.equal((await sandbox.query('optOuts')).payload[0].number, '+34600000077');
    assert.equal((await sandbox.send('+34600000077', 'Barred')).sms.error.code, 'opted_out');
    await sandbox.query('optIn', '+34600000077');
    assert.equal((await sandbox.send('+34600000077', 'Welcome')).sms.status, 'accepted');
  });

  it('raises bad input as errors that Catch nodes get', async () => {
    const { jasmin } = accounts;
    assert.match((await jasmin.query('logs')).error.message, /no action "logs". Use one of: balance, prices/);
    assert.match((await jasmin.ask('lookup', { payload: PHONE })).error.message, /no number lookup/);
    assert.match((await jasmin.ask('decode', { payload: 5 })).error.message, /could belong to/);
  });
});
