const assert = require('node:assert/strict');
const { until } = require('../support/wait');
const { A, B, C } = require('./send-input-bench');

/** The part of send-input.test.js about what leaves the node. It shares that file's Node-RED. */
module.exports = function describeOutputs(bench, plain) {
  const { node, send, sendOne, assertFails } = bench;

  async function assertUnchanged(properties) {
    const results = await send(plain, `{ to: ['${A}', 'Ada'], payload: 'Hi', ${properties} }`);
    assert.deepEqual(results.map(({ output }) => output).sort(), [1, 2]);
    for (const { left, entered } of results) assert.equal(left, entered);
  }

  describe('the message that leaves', () => {
    it('has the record in msg.sms, in place of any that it came with', async () => {
      const { id, queuedAt, sentAt, ...sms } = await sendOne(plain, { to: A, payload: 'Hi', sms: { old: true } });
      assert.deepEqual(sms, {
        ...{ to: A, text: 'Hi', encoding: 'gsm7', parts: 1, status: 'accepted', final: false },
        ...{ provider: 'sandbox', providerId: id, attempts: 1, maybeDuplicate: false },
        ...{ simulated: true, raw: { simulated: true } },
      });
      for (const time of [queuedAt, sentAt]) assert.equal(new Date(time).toISOString(), time);
    });

    const PROPERTIES = {
      'plain data': `topic: 'a\\0\\ud83d', parts: { index: 0, list: [null, 1.5] }, smsOptions: { ref: 1 }`,
      'Buffers and Dates': `bytes: Buffer.from([0, 255]), at: new Date(0), deep: [{ at: new Date(1) }]`,
      'what JSON cannot hold': `big: 1n, symbol: Symbol('s'), map: new Map([[1, 2]]), nan: [NaN], call() {}`,
      'a circular value': `loop: ((loop) => Object.assign(loop, { loop, again: loop }))({})`,
      'a very deep value': `deep: Array.from({ length: 1e5 }).reduce((inner) => ({ inner }), {})`,
      'more than 64 KiB': `text: 'x'.repeat(5e6), image: Buffer.alloc(5e6), a: 'a'.repeat(4e4), b: 'b'.repeat(4e4)`,
      'a toJSON that throws': `odd: { toJSON() { throw new Error('No'); } }`,
      'a getter that throws': `odd: { get value() { throw new Error('No'); } }`,
    };
    for (const [what, properties] of Object.entries(PROPERTIES))
      it(`keeps ${what}, on both outputs`, () => assertUnchanged(properties));

    bench.add(
      { id: 'request', type: 'http in', url: '/text', method: 'post', wires: [['by-http']] },
      { id: 'by-http', type: 'sms-send', provider: 'plain', wires: [['answer'], ['answer']] },
      {
        id: 'answer',
        type: 'function',
        func: 'msg.payload = `${msg.req.query.n} ${msg.sms.status}`; return msg;',
        wires: [['response']],
      },
      { id: 'response', type: 'http response' },
    );
    it('can still answer its HTTP request', async () => {
      const post = async (to, n) => (await bench.red.request('POST', `text?n=${n}`, { to, text: 'Hi' })).body;
      assert.deepEqual(await Promise.all([A, 'Ada', B].map(post)), ['0 accepted', '1 rejected', '2 accepted']);
    });
  });

  describe('done', () => {
    it('is called once per input, whatever became of its recipients', async () => {
      const inputs = [];
      for (const to of [[A, B, 'Ada'], 'Ada', A]) inputs.push(await bench.give(plain, { to, payload: 'Hi' }));
      await until(() => inputs.every((at) => at('done').length > 0 && at('results').length > 0));
      assert.deepEqual(
        inputs.map((at) => at('done').length),
        [1, 1, 1],
      );
    });
  });

  describe('odd values where the node reads', () => {
    const template = node({ to: A, text: 'Is {{payload.value}}.', textType: 'str' });
    const throwing = (name) => `{ get ${name}() { throw new Error('Sensor gone'); } }`;

    it('fail the message with the cause', async () => {
      await assertFails(plain, `{ to: Symbol('s'), payload: 'Hi' }`, 'invalid_recipient', /not a phone number/);
      await assertFails(plain, `{ to: '${A}', payload: ${throwing('text')} }`, 'invalid_text', /Sensor gone/);
    });

    it('leave a blank in a template', async () => {
      for (const payload of [throwing('value'), '{ value() {} }'])
        assert.equal((await sendOne(template, `{ payload: ${payload} }`)).text, 'Is .');
    });

    it('are written as JSON where they lead back to themselves', async () => {
      const circular = '((value) => Object.assign(value, { value }))({ n: 12n })';
      assert.equal((await sendOne(template, `{ payload: ${circular} }`)).text, 'Is {"n":12,"value":"[Circular]"}.');
    });
  });

  describe('output 2', () => {
    const unwired = node({ wires: [['out1'], []] });
    it('raises a catchable error while it is unwired', async () => {
      const at = await bench.give(unwired, { to: ['Ada', A], payload: 'Hi' });
      await until(() => ['caught', 'results', 'done'].every((probe) => at(probe).length > 0));
      const [{ error, sms }, ...more] = at('caught');
      assert.deepEqual([error.code, sms.to, more], ['invalid_recipient', 'Ada', []]);
      assert.match(error.message, /"Ada" is not a phone number/);
    });

    const list = `${A}, ${B}, ${A}, ${C}`;
    const rows = [A, B, C].map((to) => ({ to, text: `For ${to}` }));
    const chain = (first, second) => node({ ...first, encoding: 'binary', wires: [[], [node(second)]] });
    const CHAINS = {
      'msg.to': [chain({}, {}), { to: list, payload: 'Hi' }],
      'a list in both nodes': [chain({ to: list }, { to: list }), { payload: 'Hi' }],
      rows: [chain({}, {}), { payload: rows }],
      'a list in the first node only': [chain({ to: list }, {}), { payload: 'Hi' }],
    };
    for (const [source, [first, msg]] of Object.entries(CHAINS)) {
      it(`feeds a second send node one recipient at a time, from ${source}`, async () => {
        const results = await send(first, msg);
        assert.deepEqual(
          results.map(({ output, sms }) => `${output} ${sms.to}`),
          [A, B, C].map((to) => `1 ${to}`),
        );
      });
    }

    const toOperator = chain({}, { to: '22333' });
    it("sends only its own row's text when the second node names another recipient", async () => {
      const results = await send(toOperator, { payload: [{}, ...rows] });
      assert.deepEqual(
        results.map(({ sms }) => [sms.to, sms.text]),
        rows.map(({ text }) => ['22333', text]),
      );
    });
  });
};
