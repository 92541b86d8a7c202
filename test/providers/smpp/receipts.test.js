const assert = require('node:assert/strict');
const { cstring } = require('../../support/smsc-wire');
const { until } = require('../../support/wait');
const cases = require('./fixtures/receipts.json');
const { like, PHONE, useRig } = require('./rig');

const STATUSES = {
  DELIVRD: 'delivered',
  EXPIRED: 'expired',
  UNDELIV: 'undelivered',
  REJECTD: 'rejected',
  ENROUTE: 'pending',
};
const comparable = (id) => id.replace(/^0+/, '').toLowerCase();

describe('SMPP: receipts', () => {
  const { bound } = useRig();

  /** Gives a function from a delivery's fields to the event that it becomes. */
  async function reader(settings) {
    const { smsc, events } = await bound(settings);
    return async (fields) => {
      const delivery = smsc.deliver({ from: PHONE, to: 'Plant', esmClass: 4, ...fields });
      await until(() => delivery.acknowledged);
      return events.at(-1);
    };
  }

  for (const { name, text, tlvs, submitId, expect } of cases) {
    it(`reads the case: ${name}`, async () => {
      const read = await reader();
      const report = await read({
        data: text,
        tlvs: tlvs.map(({ tag, hex }) => [Number(tag), Buffer.from(hex, 'hex')]),
      });
      assert.deepEqual(Object.fromEntries(Object.keys(expect).map((key) => [key, report.raw[key] ?? null])), expect);
      assert.deepEqual(
        ...like(report, { type: 'report', providerId: expect.id, to: PHONE, status: STATUSES[expect.stat] }),
      );
      assert.equal(Boolean(report.error), !['DELIVRD', 'ENROUTE'].includes(expect.stat));
      const keys = [report.providerId, ...(report.aliases ?? []), ...(report.guesses ?? [])];
      assert.ok(keys.map(comparable).includes(comparable(submitId ?? expect.id)));
      assert.deepEqual(JSON.parse(JSON.stringify(report)), report);
    });
  }

  it('offers the other base only as a guess, or alone once the base is set', async () => {
    const keys = async (receiptIds, id, tlvs) => {
      const { providerId, aliases, guesses } = await (
        await reader({ receiptIds })
      )({ data: `id:${id} stat:DELIVRD`, tlvs });
      return [providerId, aliases, guesses];
    };
    assert.deepEqual(await keys('auto', '10'), ['10', undefined, ['a', '16']]);
    assert.deepEqual(await keys('auto', '18446744073709551615'), [
      '18446744073709551615',
      undefined,
      ['ffffffffffffffff', BigInt('0x18446744073709551615').toString()],
    ]);
    assert.deepEqual(await keys('same', '10'), ['10', undefined, undefined]);
    assert.deepEqual(await keys('decimal', '0016'), ['10', undefined, undefined]);
    assert.deepEqual(await keys('decimal', '16', [[0x1e, cstring('10')]]), ['10', undefined, undefined]);
    assert.deepEqual(await keys('hex', '1F'), ['31', undefined, undefined]);
    assert.deepEqual(await keys('hex', 'gw-1'), ['gw-1', undefined, undefined]);
  });

  it('finds a receipt in every wrapping', async () => {
    const read = await reader();
    const data = 'id:a_1 stat:DELIVRD';
    for (const fields of [
      { command: 'data_sm', data },
      { tlvs: [[0x0424, data]] },
      { esmClass: 0x08, data },
      { esmClass: 0x07, data },
      { dataCoding: 8, data },
      { dataCoding: 8, data: Buffer.from(data, 'utf16le').swap16() },
      { data: `${data}\0` },
      {
        data,
        tlvs: [
          [0x0427, []],
          [0x130c, []],
        ],
      },
      { data: 'id:a_1 stat:UNDELIV', tlvs: [[0x0427, [0, 0, 0, 2]]] },
      {
        esmClass: 0,
        tlvs: [
          [0x1e, 'a_1'],
          [0x0427, [2]],
        ],
      },
    ]) {
      assert.deepEqual(...like(await read(fields), { type: 'report', providerId: 'a_1', status: 'delivered' }));
    }
  });

  it('keeps interim states open, and passes on what it does not know', async () => {
    const read = await reader();
    assert.equal((await read({ data: 'id:1 stat:ACCEPTD' })).status, 'pending');
    assert.equal((await read({ esmClass: 0x20, data: 'id:1 stat:RETRYING' })).status, 'pending');
    const strange = await read({ data: 'id:1 stat:Lost err:' });
    assert.deepEqual(
      [strange.status, strange.error.providerCode, strange.raw],
      ['unknown', 'Lost', { id: '1', stat: 'Lost' }],
    );
    const wordy = await read({ data: 'Your message has arrived' });
    assert.deepEqual(
      ...like(wordy, { status: 'unknown', providerId: undefined, raw: { text: 'Your message has arrived' } }),
    );
  });

  it('believes the text when message_state is 0', async () => {
    const read = await reader();
    const statusOf = async (data) => (await read({ data, tlvs: [[0x0427, [0]]] })).status;
    assert.equal(await statusOf('id:1 stat:DELIVRD'), 'delivered');
    assert.equal(await statusOf('id:1 stat:UNDELIV'), 'undelivered');
    assert.equal(await statusOf('id:1'), 'pending');
  });

  it("reads Jasmin's UNKNOWN as on its way", async () => {
    const [standard, jasmin] = [await reader(), await reader({ profile: 'jasmin' })];
    for (const fields of [{ data: 'id:1 stat:UNKNOWN err:000' }, { data: 'id:1', tlvs: [[0x0427, [7]]] }]) {
      assert.equal((await standard(fields)).status, 'unknown');
      assert.deepEqual(...like(await jasmin(fields), { status: 'pending', error: undefined }));
    }
  });

  it("explains a GSM network error, but not a provider's own number", async () => {
    const read = await reader();
    const network = await read({ data: 'id:1 stat:UNDELIV', tlvs: [[0x0423, [3, 0, 27]]] });
    assert.deepEqual(...like(network.error, { code: 'absent', providerCode: '27', permanent: false }));
    const own = await read({ data: 'id:1 stat:UNDELIV err:027' });
    assert.deepEqual(...like(own.error, { code: 'provider_error', providerCode: '027' }));
  });

  it('lets no phone forge a receipt, and reads unmarked ones only on request', async () => {
    const typed = { esmClass: 0, data: 'id:77 stat:DELIVRD' };
    const strict = await reader();
    assert.equal((await strict(typed)).type, 'inbound');
    assert.equal((await strict({ ...typed, tlvs: [[0x1e, cstring('77')]] })).type, 'inbound');

    const lenient = await reader({ textReceipts: true });
    const report = await lenient(typed);
    assert.deepEqual([report.type, report.providerId, report.otherwise.text], ['report', '77', typed.data]);
    assert.equal((await lenient({ esmClass: 0, data: 'id:77 is broken' })).type, 'inbound');
  });

  it('passes on a receipt that comes before the response, or on another bind', async () => {
    const options = { autoReport: true, receiptFirst: true, latencyMs: 20, idBases: [16, 10], receiptForm: 'text' };
    const { smsc, adapter, send, events } = await bound({ sessions: 2 }, options);
    await until(() => adapter.link.state().binds === 2);
    smsc.options.deliverTo = ({ number }) => number !== smsc.submits[0].bind;
    const { ids } = await send();
    assert.ok((await until(() => events[0])).guesses.includes(ids[0]));
  });
});
