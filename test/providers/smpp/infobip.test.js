const assert = require('node:assert/strict');
const { outbound } = require('../../support/adapter-harness');
const { cstring } = require('../../support/smsc-wire');
const { until } = require('../../support/wait');
const { like, PHONE, THREE_PARTS, useRig } = require('./rig');

const systemTypes = (smsc) => smsc.bindRequests.map((bind) => bind.system_type);

describe('SMPP: the Infobip profile', () => {
  const { bound, client, server } = useRig();
  const infobip = (settings, options) => bound(settings, { profile: 'infobip', ...options });

  it('gives command statuses its meanings', async () => {
    const { smsc, send } = await infobip();
    for (const [status, code, failover] of [
      [0x0a, 'invalid_sender', true],
      [0x0c, 'duplicate', false],
      [0x22, 'no_route', true],
      [0xff, 'no_credit', true],
      [0x4a1, 'provider_error', true],
    ]) {
      smsc.fail({ status });
      const outcome = await send();
      assert.deepEqual([outcome.error.code, outcome.failover], [code, failover]);
    }
  });

  it('reads its error table, its spellings and GSM under data_coding 1', async () => {
    const { smsc, events } = await infobip();
    for (const end of ['UNDELIV err:001', 'EXPIRED err:027', 'REJECTED err:2050', 'DELIVERY UNKNOWN err:000']) {
      smsc.deliver({ from: PHONE, esmClass: 4, data: `id:51000000000000001 sub:001 dlvrd:000 stat:${end}` });
    }
    smsc.deliver({ from: PHONE, dataCoding: 1, data: 'a\0b' });
    await until(() => events.length === 5);
    assert.equal(events.pop().text, 'a@b');
    assert.deepEqual(
      events.map(({ status, error, guesses }) => [status, error.code, error.permanent, guesses]),
      [
        ['undelivered', 'invalid_recipient', true, undefined],
        ['expired', 'absent', false, undefined],
        ['rejected', 'blocked', true, undefined],
        ['unknown', 'provider_error', false, undefined],
      ],
    );
    assert.match(events[0].error.message, /EC_UNKNOWN_SUBSCRIBER/);
  });

  it('schedules in relative time, whatever the setting', async () => {
    const { smsc, send, adapter } = await infobip({ timeFormat: 'absolute' });
    await send({ sendAt: Date.now() + 90 * 60_000 + 30_000 });
    assert.match(smsc.submits[0].schedule_delivery_time, /^0000000130\d\d000R$/);
    assert.equal(adapter.capabilities.scheduling, 'dependable');
  });

  it('sends flash on one NSMS bind, opened when first needed', async () => {
    const { smsc, send, adapter, events } = await infobip({ systemType: '<r:7>' }, { autoReport: true });
    await send();
    assert.deepEqual(systemTypes(smsc), ['<r:7>']);
    await Promise.all([send({ flash: true }), send({ flash: true })]);
    assert.deepEqual(systemTypes(smsc), ['<r:7>', 'NSMS']);
    assert.deepEqual(
      smsc.messages.map(({ flash }, index) => [flash, smsc.submits[index].data_coding].join()),
      ['false,0', 'true,0', 'true,0'],
    );
    assert.equal(adapter.check(outbound({ flash: true, text: THREE_PARTS })).code, 'unsupported');
    await until(() => events.length === 3);
    await adapter.stop();
    assert.equal(smsc.counts.unbinds, 2);
  });

  it('refuses flash unwritten while the extra bind is not to be had', async () => {
    const { smsc, send } = await infobip({}, { maxBinds: 1 });
    assert.deepEqual(...like(await send({ flash: true }), { kind: 'refused', unwritten: true }));
    smsc.options.maxBinds = 2;
    assert.equal((await send({ flash: true })).kind, 'accepted');
  });

  describe('lookup', () => {
    const strings = {
      0x1412: 'Alpha Mobile',
      0x140b: '7700',
      0x1422: 'United Kingdom',
      0x1423: 'GB',
      0x1424: '44',
      0x1413: 'Beta',
      0x143e: '7701',
      0x143f: 'United Kingdom',
      0x1442: '44',
      0x1414: 'Gamma',
      0x1419: '70',
      0x1415: 'Sweden',
      0x1417: 'SE',
      0x1420: '46',
      0x1416: '23415',
      0x1409: '447700900901',
    };
    const extraTlvs = [
      ...Object.entries(strings).map(([tag, value]) => [Number(tag), cstring(value)]),
      [0x1403, '234150000000001'],
      [0x1406, '447700900900'],
      [0x1418, [0, 0, 0, 150]],
      [0x1421, [1]],
      [0x1425, [0, 1]],
    ];

    it('reads every vendor TLV, without start()', async () => {
      const smsc = await server({
        profile: 'infobip',
        hlr: () => ({ status: 'delivered', extraText: 'ORN:Other', extraTlvs }),
      });
      const [{ raw, ...result }] = await client(smsc).adapter.lookup(['+447700900123']);
      assert.deepEqual(result, {
        number: '+447700900123',
        valid: true,
        country: 'GB',
        reachable: true,
        ported: true,
        roaming: true,
        imsi: '234150000000001',
        mccMnc: '23415',
        originalNetwork: {
          name: 'Alpha Mobile',
          prefix: '7700',
          countryName: 'United Kingdom',
          countryCode: 'GB',
          countryPrefix: '44',
        },
        portedNetwork: { name: 'Beta', prefix: '7701', countryName: 'United Kingdom', countryPrefix: '44' },
        roamingNetwork: { name: 'Gamma', prefix: '70', countryName: 'Sweden', countryCode: 'SE', countryPrefix: '46' },
        price: { amount: 1.5, currency: '' },
      });
      assert.deepEqual(...like(raw, { servingMsc: '447700900900', servingHlr: '447700900901', numberCorrect: 1 }));
      assert.deepEqual([systemTypes(smsc), smsc.messages], [['HLR'], []]);
    });

    it('answers each number in order from the text alone, and leaves out what is not known', async () => {
      const results = {
        '+447700900001': {
          status: 'delivered',
          extraText: '\nIMSI:234150000000001 ORN:Alpha Mobile RON:Alpha Mobile MCCMNC:23415',
        },
        '+447700900002': { status: 'undelivered', err: '001', extraText: 'IMSI: MSC: ORN:Alpha MCCMNC:' },
        '+447700900003': { status: 'undelivered', err: '027', extraText: '' },
      };
      const { smsc, adapter } = await infobip(
        { window: 2, timeoutSeconds: 1 },
        { receiptForm: 'text', hlr: (to) => results[to] },
      );
      smsc.fail({ status: 0xff, when: ({ to }) => to.endsWith('4') });
      const [live, unknown, absent, unpaid, late] = await adapter.lookup(
        [1, 2, 3, 4, 5].map((end) => `+44770090000${end}`),
      );
      assert.deepEqual(...like(live, { reachable: true, mccMnc: '23415', originalNetwork: { name: 'Alpha Mobile' } }));
      assert.ok(!('roaming' in live || 'ported' in live || 'imsi' in unknown));
      assert.deepEqual([unknown.valid, absent.valid, absent.reachable], [false, true, false]);
      assert.deepEqual([unpaid.error.code, late.error.code], ['no_credit', 'timeout']);
    });

    it('tells results from receipts on whichever bind they come, even before the response', async () => {
      const { smsc, adapter, send, events } = await infobip(
        {},
        { receiptFirst: true, autoReport: true, latencyMs: 20 },
      );
      for (const systemType of ['', 'HLR']) {
        smsc.options.deliverTo = (bind) => bind.system_type === systemType;
        const [[result], { ids }] = await Promise.all([adapter.lookup([PHONE]), send()]);
        await until(() => smsc.unacknowledged.length === 0);
        assert.equal(result.reachable, true);
        assert.deepEqual(
          events.splice(0).map(({ providerId }) => providerId),
          ids,
        );
      }
    });

    it('uses its own bind when that is an HLR bind, which sends no SMS', async () => {
      const { smsc, adapter } = client(await server({ profile: 'infobip' }), { systemType: 'HLR' });
      adapter.start();
      assert.equal((await adapter.lookup([PHONE]))[0].valid, true);
      assert.deepEqual(systemTypes(smsc), ['HLR']);
      assert.equal(adapter.check(outbound()).code, 'unsupported');
    });

    it('rejects when it cannot bind, ends on stop, and is not offered by the standard profile', async () => {
      const { smsc, adapter } = await infobip({}, { hlr: () => undefined });
      await assert.rejects(client(smsc, { password: 'wrong' }).adapter.lookup([PHONE]), { code: 'auth' });
      const waiting = adapter.lookup([PHONE]);
      await until(() => smsc.submits.length === 1);
      await adapter.stop();
      assert.match((await waiting)[0].error.message, /stopped/);
      assert.equal(client(smsc, { profile: 'standard' }).adapter.lookup, undefined);
    });
  });
});
