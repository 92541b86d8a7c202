const assert = require('node:assert/strict');
const fc = require('fast-check');
const { outbound } = require('../../support/adapter-harness');
const { like, PHONE, THREE_PARTS, useRig } = require('./rig');

describe('SMPP: what is sent', () => {
  const { bound, client, server } = useRig();

  it('sends GSM text unpacked under data_coding 0, and asks for a receipt', async () => {
    const { smsc, send } = await bound();
    const outcome = await send({ text: 'a@b_$ €', from: 'Plant' });
    const [submit] = smsc.submits;
    assert.deepEqual(outcome, { kind: 'accepted', ids: [submit.id] });
    assert.equal(submit.short_message.toString('hex'), '6100621102201b65');
    assert.deepEqual(
      ...like(submit, { data_coding: 0, esm_class: 0, registered_delivery: 1, destination_addr: '34600000010' }),
    );
  });

  for (const [encoding, text, coding, hex] of [
    ['auto', 'Ж😀', 8, '0416d83dde00'],
    ['latin1', 'á@', 3, 'e140'],
    ['binary', '00ff1b', 4, '00ff1b'],
  ]) {
    it(`writes ${text} with data_coding ${coding}`, async () => {
      const { smsc, send } = await bound();
      await send({ text, encoding });
      assert.deepEqual([smsc.submits[0].data_coding, smsc.submits[0].short_message.toString('hex')], [coding, hex]);
    });
  }

  it('gives each kind of address its TON and NPI, unless they are overridden', async () => {
    const { smsc, send } = await bound();
    for (const from of ['+41793026727', 'Plant 3', '2255', '0793026727', undefined]) await send({ from, to: '7726' });
    assert.deepEqual(
      smsc.submits.map((each) => [each.source_addr, each.source_addr_ton, each.source_addr_npi].join()),
      ['41793026727,1,1', 'Plant 3,5,0', '2255,3,0', '0793026727,0,1', ',0,0'],
    );
    assert.deepEqual(...like(smsc.submits[0], { dest_addr_ton: 3, dest_addr_npi: 0 }));

    const other = await bound({ sourceTon: 6, sourceNpi: 9, destTon: 0, destNpi: 0, serviceType: 'CMT' });
    await other.send({ from: '2255' });
    const expected = {
      source_addr_ton: 6,
      source_addr_npi: 9,
      dest_addr_ton: 0,
      dest_addr_npi: 0,
      service_type: 'CMT',
    };
    assert.deepEqual(...like(other.smsc.submits[0], expected));
  });

  it("writes national digits under the national type, for numbers of the provider's country alone", async () => {
    const addressesOf = (submit) =>
      [submit.source_addr_ton, submit.source_addr, submit.dest_addr_ton, submit.destination_addr].join();
    const { smsc, send } = await bound({ country: 'GB', sourceTon: 2, destTon: 2 });
    await send({ from: '+447400123400', to: '+447400123456' });
    await send({ from: '+41793026727', to: PHONE });
    assert.deepEqual(smsc.submits.map(addressesOf), ['2,7400123400,2,7400123456', '1,41793026727,1,34600000010']);

    const italy = await bound({ country: 'IT' });
    await italy.send({ to: '+390212345678', params: { dest_addr_ton: 2 } });
    await italy.adapter.link.submit({ destination_addr: '+393123456789', dest_addr_ton: 2 });
    assert.deepEqual(italy.smsc.submits.map(addressesOf), ['0,,2,0212345678', '0,,2,3123456789']);
  });

  for (const longMessages of ['udh', 'udh16', 'sar', 'payload']) {
    for (const defaultAlphabet of ['gsm7', 'packed', 'latin1', 'ascii']) {
      it(`carries any text whole by ${longMessages} to a ${defaultAlphabet} server`, async () => {
        const { smsc, send } = await bound({ longMessages }, { defaultAlphabet });
        const of = (characters) =>
          fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength: 500, size: 'max' });
        const message = fc.oneof(
          of('ab @_$\n[\\').map((text) => ({ text })),
          of('aé€{Δ@').map((text) => ({ text })),
          of('aЖ😀á').map((text) => ({ text })),
          of('aáÿ`').map((text) => ({ text, encoding: 'latin1' })),
          of(['00', 'ff', '1b']).map((text) => ({ text, encoding: 'binary' })),
        );
        const property = fc.asyncProperty(message, async (given) => {
          const outcome = await send(given);
          assert.equal(outcome.kind, 'accepted', smsc.violations.join());
          assert.deepEqual(...like(smsc.messages.at(-1), { text: given.text, providerIds: outcome.ids }));
        });
        await fc.assert(property, { numRuns: 60 });
      });
    }
  }

  it('marks the parts of a long message as each method demands', async () => {
    const parts = async (longMessages) => {
      const { smsc, send } = await bound({ longMessages });
      return { outcome: await send({ text: THREE_PARTS }), submits: smsc.submits };
    };
    const starts = ({ submits }, length) => submits.map((each) => each.short_message.toString('hex', 0, length)).join();
    assert.match(starts(await parts('udh'), 6), /^050003(..)0301,050003\1(0302),050003\1(0303)$/);
    assert.match(starts(await parts('udh16'), 7), /^060804(....)0301,060804\1(0302),060804\1(0303)$/);

    const sar = await parts('sar');
    assert.deepEqual(
      sar.submits.map(({ esm_class, tlvs }) => [esm_class, tlvs[0x020e], tlvs[0x020f]].join()),
      ['0,03,01', '0,03,02', '0,03,03'],
    );
    const payload = await parts('payload');
    assert.deepEqual(payload.outcome, { kind: 'accepted', ids: [payload.submits[0].id], parts: 3 });
  });

  it('gives successive long messages different references', async () => {
    const { smsc, send } = await bound();
    await Promise.all([send({ text: THREE_PARTS }), send({ text: THREE_PARTS })]);
    assert.equal(new Set(smsc.submits.map(({ position }) => position[0])).size, 2);
  });

  it('reports the parts billed when its settings need more than were counted', async () => {
    const wide = await bound({ longMessages: 'udh16' });
    assert.equal((await wide.send({ text: 'a'.repeat(306) })).parts, 3);
    const latin = await bound({}, { defaultAlphabet: 'latin1' });
    assert.equal((await latin.send({ text: `${'a'.repeat(100)}€` })).parts, 2);
    assert.equal(latin.smsc.submits[0].data_coding, 8);
  });

  for (const [flashCoding, codings, subunit] of [
    ['0x10', [0x10, 0x18]],
    ['0xF0', [0xf0, 0x18]],
    ['subunit', [0, 8], '01'],
  ]) {
    it(`asks for flash by ${flashCoding}`, async () => {
      const { smsc, send } = await bound({ flashCoding });
      for (const text of ['@ once', 'Ж']) await send({ text, flash: true });
      assert.deepEqual(
        smsc.submits.map((each) => [each.data_coding, each.tlvs[5], each.text]),
        [
          [codings[0], subunit, '@ once'],
          [codings[1], subunit, 'Ж'],
        ],
      );
    });
  }

  it('writes schedule and validity times in either form', async () => {
    const relative = await bound();
    await relative.send({ validityMinutes: 90 });
    assert.deepEqual(
      ...like(relative.smsc.submits[0], { validity_period: '000000013000000R', schedule_delivery_time: '' }),
    );

    const absolute = await bound({ timeFormat: 'absolute' });
    await absolute.send({ sendAt: Date.UTC(2097, 0, 2, 3, 4, 5), validityMinutes: 60 });
    const expected = { schedule_delivery_time: '970102030405000+', validity_period: '970102040405000+' };
    assert.deepEqual(...like(absolute.smsc.submits[0], expected));
  });

  it('asks for interim receipts, or says that none will come', async () => {
    const all = await bound({ receipts: 'all' });
    await all.send();
    assert.equal(all.smsc.submits[0].registered_delivery, 0x11);
    const none = await bound({ receipts: 'none' });
    assert.equal((await none.send()).noReport, true);
    assert.equal(none.smsc.submits[0].registered_delivery, 0);
  });

  it("puts a message's own fields and TLVs on every part", async () => {
    const { smsc, send } = await bound();
    const tlvs = [
      { tag: '0x1400', hex: 'c0ffee' },
      { tag: 0x1401, value: 'entity' },
      { tag: 0x1402, value: 7, size: 2 },
    ];
    await send({ text: THREE_PARTS, params: { priority_flag: '2', esm_class: 3, user_message_reference: 513, tlvs } });
    assert.equal(smsc.submits.length, 3);
    for (const submit of smsc.submits) {
      const sent = { 0x0204: '0201', 0x1400: 'c0ffee', 0x1401: '656e74697479', 0x1402: '0007' };
      assert.deepEqual(...like(submit, { priority_flag: 2, esm_class: 0x43, tlvs: sent }));
    }
  });

  it('writes each integer TLV of SMPP 3.4 at its own width', async () => {
    const { smsc, send } = await bound();
    const widths = {
      1: `dest_addr_subunit dest_network_type dest_bearer_type source_addr_subunit source_network_type source_bearer_type
        source_telematics_id payload_type ms_msg_wait_facilities privacy_indicator user_response_code language_indicator
        callback_num_pres_ind number_of_messages set_dpf more_messages_to_send ussd_service_op display_time ms_validity
        its_reply_type`,
      2: 'dest_telematics_id user_message_reference source_port destination_port sms_signal its_session_info',
      4: 'qos_time_to_live',
    };
    for (const [width, names] of Object.entries(widths)) {
      for (const name of names.split(/\s+/)) {
        assert.equal((await send({ params: { [name]: 1 } })).kind, 'accepted', name);
        assert.deepEqual(Object.values(smsc.submits.at(-1).tlvs), ['1'.padStart(width * 2, '0')], name);
      }
    }
    await send({ params: { alert_on_message_delivery: true, ms_validity: { hex: '04010002' } } });
    assert.deepEqual(smsc.submits.at(-1).tlvs, { 0x130c: '', 0x1204: '04010002' });
  });

  it("puts the provider's TLVs on every part and raw submit, where the message has none of that tag", async () => {
    const tlvs = '0x1400 = 1101\r\n 5121=0xC0FFEE; source_port = 0x10\n\n0x1402 = a=b,c';
    const { smsc, adapter, send } = await bound({ tlvs });
    const usual = { 0x1400: '31313031', 0x1401: 'c0ffee', 0x020a: '0010', 0x1402: '613d622c63' };
    await send({ text: THREE_PARTS });
    await adapter.link.submit({ destination_addr: PHONE });
    await send({ params: { source_port: 1, tlvs: [{ tag: 0x1400, value: '7' }] } });
    assert.deepEqual(
      smsc.submits.map((submit) => submit.tlvs),
      [...Array(4).fill(usual), { ...usual, 0x020a: '0001', 0x1400: '37' }],
    );
  });

  it('refuses a TLV setting that it cannot read, naming the entry', async () => {
    const smsc = await server();
    for (const [tlvs, words] of [
      ['0x1400 1101', /"0x1400 1101" must be/],
      ['0x14000 = 1', /"0x14000 = 1" must be/],
      ['constructor = 1', /"constructor = 1" must be/],
      ['0x1400 = 0xabc', /0x1400.*pairs of hex digits/],
      ['0x1400 = é', /0x1400.*ASCII/],
      ['source_port = 65536', /source_port.*0 to 65535/],
      ['message_payload = hi', /message_payload is made for each message/],
      [`0x1400 = ${'a'.repeat(3000)}; 0x1401 = ${'a'.repeat(3000)}`, /more than 4000 bytes/],
    ]) {
      assert.throws(() => client(smsc, { tlvs }), { code: 'invalid_option', message: words });
    }
  });

  it('refuses what it cannot carry, naming the cause, and writes nothing', async () => {
    const { smsc, adapter, send } = await bound({ longMessages: 'udh16' });
    for (const [message, code, words] of [
      [{ from: 'Café' }, 'invalid_sender', /Café/],
      [{ flash: true, encoding: 'latin1' }, 'unsupported', /Latin-1/],
      [{ text: 'a'.repeat(153 * 255) }, 'too_long', /257 parts/],
      [{ params: { priority: 1 } }, 'invalid_option', /no field or TLV "priority"/],
      [{ params: { constructor: 1 } }, 'invalid_option', /no field or TLV/],
      [{ params: { priority_flag: 256 } }, 'invalid_option', /priority_flag.*0 to 255/],
      [{ params: { service_type: 'a\0b' } }, 'invalid_option', /service_type/],
      [{ params: { validity_period: '3600' } }, 'invalid_option', /16-character/],
      [{ params: { destination_addr: '1234' } }, 'invalid_option', /recipient/],
      [{ params: { tlvs: [{ tag: 0x1400, hex: 'abc' }] } }, 'invalid_option', /tlvs\[0\]/],
      [{ params: { tlvs: [{ tag: 0x1400, value: 1 }] } }, 'invalid_option', /size/],
      [{ text: THREE_PARTS, params: { esm_class: 0x40 } }, 'invalid_option', /one part/],
    ]) {
      const error = adapter.check(outbound(message));
      assert.equal(error?.code, code, JSON.stringify(message));
      assert.match(error.message, words);
      assert.deepEqual(await send(message), {
        kind: 'refused',
        error,
        scope: 'message',
        retry: false,
        failover: false,
        unwritten: true,
      });
    }
    assert.equal(adapter.check(outbound({ to: PHONE, from: 'Plant' })), undefined);
    assert.equal(smsc.submits.length, 0);
  });
});
