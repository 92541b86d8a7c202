const assert = require('node:assert/strict');
const fc = require('fast-check');
const { SmsError } = require('../../../dist/src/common/errors');
const { cstring, frame } = require('../../support/smsc-wire');
const { until } = require('../../support/wait');
const { like, PHONE, useRig } = require('./rig');

describe("SMPP: the bind node's handle", () => {
  const { bound, client, server } = useRig();

  it('binds and unbinds on request, reporting each change once', async () => {
    const { smsc, adapter, reach, states } = client(await server(), { autoConnect: false, sessions: 2 });
    const seen = [];
    adapter.link.onState(({ state }) => seen.push(state));
    adapter.start();
    assert.match((await reach('down')).error.message, /Bind on deploy/);
    adapter.link.bind();
    adapter.link.bind();
    await until(() => adapter.link.state().binds === 2);
    await adapter.link.unbind();
    assert.deepEqual(...like(adapter.link.state(), { state: 'unbound', binds: 0, retrying: false }));
    assert.deepEqual([smsc.bindRequests.length, smsc.counts.unbinds], [2, 2]);
    adapter.link.bind();
    await reach('up');
    assert.deepEqual(seen, ['connecting', 'bound', 'unbound', 'connecting', 'bound']);
    assert.deepEqual(states(), ['down', 'connecting', 'up', 'down', 'up']);
  });

  it('finishes an unbind before it binds again', async () => {
    const { smsc, adapter, reach } = await bound({}, { maxBinds: 1 });
    void adapter.link.unbind();
    adapter.link.bind();
    await reach('up');
    assert.deepEqual(
      smsc.bindRequests.map(({ status }) => status),
      [0, 0],
    );
  });

  it('cuts the wait for the next attempt short', async () => {
    const { smsc, adapter, reach } = await bound({ reconnectSeconds: 1000 });
    smsc.drop();
    await reach('down');
    assert.equal(adapter.link.state().retrying, true);
    adapter.link.bind();
    await reach('up');
  });

  it('submits raw fields and gives the response, whatever its status', async () => {
    const { smsc, adapter } = await bound({ from: 'Plant' });
    const submit = (fields) => adapter.link.submit({ destination_addr: PHONE, ...fields });
    const response = await submit({
      short_message: 'a@€',
      protocol_id: 0x40,
      destination_port: 2948,
      esm_class: undefined,
    });
    assert.deepEqual(
      ...like(response, { command: 'submit_sm_resp', command_status: 0, message_id: smsc.submits[0].id }),
    );
    const expected = { to: PHONE, from: 'Plant', text: 'a@€', protocol_id: 0x40, tlvs: { 0x020b: '0b84' } };
    assert.deepEqual(...like(smsc.submits[0], expected));

    await submit({ message_payload: 'Ж'.repeat(200) });
    await submit({ short_message: Buffer.of(0, 255), data_coding: 4 });
    await submit({ short_message: { hex: '0416' }, data_coding: 0x18 });
    assert.deepEqual(
      smsc.messages.slice(1).map(({ text }) => text),
      ['Ж'.repeat(200), '00ff', 'Ж'],
    );
    smsc.fail({ status: 0x45 });
    assert.equal((await submit({ short_message: 'x' })).command_status, 0x45);
  });

  it('rejects a raw submit that is wrong, or that has no link, with the cause', async () => {
    const { adapter } = await bound();
    const submit = (fields) => adapter.link.submit({ destination_addr: PHONE, ...fields });
    await assert.rejects(submit({ destination_addr: undefined }), { code: 'invalid_recipient' });
    await assert.rejects(submit({ short_message: 'a'.repeat(255) }), { code: 'too_long' });
    await assert.rejects(submit({ short_message: 'Ж', data_coding: 0 }), { code: 'invalid_text' });
    await assert.rejects(submit({ source_addr: 'Я' }), /source_addr/);
    await assert.rejects(submit({ sequence_number: 1 }), /no field/);
    await adapter.link.unbind();
    await assert.rejects(submit({}), { code: 'unreachable' });
  });

  it('either rejects any raw fields or writes a PDU whose fields stay in place', async () => {
    const { smsc, adapter, states } = await bound();
    const names = ['source_addr', 'service_type', 'esm_class', 'data_coding', 'validity_period', 'short_message'];
    const more = ['message_payload', 'tlvs', 'sar_msg_ref_num', 'receipted_message_id', 'callback_num', '__proto__'];
    const entry = fc.record(
      { tag: fc.nat(70000), hex: fc.anything(), value: fc.anything(), size: fc.nat(4) },
      { requiredKeys: ['tag'] },
    );
    const value = fc.oneof(
      fc.anything(),
      fc.nat(300),
      fc.string({ unit: 'binary-ascii' }),
      fc.uint8Array(),
      fc.array(entry),
    );
    const given = fc.dictionary(fc.constantFrom(...names, ...more), value, { maxKeys: 2 });
    const property = fc.asyncProperty(given, async (fields) => {
      const before = smsc.submits.length;
      const result = await adapter.link.submit({ ...fields, destination_addr: PHONE }).catch((error) => error);
      if (result instanceof Error) assert.ok(result instanceof SmsError, result.stack);
      assert.deepEqual(
        smsc.submits.slice(before).map(({ to }) => to),
        result instanceof Error ? [] : [PHONE],
      );
    });
    await fc.assert(property, { numRuns: 1000 });
    assert.deepEqual(states(), ['connecting', 'up']);
  });

  it('shows requests as plain data, without keep-alives or a password, and outlives a faulty listener', async () => {
    const { smsc, adapter, warnings } = await bound();
    const pdus = [];
    const remove = adapter.link.onPdu(() => {
      remove();
      throw new Error('broken');
    });
    adapter.link.onPdu((pdu) => pdus.push(pdu));
    smsc.write(frame(0x15, 0, 900));
    smsc.write(frame(0x0b, 0, 901, Buffer.concat([cstring('smsc'), cstring('their-secret')])));
    smsc.deliver({
      from: PHONE,
      data: 'Hi',
      tlvs: [
        [0x020a, [1, 0]],
        [0x1403, 'abc'],
      ],
    });
    smsc.report({ id: 'ff', to: PHONE, from: 'Plant' });
    await until(() => smsc.unacknowledged.length === 0);

    assert.deepEqual(JSON.parse(JSON.stringify(pdus)), pdus);
    assert.deepEqual(...like(pdus[0], { command: 'outbind', system_id: 'smsc', password: undefined }));
    assert.deepEqual(
      ...like(pdus[1], { command: 'deliver_sm', short_message: { hex: '4869' }, text: 'Hi', source_port: 256 }),
    );
    assert.deepEqual(pdus[1].tlvs[1], { tag: '0x1403', hex: '616263' });
    assert.deepEqual([pdus[2].receipted_message_id, pdus[2].receipt.stat], ['ff', 'DELIVRD']);
    assert.deepEqual(warnings, ['An SMPP listener failed: broken']);
  });
});
