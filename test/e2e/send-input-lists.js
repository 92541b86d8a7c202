const assert = require('node:assert/strict');
const { inspect } = require('node:util');
const { A, B, C } = require('./send-input-bench');

/** The part of send-input.test.js about lists. It shares that file's Node-RED. */
module.exports = function describeLists(bench) {
  const { node, send, sendOne } = bench;
  const outcomes = (results) => results.map(({ sms }) => `${sms.to} ${sms.error?.code ?? sms.text}`).sort();
  const hello = { text: 'Hola {{payload.nombre}}', textType: 'str' };
  const people = [
    { '\ufeffMóvil ': A, NOMBRE: 'Ada', from: 'ada@example.com' },
    { '\ufeffMóvil ': `${B}; ${C}`, NOMBRE: ' Bo ' },
  ];
  const greeted = [`${A} Hola Ada`, `${B} Hola Bo`, `${C} Hola Bo`];
  const PER_ROW = { msg: 'payload.Movil', jsonata: '$trim(payload.Movil)', str: '{{payload.movil}}' };

  describe('To and Text with rows in the payload', () => {
    for (const [toType, to] of Object.entries(PER_ROW)) {
      const id = node({ to, toType, ...hello });
      it(`read each row through ${toType}, however its headings were saved`, async () => {
        const payload = [...people, {}, { NOMBRE: 'Cy' }];
        assert.deepEqual(outcomes(await send(id, { payload })), [' invalid_recipient', ...greeted]);
      });
    }

    const spaced = node({ to: '{{payload.Número de móvil}}', text: '{{payload.first_name}}', textType: 'str' });
    it('find a heading of several words', async () => {
      assert.equal((await sendOne(spaced, { payload: [{ 'NUMERO DE MOVIL': A, 'First Name': 'Ada' }] })).text, 'Ada');
    });

    const computed = node({ text: '"Debes " & ($number(payload.euros) * 2)', textType: 'jsonata' });
    it('read a JSONata text for each row, which fails alone', async () => {
      const payload = [A, B, C].map((to, index) => ({ to, Euros: ['1', 'x', '3'][index] }));
      assert.deepEqual(outcomes(await send(computed, { payload })), [
        `${A} Debes 2`,
        `${B} invalid_text`,
        `${C} Debes 6`,
      ]);
    });

    const first = node({ to: 'payload[0].tel', toType: 'jsonata', text: '{{payload[1].tel}}', textType: 'str' });
    const counted = node({ to: 'payload.tel', toType: 'jsonata', text: '{{payload.length}} on call', textType: 'str' });
    const joined = node({ to: 'payload.tel', toType: 'jsonata', text: '$join(payload.tel)', textType: 'jsonata' });
    it('still read the list as a whole where they ask for that', async () => {
      const msg = { payload: [{ tel: A }, { tel: B }] };
      assert.deepEqual(outcomes(await send(first, msg)), [`${A} ${B}`]);
      assert.deepEqual(outcomes(await send(counted, msg)), [`${A} 2 on call`, `${B} 2 on call`]);
      assert.deepEqual(outcomes(await send(joined, msg)), [`${A} ${A}${B}`, `${B} ${A}${B}`]);
    });
  });

  describe('a list that would go out with blanks', () => {
    const rows = [A, B].map((to) => ({ to, name: 'Ada', note: '' }));
    const text = (source) => ({ text: source, textType: 'str' });
    const CASES = {
      'a column that it lacks': [
        text('Hi {{payload.nmae}}'),
        /column "nmae", which the list does not have.*"to", "name"/,
      ],
      'a column that JSONata lacks': [{ text: '"Hi " & payload.nmae', textType: 'jsonata' }, /column "nmae"/],
      'an empty column': [text('Hi {{payload.note}}'), /"note", which is empty in every row/],
      'a column without "payload."': [text('Hi {{Name}}'), /msg\.Name, which is not set.*write payload\.name/],
      'a To that names no column': [{ to: '{{payload.tel}}', ...text('Hi') }, /"To" names the column "tel"/],
      'recipients from elsewhere': [{ to: 'phones', toType: 'msg', ...text('Hi {{payload.name}}') }, /whose row/],
    };
    for (const [what, [properties, message]] of Object.entries(CASES)) {
      const id = node(properties);
      it(`fails whole, for ${what}`, async () => {
        const results = await send(id, { payload: rows, phones: [A, B] });
        assert.deepEqual(
          results.map(({ output, sms }) => [output, sms.attempts]),
          [
            [2, 0],
            [2, 0],
          ],
        );
        assert.match(results[1].sms.error.message, message);
      });
    }

    const own = node(text('Hi {{payload.name}}'));
    const team = node({ to: `${A}, ${B}`, ...text('Level {{payload.level}}') });
    it('is told from a single message that lacks a value, and from a few empty cells', async () => {
      assert.equal((await sendOne(own, { payload: { to: A } })).text, 'Hi ');
      assert.deepEqual(outcomes(await send(own, { payload: [rows[0], { to: B }] })), [`${A} Hi Ada`, `${B} Hi `]);
      for (const payload of [{}, [{ level: 1 }, { level: 2 }]])
        assert.deepEqual(outcomes(await send(team, { payload })), [`${A} Level `, `${B} Level `]);
    });
  });

  describe('listOutput: row', () => {
    const hi = { text: 'Hi', textType: 'str', listOutput: 'row' };
    const FORMS = {
      rows: [{}, (to) => ({ payload: Array.isArray(to) ? to.map((one) => ({ to: one })) : { to } })],
      'a row with several numbers': [{}, (to) => ({ payload: { To: to, n: 1 } })],
      'an array in msg.to': [{}, (to) => ({ to, payload: 1 })],
      'text in msg.to': [{}, (to) => ({ to: String(to) })],
      'a To property': [{ to: 'site.teams[0]', toType: 'msg' }, (to) => ({ site: { teams: [to, 'other'] } })],
      'numbers in the payload': [{ to: 'payload', toType: 'jsonata' }, (payload) => ({ payload })],
      'a placeholder': [{ to: '{{payload}}' }, (to) => ({ payload: String(to) })],
    };
    for (const [form, [properties, make]] of Object.entries(FORMS)) {
      const id = node({ ...hi, ...properties });
      it(`leaves each recipient's own where the list was, for ${form}`, async () => {
        const results = await send(id, make([A, 'Ada', B]));
        assert.equal(results.length, 3);
        for (const { sms, ticket, left } of results)
          assert.equal(left, inspect({ ...make(sms.to), _msgid: ticket }, { depth: 4, sorted: true }));
      });
    }

    const plain = node(hi);
    it('gives the row of a list of one, with its Dates and Buffers', async () => {
      const [{ left }] = await send(plain, `{ payload: [{ to: '${A}', at: new Date(0), sms: Buffer.from([1]) }] }`);
      assert.match(left, /payload: \{\s+at: 1970-01-01T00:00:00.000Z,\s+sms: <Buffer 01>/);
    });
  });

  for (const listOutput of ['row', 'whole']) {
    describe(`a second send node, after listOutput: ${listOutput}`, () => {
      const chain = (first, second) =>
        node({ ...first, listOutput, encoding: 'binary', wires: [[], [node({ ...second, listOutput })]] });

      for (const [toType, to] of Object.entries({ ...PER_ROW, jsonata: 'payload.Movil' })) {
        const id = chain({ to, toType, ...hello }, { to, toType, ...hello });
        it(`sends each row once, with a To of the type ${toType}`, async () => {
          assert.deepEqual(outcomes(await send(id, { payload: people })), greeted);
        });
      }

      const hi = { toType: 'jsonata', text: 'Hi', textType: 'str' };
      const skipping = chain({ ...hi, to: 'payload[tel].tel' }, { ...hi, to: 'payload.tel' });
      it('knows the list again when the first node passed over its rows without a number', async () => {
        const payload = [{ tel: A }, { name: 'Bo' }, { tel: C }];
        assert.deepEqual(outcomes(await send(skipping, { payload })), [`${A} Hi`, `${C} Hi`]);
      });

      const toOperator = chain({ to: PER_ROW.str, ...hello }, { to: '22333', ...hello });
      it("fills its text from the recipient's row when it names somebody else", async () => {
        const expected = ['Ada', 'Bo', 'Bo'].map((name) => `22333 Hola ${name}`);
        assert.deepEqual(outcomes(await send(toOperator, { payload: people })), expected);
      });

      const team = { to: `${A}, ${B}` };
      for (const [source, id] of Object.entries({ To: chain(team, team), 'msg.to': chain({}, {}) })) {
        it(`sends each text once to each recipient in ${source}`, async () => {
          const results = await send(id, { ...team, payload: [{ text: 'x' }, { text: 'y' }] });
          assert.deepEqual(outcomes(results), [`${A} x`, `${A} y`, `${B} x`, `${B} y`]);
        });
      }
    });
  }
};
