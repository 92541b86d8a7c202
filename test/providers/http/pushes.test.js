const assert = require('node:assert/strict');
const { GATEWAYS } = require('../../support/gateway-apis');
const EXAMPLES = require('./fixtures/wire.json');
const { CustomBench, http } = require('./harness');

const PHONE = '+34600000010';
const RULES = {
  reportFields: 'status=state\nid=ours\nproviderId=theirs\nerror=why',
  reportMap: 'ok = delivered; late = expired; wait = pending',
  inboundFields: 'from=from\ntext=text\nkey=id\ncharset=charset',
};

describe('Custom HTTP: webhook calls', () => {
  const bench = new CustomBench();
  const json = (endpoint, body, query) => bench.read(endpoint, { body: JSON.stringify(body), query });
  beforeEach(() => bench.open(RULES));

  for (const { name, preset, endpoint, event, ...call } of EXAMPLES.filter((example) => example.event)) {
    it(`reads ${name}`, () => {
      bench.open({ preset, fields: '', ...GATEWAYS[preset]?.settings });
      const [read] = bench.read(endpoint, call);
      assert.deepEqual(read, { ...read, ...event });
    });
  }

  it('reads a report from a query, a form, JSON or XML', () => {
    for (const call of [
      { query: 'state=OK&theirs=7' },
      { body: 'state=ok&theirs=7' },
      { body: '{"state":"Ok"}', query: 'theirs=7' },
      { body: '<dlr><state>ok</state><theirs>7</theirs></dlr>' },
    ]) {
      assert.deepEqual(bench.read('dlr', call), [{ type: 'report', providerId: '7', status: 'delivered' }]);
    }
    const [{ error }] = json('dlr', { state: 'late', theirs: 7, why: 'Phone off' });
    assert.deepEqual([error.code, error.providerCode], ['expired', 'late']);
    assert.match(error.message, /Phone off/);
  });

  it("matches by the URL's ref first, but never a whole list by it", () => {
    assert.equal(json('dlr', [{ state: 'ok', ours: 'm2' }], 'ref=m1')[0].id, 'm1');
    assert.equal(bench.read('dlr', { body: 'state=ok&ours=m2&ref=theirs' })[0].id, 'm2');
    const events = json('dlr', [{ state: 'ok', ours: 'm2' }, { state: 'ok' }, { ours: 'm3' }], 'ref=m1&state=ok');
    assert.deepEqual(events, [{ type: 'report', id: 'm2', status: 'delivered' }]);
    assert.match(bench.warnings[0], /Passed over 2 of 3 events/);
  });

  it('logs what it cannot use, with what to change, and refuses only a broken body', () => {
    assert.deepEqual(json('dlr', { state: 'not ok', theirs: 7 }), []);
    assert.deepEqual(json('dlr', { status: 'ok', theirs: 7 }), []);
    assert.deepEqual(json('mo', { from: PHONE, picture: [] }), []);
    assert.match(bench.warnings[0], /"not ok" is not in "reportMap"/);
    assert.match(bench.warnings[1], /no status where "reportFields" says. Its fields are: status, theirs/);
    assert.match(bench.warnings[2], /no text where "inboundFields" says/);
    assert.throws(() => bench.read('mo', { body: '{"from":' }), /not valid JSON/);
    bench.open();
    assert.deepEqual(json('mo', { from: PHONE, text: 'OK' }), []);
    assert.match(bench.warnings[0], /Fill in "inboundFields"/);
  });

  it('tells replies from reports by the condition, at either URL', () => {
    bench.open({ ...RULES, inboundFields: `${RULES.inboundFields}\nif = event.type = sms:IN` });
    const common = { from: PHONE, text: 'OK', state: 'ok', theirs: 7 };
    const list = ['sms:in', 'sms:out'].map((type) => ({ ...common, event: { type } }));
    for (const endpoint of ['dlr', 'mo']) {
      assert.deepEqual(
        json(endpoint, list).map(({ type }) => type),
        ['inbound', 'report'],
      );
    }
  });

  it('keeps a reply as it is, also with no text or no sender, and in the charset that is named', () => {
    const replyTo = (query) => bench.read('mo', { query }).map(({ from, text }) => [from, text])[0];
    assert.deepEqual(replyTo('from=0034600000010&text=+a++b%0A'), [PHONE, ' a  b\n']);
    assert.deepEqual(replyTo('from=&text='), ['', '']);
    assert.deepEqual(replyTo('from=Bank&text=caf%E9'), ['Bank', 'café']);
    assert.deepEqual(replyTo('from=Bank&text=%04%16%00+&charset=UTF-16BE'), ['Bank', 'Ж ']);
    assert.deepEqual(replyTo('from=Bank&text=%C6&charset=windows-1251'), ['Bank', 'Ж']);
  });

  it('gives a repeat the same key, and a second OK from the Android app another', () => {
    bench.open({ preset: 'android', fields: '' });
    const keyAt = (receivedAt) => {
      const payload = { messageId: 'from-the-content', sender: PHONE, message: 'OK', receivedAt };
      return json('mo', { event: 'sms:received', payload })[0].key;
    };
    assert.equal(keyAt('09:00'), keyAt('09:00'));
    assert.notEqual(keyAt('09:00'), keyAt('09:05'));
  });

  it('counts the delivered parts that a gateway reports under one id', () => {
    const reportFields = `${RULES.reportFields}\npart=at`;
    bench.open({ ...RULES, reportFields });
    const read = (fields) => json('dlr', { state: 'ok', ...fields }).map(({ id, status }) => `${id} ${status}`)[0];
    assert.deepEqual(
      [1, 1, undefined, 2, 3, 3].map((at) => read({ ours: 'm7-3-parts', at })),
      ['m7 pending', 'm7 pending', 'm7 pending', 'm7 pending', 'm7 delivered', 'm7 delivered'],
    );
    assert.equal(read({ ours: 'm8' }), 'm8 delivered');
    assert.equal(read({ ours: 'm9-2-parts', state: 'late' }), 'm9 expired');
    assert.equal(read({ theirs: 7, at: 1 }), 'undefined pending');
    assert.throws(() => bench.open({ ...RULES, reportFields: reportFields.replace('id=ours', '') }), /by our id/);
  });

  it('keeps the bytes of a reply that could not be decoded', () => {
    const query = 'from=Bank&text=%C3%A9%C3%A9%C3';
    const [{ text, raw }] = bench.adapter.readPush({ endpoint: 'mo', query, contentType: '', body: Buffer.alloc(0) });
    assert.deepEqual([text, raw.callHex], ['éé\ufffd', Buffer.from(query).toString('hex')]);
  });

  it("decodes the presets' statuses", () => {
    const [table] = http.codeTables;
    assert.deepEqual(
      [16, 'SMS:Delivered', 'delivery_unconfirmed', 'Dispatched', 'other'].map((code) => table.byCode(code)?.status),
      ['rejected', 'delivered', 'unknown', 'pending', undefined],
    );
  });
});
