const assert = require('node:assert/strict');
const { joinParts } = require('../../../dist/src/sms/charset');
const { needs } = require('../../support/needs');
const { hasNetSmpp, PerlSmsc } = require('../../support/perl-smsc');
const { until } = require('../../support/wait');
const { like, PHONE, THREE_PARTS, useRig } = require('./rig');

describe("SMPP: against Perl's Net::SMPP", () => {
  needs('Net::SMPP', hasNetSmpp);
  const { client, server } = useRig();

  async function bound(settings) {
    const rig = client(await server({}, PerlSmsc), settings);
    rig.adapter.start();
    await rig.reach('up');
    return rig;
  }

  it('sends GSM, emoji and three-part texts with the right bytes, gets their receipts, and unbinds', async () => {
    const { smsc, adapter, send, events } = await bound();
    const texts = ['a@b_$ é€', 'Ж😀', THREE_PARTS];
    const outcomes = await Promise.all(texts.map((text) => send({ text, from: 'Plant' })));
    await until(() => smsc.messages.length === 3);
    assert.deepEqual(
      smsc.submits.slice(0, 2).map((submit) => [submit.data_coding, submit.hex].join()),
      ['0,610062110220051b65', '8,0416d83dde00'],
    );
    assert.deepEqual(
      smsc.messages.map(({ to, from, text, providerIds }) => [to, from, text, providerIds]),
      texts.map((text, index) => [PHONE, 'Plant', text, outcomes[index].ids]),
    );

    smsc.messages.forEach((message, index) => smsc.report(message, index === 0 ? 'undelivered' : 'delivered'));
    await until(() => smsc.acknowledgements.length === 5);
    assert.deepEqual(
      events.map(({ providerId, status, to }) => [providerId, status, to]),
      outcomes.flatMap(({ ids }) => ids).map((id, index) => [id, index === 0 ? 'undelivered' : 'delivered', PHONE]),
    );
    await adapter.stop();
    await until(() => smsc.unbinds === 1);
  });

  it('receives two-part messages on the receiver of a pair', async () => {
    const { smsc, events } = await bound({ bindMode: 'pair' });
    const texts = [`${'a'.repeat(152)}€ is cut in two`, `${'Ж'.repeat(66)}😀 is too`];
    for (const text of texts) smsc.inbound({ from: PHONE, text });
    await until(() => smsc.acknowledgements.length === 4);
    assert.deepEqual(smsc.acknowledgements, [0, 0, 0, 0]);
    assert.deepEqual([joinParts(events.slice(0, 2)), joinParts(events.slice(2))], texts);
  });

  it("writes the bind's fields, national digits and TLVs as Net::SMPP reads them", async () => {
    const bind = { bindTon: 1, bindNpi: 9, addressRange: '^22', interfaceVersion: '3.3' };
    const { smsc, send } = await bound({ ...bind, country: 'ES', destTon: 2, tlvs: '0x1400 = 1101; ms_validity = 1' });
    await send({ params: { source_telematics_id: 2, tlvs: [{ tag: 0x1400, value: '7' }] } });
    const submit = await until(() => smsc.submits[0]);
    assert.deepEqual(...like(smsc.bindRequests[0], { version: 0x33, addr_ton: 1, addr_npi: 9, address_range: '^22' }));
    const tlvs = { 0x0010: '02', 0x1204: '01', 0x1400: '37' };
    assert.deepEqual(...like(submit, { dest_addr_ton: 2, destination_addr: '600000010', tlvs }));
  });

  it('asks with query_sm and cancels with cancel_sm', async () => {
    const { smsc, adapter, send } = await bound({ serviceType: 'CMT' });
    const { ids } = await send({ from: 'Plant' });
    const message = { id: 'm1', to: PHONE, from: 'Plant', providerIds: ids };
    const { status, doneAt, error } = await adapter.queries.status({}, message);
    assert.deepEqual([status, doneAt, error.providerCode], ['undelivered', '2026-03-14T09:27:00.000Z', '11']);
    await adapter.cancel(message, {});
    await until(() => smsc.requests.length === 2);
    const source = { message_id: ids[0], source_addr_ton: 5, source_addr_npi: 0, source_addr: 'Plant' };
    const destination = { dest_addr_ton: 1, dest_addr_npi: 1, destination_addr: '34600000010' };
    assert.deepEqual(smsc.requests, [
      { command: 'query_sm', ...source },
      { command: 'cancel_sm', service_type: 'CMT', ...source, ...destination },
    ]);
  });

  it('is told of a wrong password', async () => {
    await assert.rejects(client(await server({}, PerlSmsc), { password: 'wrong' }).adapter.test(), { code: 'auth' });
  });
});
