const assert = require('node:assert/strict');
const fc = require('fast-check');
const { joinParts } = require('../../../dist/src/sms/charset');
const { SmsError } = require('../../../dist/src/common/errors');
const { infobip } = require('../../../dist/src/providers/infobip');
const { outcomesOf, lookupResultsOf } = require('../../../dist/src/providers/infobip/answers');
const { complaintOf } = require('../../../dist/src/providers/infobip/complaints');
const { outbound } = require('../../support/adapter-harness');
const examples = require('./fixtures/wire.json');
const { offline, pushOf, withoutRaw } = require('./harness');

describe('Infobip pushes', () => {
  const { adapter } = offline();
  const read = (...call) => adapter.readPush(pushOf(...call));
  const readGet = (query) => withoutRaw(read('mo', '', `sender=34600000010&${query}`)[0]);
  const report = (rest) => ({ messageId: 'a', status: { groupName: 'DELIVERED', id: 5 }, ...rest });

  it('passes over a bad entry and keeps the rest', () => {
    const { adapter, warnings } = offline();
    const results = [null, report(), { messageId: 'b' }, report({ messageId: 'c', doneAt: 'soon', price: 7 })];
    assert.deepEqual(
      adapter.readPush(pushOf('dlr', { results })).map(({ id }) => id),
      ['a', 'c'],
    );
    assert.equal(warnings.length, 2);
  });

  it('refuses a call with nothing to read, but not an empty list', () => {
    assert.deepEqual(read('dlr', { results: [] }), []);
    assert.deepEqual(read('dlr', '<reportResponse><results/></reportResponse>'), []);
    for (const [endpoint, body, message] of [
      ['dlr', '', /empty/],
      ['dlr', '{"results":', /not valid JSON/],
      ['dlr', { hello: 1 }, /no "results"/],
      ['mo', { results: [report()] }, /no inbound SMS/],
      ['mo', '', /lacks a sender/],
      ['click', { messageId: 'a' }, /no click/],
    ]) {
      assert.throws(() => read(endpoint, body), { code: 'provider_error', message });
    }
  });

  it('takes a message of another channel, and logs it', () => {
    const { adapter, warnings } = offline();
    const mms = { messageId: 'a', from: '34600000010', message: [{ contentType: 'image/png', url: 'http://x/1' }] };
    const whatsApp = { messageId: 'b', from: '34600000010', integrationType: 'WHATSAPP', message: { text: 'OK' } };
    for (const entry of [mms, whatsApp]) assert.deepEqual(adapter.readPush(pushOf('mo', { results: [entry] })), []);
    assert.equal(warnings.filter((text) => /another channel.*34600000010/.test(text)).length, 2);
  });

  it('reads a message whose sender is withheld', () => {
    const calls = [read('mo', { results: [{ from: '', text: 'OK' }] }), read('mo', '', 'sender=&text=OK')];
    for (const [event] of calls) assert.deepEqual(withoutRaw(event), { type: 'inbound', from: '', text: 'OK' });
  });

  it('keeps the bytes of a call whose text cannot all be decoded', () => {
    const body = Buffer.from('{"results":[{"from":"1","text":"\xc3\xa9\xc3\xa9\xea"}]}', 'latin1');
    const [{ text, raw }] = read('mo', body);
    assert.deepEqual([text, raw.callHex], ['éé\ufffd', body.toString('hex')]);
  });

  it('reads all three XML list layouts', () => {
    const items = (name) =>
      ['a', 'b'].map((id) => `<${name}><messageId>${id}</messageId><status><id>5</id></status></${name}>`).join('');
    for (const list of [
      `<results>${items('result')}</results>`,
      `<results>${items('results')}</results>`,
      items('results'),
    ]) {
      assert.deepEqual(
        read('dlr', `<r>${list}</r>`).map(({ id, status }) => id + status),
        ['adelivered', 'bdelivered'],
      );
    }
  });

  it('reads a mark, Latin-1, UTF-16, CRLF and a bare 23-digit id like a clean body', () => {
    const id = '17724393001200000000002';
    const clean = { type: 'inbound', key: id, from: '+34600000010', text: 'Presión' };
    for (const body of [
      `{\n"results": [{"messageId": ${id},\n"from": 34600000010, "text": "Presión"}]}\n`,
      `<r>\n<results>\n<result><messageId>${id}</messageId>\n<from>34600000010</from><text>Presión</text></result></results></r>\n`,
      `messageid=${id}&sender=34600000010&text=Presión\n`,
    ]) {
      const spellings = [body, `\ufeff${body}`, body.replaceAll('\n', '\r\n'), Buffer.from(body, 'latin1')];
      if (!body.includes('&')) spellings.push(Buffer.from(`\ufeff${body}`, 'utf16le'));
      for (const spelling of spellings) assert.deepEqual(read('mo', spelling).map(withoutRaw), [clean]);
    }
  });

  it("reads times alike in any of the host's zones", () => {
    const times = ['09:15:03.480+0100', '09:15:03.480+01:00', '08:15:03.480Z', '08:15:03.480', '03:15:03.480-0500'];
    const results = times.map((time) => report({ sentAt: `2026-03-02T${time}`, doneAt: `2026-03-02T${time}` }));
    const zone = process.env.TZ;
    try {
      for (process.env.TZ of ['UTC', 'Asia/Kolkata', 'America/Los_Angeles']) {
        const found = new Set(read('dlr', { results }).flatMap(({ sentAt, doneAt }) => [sentAt, doneAt]));
        assert.deepEqual([...found], ['2026-03-02T08:15:03.480Z']);
      }
    } finally {
      if (zone === undefined) delete process.env.TZ;
      else process.env.TZ = zone;
    }
  });

  describe('by the GET template', () => {
    const texts = {
      'text=Presi%C3%B3n+%E2%82%AC+%3C%26%3E+%2B%7C&bin=+&datacoding=0': 'Presión € <&> +|',
      'text=Presi%F3n': 'Presión',
      'bin=4F4B001B65': 'OK@€',
      'text=+&bin=D83DDE000416&datacoding=8': '😀Ж',
      'text=&bin=0416&datacoding=24': 'Ж',
      'text=&bin=0416&datacoding=%datacoding%': 'Ж',
      'text=&bin=F3&datacoding=3': 'ó',
      'text=%text%&bin=4F4B': 'OK',
      'TEXT=OK&bin=%25bin%25': 'OK',
      'bin=0605040B8423F04F4B&esmclass=64': 'OK',
      'bin=0500030701014F4B&esmclass=64': 'OK',
      'bin=032401024F4B': 'OK',
      'bin=617272EA74&datacoding=0': 'arrêt',
      'text=+&bin=+': '',
    };
    for (const [query, text] of Object.entries(texts)) {
      it(`reads ${query}`, () => assert.deepEqual(readGet(query), { type: 'inbound', from: '+34600000010', text }));
    }

    it("reads the user's own parameter names, also where they are other placeholders' names", () => {
      const inboundTemplate =
        'https://example.com/mo?Src=%sender%&sender=%receiver%&body=%text%&dc=%datacoding%&output=xml';
      const { adapter } = offline({ inboundTemplate });
      const [event] = adapter.readPush(pushOf('mo', '', 'SRC=34600000010&sender=22333&body=OK&text=no&messageid=7'));
      assert.deepEqual(withoutRaw(event), { type: 'inbound', key: '7', from: '+34600000010', to: '22333', text: 'OK' });
      assert.throws(() => read('mo', '', 'src=34600000010&body=OK'), /GET template/);
      assert.throws(() => offline({ inboundTemplate: 'src, body' }), { code: 'invalid_option', message: /%sender%/ });
    });

    it('gives data as hex', () => {
      for (const coding of [4, 245]) {
        const { text, encoding } = readGet(`bin=01FF&datacoding=${coding}`);
        assert.deepEqual([text, encoding], ['01ff', 'binary']);
      }
    });

    it('gives the parts of a long message as bytes, so that a cut character comes out whole', () => {
      const parts = ['060804012C0202DE00', '060804012C0201D83D'].map((bin) =>
        readGet(`bin=${bin}&datacoding=8&esmclass=67`),
      );
      const second = {
        type: 'part',
        from: '+34600000010',
        reference: 300,
        total: 2,
        number: 2,
        charset: 'ucs2',
        hex: 'de00',
      };
      assert.deepEqual(parts[0], second);
      assert.equal(joinParts(parts), '😀');
      assert.equal(readGet('bin=0B05040B8423F000030703014F&esmclass=64').reference, 7);
    });

    it('believes only a time with an offset', () => {
      assert.equal(readGet('text=a&datetime=2026-03-02T09:15:00%2B0100').receivedAt, '2026-03-02T08:15:00.000Z');
      assert.equal(readGet('text=a&datetime=2026-03-02+09:15:00').receivedAt, undefined);
    });

    it('refuses damaged bytes', () => {
      assert.throws(() => readGet('bin=4F4'), /not hex/);
      assert.throws(() => readGet('bin=0900&esmclass=64'), /longer than the message/);
    });
  });

  describe('on arbitrary input', () => {
    const bodies = examples.map(({ body }) => body).filter(Boolean);
    const leavesOf = (value, path = []) => [
      path,
      ...(typeof value === 'object' ? Object.keys(value).flatMap((key) => leavesOf(value[key], [...path, key])) : []),
    ];
    /** An example with one value replaced, or a piece of its XML cut out. */
    const damaged = fc.tuple(fc.constantFrom(...bodies), fc.nat(), fc.jsonValue()).map(([body, at, value]) => {
      if (typeof body === 'string') return body.slice(0, at % body.length) + body.slice((at % body.length) + (at % 9));
      const paths = leavesOf(body).slice(1);
      const path = paths[at % paths.length];
      const copy = structuredClone(body);
      path.slice(0, -1).reduce((parent, key) => parent[key], copy)[path.at(-1)] = value;
      return JSON.stringify(copy);
    });
    const bytes = fc.uint8Array().map((array) => Buffer.from(array));
    const query = fc
      .tuple(bytes, fc.oneof(fc.nat(255), fc.string()), fc.nat(255), fc.string())
      .map(
        ([bin, coding, esm, rest]) =>
          `sender=1&bin=${bin.toString('hex')}&datacoding=${coding}&esmclass=${esm}&${rest}`,
      );

    function survives(parse) {
      try {
        parse();
      } catch (error) {
        assert.ok(error instanceof SmsError, error);
      }
    }

    it('a push throws nothing but SmsError', () => {
      const body = fc.oneof(damaged, damaged, fc.json(), bytes, fc.constant(''));
      const property = fc.property(body, query, (body, query) => {
        for (const endpoint of ['dlr', 'mo', 'click']) survives(() => read(endpoint, body, query));
      });
      fc.assert(property, { numRuns: 1500 });
    });

    it('an answer gives one outcome per message, and the code tables never throw', () => {
      const batch = [outbound({ id: 'alarm-79-a' }), outbound({ to: '+447700900101' })];
      const property = fc.property(fc.oneof(damaged, fc.json()), (text) => {
        complaintOf(text);
        for (const table of infobip.codeTables)
          assert.ok((table.byReport(text) ?? table.byCode(text))?.description !== '');
        if (!text.startsWith('{"')) return;
        assert.equal(outcomesOf(batch, JSON.parse(text)).filter(({ kind }) => kind).length, 2);
        survives(() => lookupResultsOf(['+447700900101'], JSON.parse(text)));
      });
      fc.assert(property, { numRuns: 1500 });
    });
  });
});
