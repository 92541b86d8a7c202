const assert = require('node:assert/strict');
const fc = require('fast-check');
const { joinParts } = require('../../../dist/src/sms/charset');
const { frame } = require('../../support/smsc-wire');
const { until } = require('../../support/wait');
const { like, PHONE, useRig } = require('./rig');

const hex = (digits) => Buffer.from(digits, 'hex');

describe('SMPP: inbound messages', () => {
  const { bound } = useRig();

  async function eventsOf({ smsc, events }, deliveries) {
    const before = events.length;
    for (const fields of deliveries) smsc.deliver({ from: PHONE, ...fields });
    await until(() => smsc.unacknowledged.length === 0);
    return events.slice(before);
  }

  it('acknowledges only once the message is stored, and asks for it again when it cannot be', async () => {
    const { smsc, context, warnings, send } = await bound();
    const calls = [];
    context.receive = (events) => new Promise((resolve, reject) => calls.push({ events, resolve, reject }));
    const [delivery] = smsc.inbound({ from: PHONE, to: '2255', text: 'Pump on' });
    await until(() => calls[0]);
    await send();
    assert.deepEqual(delivery.statuses, []);
    for (const attempt of [0, 1]) (await until(() => calls[attempt])).reject(new Error('The disk is full'));
    (await until(() => calls[2])).resolve();
    await until(() => delivery.acknowledged);
    assert.deepEqual(delivery.statuses, [0x64, 0x64, 0]);
    assert.deepEqual(...like(calls[2].events[0], { type: 'inbound', from: PHONE, to: '2255', text: 'Pump on' }));
    assert.deepEqual(warnings, ['The SMSC is asked to deliver again later: The disk is full']);
  });

  it('reads each data_coding', async () => {
    const cases = [
      [[0, 0x10, 0x13, 0x0c, 0x90, 0xc8, 0xd8, 0xf0, 0xf3], '6100621100', 'a@b_@'],
      [[1], '6140625f', 'a@b_'],
      [[3], '43e1', 'Cá'],
      [[6], 'b6', 'Ж'],
      [[7], 'e0', 'א'],
      [[8, 0x18, 0x19, 0xe0], '0416d83dde00', 'Ж😀'],
      [[2, 4, 5, 0x0d, 0x14, 0x20, 0xf5], '00ff', '00ff', 'binary'],
      [[0], '', ''],
    ].flatMap(([codings, ...rest]) => codings.map((coding) => [coding, ...rest]));
    const events = await eventsOf(
      await bound(),
      cases.map(([dataCoding, data]) => ({ dataCoding, data: hex(data) })),
    );
    assert.deepEqual(
      events.map(({ text, encoding }) => [text, encoding]),
      cases.map(([, , text, encoding]) => [text, encoding]),
    );
  });

  it('reads data_coding 0 as the setting says', async () => {
    for (const [defaultAlphabet, data, text] of [
      ['latin1', '40e95f', '@é_'],
      ['packed', 'e8329bfd4697d9ec37', 'hellohello'],
    ]) {
      assert.equal((await eventsOf(await bound({ defaultAlphabet }), [{ data: hex(data) }]))[0].text, text);
    }
  });

  it('reads a text by the national tables that its header names, also in parts', async () => {
    const [whole, asAscii, ...parts] = await eventsOf(await bound(), [
      { esmClass: 0x40, data: hex('06240101250101' + '4b61700720611b63076b') },
      { esmClass: 0x40, dataCoding: 1, data: hex('03240102' + '1b6f') },
      { esmClass: 0x40, data: hex('080003070201240101' + '611b') },
      { esmClass: 0x40, data: hex('080003070202240101' + '63') },
    ]);
    assert.deepEqual([whole.text, asAscii.text, joinParts(parts)], ['Kapı açık', 'ó', 'aç']);
  });

  it('adds a plus only to numbers that are known to be international', async () => {
    const senders = [
      [1, '0034600000010'],
      [0, '34600000010'],
      [2, '600000010'],
      [0, '600000010'],
      [1, '2255'],
      [5, 'Café'],
    ].map(([fromTon, from]) => ({ fromTon, from }));
    const read = async (country) => (await eventsOf(await bound({ country }), senders)).map(({ from }) => from);
    assert.deepEqual(await read(''), [PHONE, PHONE, '600000010', '600000010', '2255', 'Café']);
    assert.deepEqual(await read('ES'), [PHONE, PHONE, PHONE, PHONE, '2255', 'Café']);
    const french = await eventsOf(await bound({ country: 'DE' }), [{ fromTon: 0, from: '33612345678' }]);
    assert.equal(french[0].from, '+33612345678');
  });

  for (const defaultAlphabet of ['gsm7', 'packed']) {
    it(`gives parts that join to the whole text, by every method, from a ${defaultAlphabet} server`, async () => {
      const { smsc, context } = await bound({}, { defaultAlphabet });
      const text = fc
        .constantFrom('a€@{é', 'a😀Ж')
        .chain((all) => fc.string({ unit: fc.constantFrom(...all), maxLength: 400, size: 'max' }));
      const property = fc.asyncProperty(
        text,
        fc.constantFrom('udh', 'udh16', 'sar', 'payload'),
        async (sent, method) => {
          const events = [];
          await new Promise((resolve) => {
            context.receive = async ([event]) => events.push(event) === length && resolve();
            const { length } = smsc.inbound({ from: PHONE, text: sent, method });
          });
          assert.equal(events.length > 1 ? joinParts(events.reverse()) : events[0].text, sent);
          if (events.length > 1)
            assert.equal(new Set(events.map(({ reference, total }) => `${reference}/${total}`)).size, 1);
        },
      );
      await fc.assert(property, { numRuns: 100 });
    });
  }

  it('copes with odd headers', async () => {
    const [ports, apart, overrun, ...single] = await eventsOf(
      await bound(),
      [
        { data: hex('0b05040b8423f000030702016869') },
        { data: hex('050003070202'), tlvs: [[0x0424, 'hi']] },
        { data: 'hi' },
        ...['0000', '0200', '0203', '0101'].map((position) => ({ data: hex(`05000307${position}6869`) })),
      ].map((fields) => ({ esmClass: 0x40, ...fields })),
    );
    assert.deepEqual(...like(ports, { type: 'part', reference: 7, total: 2, number: 1, charset: 'gsm7', hex: '6869' }));
    assert.deepEqual(...like(apart, { type: 'part', number: 2, hex: '6869' }));
    for (const event of [overrun, ...single]) assert.deepEqual(...like(event, { type: 'inbound', text: 'hi' }));
  });

  it('keeps every header out of the text, and finds the position beside any other element', async () => {
    const [shift, wide, twice, bySar, nameless] = await eventsOf(
      await bound(),
      [
        { data: hex('032401024f4b') },
        { data: hex('09240102080401070201004f'), dataCoding: 8 },
        { data: hex('050003070202'), tlvs: [[0x0424, hex('0500030702024f4b')]] },
        {
          data: hex('032401024f4b'),
          tlvs: [
            [0x020c, [0, 9]],
            [0x020e, [2]],
            [0x020f, [1]],
          ],
        },
        { data: hex('004f4b'), from: '' },
      ].map((fields) => ({ esmClass: 0x40, ...fields })),
    );
    assert.deepEqual(...like(shift, { type: 'inbound', text: 'OK', automatic: undefined }));
    assert.deepEqual(...like(wide, { type: 'part', reference: 0x107, number: 1, charset: 'ucs2', hex: '004f' }));
    assert.deepEqual(...like(twice, { type: 'part', reference: 7, number: 2, hex: '4f4b' }));
    assert.deepEqual(...like(bySar, { type: 'part', reference: 9, number: 1, hex: '4f4b' }));
    assert.deepEqual(...like(nameless, { type: 'inbound', from: '', text: 'OK' }));
  });

  it('finds a header that is not marked, but takes no text or binary data for one', async () => {
    const data = hex('0500030702014f4b');
    const [part, binary, text] = await eventsOf(await bound(), [
      { data },
      { data, dataCoding: 4 },
      { data: '\x04 un allarme' },
    ]);
    assert.deepEqual(...like(part, { type: 'part', reference: 7, total: 2, number: 1, hex: '4f4b' }));
    assert.deepEqual([binary.text, text.text], [data.toString('hex'), 'è un allarme']);
  });

  it('keeps the bytes in raw where the text loses any', async () => {
    const lossy = [
      { data: hex('617272ea74') },
      { data: hex('03240102731b69'), esmClass: 0x40 },
      { data: hex('4f4b1b') },
      { data: hex('004f00'), dataCoding: 8 },
      { data: hex('d83d004f'), dataCoding: 8 },
      { data: hex('bf'), dataCoding: 7 },
    ];
    const events = await eventsOf(await bound(), [
      ...lossy,
      { data: hex('001b65') },
      { data: hex('ea'), dataCoding: 3 },
    ]);
    assert.equal(events[0].text, 'arrêt');
    assert.deepEqual(
      events.map(({ raw }) => raw.short_message?.hex),
      [...lossy.map(({ data }) => data.toString('hex')), undefined, undefined],
    );
  });

  it("marks a machine's notice as automatic, and a person's message not", async () => {
    const notices = [
      { esmClass: 0x10 },
      { esmClass: 0x18 },
      { protocolId: 0x40 },
      { protocolId: 0x7f },
      { dataCoding: 0xc8 },
      { tlvs: [[0x0030, [0x80]]] },
      { tlvs: [[0x0427, [5]]] },
      { esmClass: 0x40, data: hex('07240102010200014f4b') },
    ];
    const typed = [
      { esmClass: 0x83 },
      { dataCoding: 0xf0 },
      {
        tlvs: [
          [0x001e, [0]],
          [0x0427, [0]],
        ],
      },
    ];
    const events = await eventsOf(
      await bound(),
      [...notices, ...typed].map((fields) => ({ data: 'OK', ...fields })),
    );
    assert.deepEqual(
      events.map(({ text, automatic }) => [text, automatic]),
      [...notices.map(() => ['OK', true]), ...typed.map(() => ['OK', undefined])],
    );
  });

  it('answers every request, and goes on hearing after those it cannot read', async () => {
    const rig = await bound();
    rig.smsc.write(frame(0x15, 0, 0xfffffffe));
    rig.smsc.write(frame(0x7777, 0, 901, hex('0102')));
    rig.smsc.write(frame(0x05, 0, 902, hex('00010133')));
    rig.smsc.write(frame(0x102, 0, 903));
    rig.smsc.write(frame(0x80000004, 0, 904, hex('3100')));
    rig.smsc.write(frame(0x80000000, 3, 0));
    assert.equal((await eventsOf(rig, [{ data: 'still here' }]))[0].text, 'still here');
    assert.deepEqual(rig.smsc.responses, [
      { id: 0x80000015, status: 0, sequence: 0xfffffffe },
      { id: 0x80000000, status: 0x03, sequence: 901 },
      { id: 0x80000005, status: 0x65, sequence: 902 },
    ]);
    assert.match(rig.warnings.join(), /Refused a deliver_sm from "3"/);
    assert.deepEqual(rig.states(), ['connecting', 'up']);
  });

  for (const bytes of ['00000000', '00000004', '485454502f312e31']) {
    it(`binds again when the stream is out of step (${bytes})`, async () => {
      const rig = await bound();
      rig.smsc.write(hex(bytes));
      assert.equal((await eventsOf(rig, [{ data: 'again' }]))[0].text, 'again');
      assert.match(rig.health[2].error.message, /not SMPP/);
    });
  }

  it('survives well-framed PDUs with any content', async () => {
    const { smsc, adapter, send, states, warnings } = await bound({ textReceipts: true });
    adapter.link.onPdu(JSON.stringify);
    const byte = fc.oneof(fc.constantFrom(0, 0, 1, 4, 8, 0x40), fc.nat(255));
    const id = fc.oneof(
      fc.constantFrom(0x05, 0x05, 0x103, 0x102, 0x21, 0x80000021),
      fc.integer({ min: 7, max: 0x120 }),
    );
    const pdus = fc.sample(fc.tuple(id, fc.array(byte, { maxLength: 120, size: 'max' })), 3000);
    pdus.forEach(([command, body], index) => smsc.write(frame(command, 0, index, Buffer.from(body))));
    assert.equal((await send()).kind, 'accepted');
    const deliveries = pdus.filter(([command]) => command === 0x05).length;
    await until(() => smsc.responses.filter((response) => response.id === 0x80000005).length === deliveries);
    assert.deepEqual(states(), ['connecting', 'up']);
    assert.deepEqual(
      warnings.filter((warning) => !warning.startsWith('Refused a')),
      [],
    );
  });
});
