const assert = require('node:assert/strict');
const fc = require('fast-check');
const { encode } = require('iconv-lite');
const { numbers, read, refuses } = require('./reading');

const TABLE = [
  ['Nombre', 'Móvil', 'Importe', 'Alta'],
  ['José Muñoz', '612 34 56 78', '1.234,50', '01/02/2026'],
  ['García; "Mari", Lucía', '+34 612345679', '', '2026-02-01'],
  ['Ángel', '34612345680', '7', ''],
];
const ROWS = TABLE.slice(1).map((cells, row) => ({
  ...Object.fromEntries(cells.map((cell, index) => [TABLE[0][index], cell])),
  to: `+346123456${78 + row}`,
}));

const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const save = (table, separator = ';', ending = '\r\n') =>
  table
    .map((cells) => cells.map((cell) => (/[",;|\t\n]/.test(cell) ? quoted(cell) : cell)).join(separator) + ending)
    .join('');

describe('reading a list', () => {
  const CLEAN = { rows: ROWS, unusable: [] };

  for (const encoding of ['utf-8', 'utf-16le', 'utf-16be', 'windows-1252', 'macintosh', 'cp850']) {
    it(`gives the same rows in ${encoding}, with any separator and line ending`, async () => {
      for (const addBOM of [false, true])
        for (const separator of [',', ';', '\t', '|', ', '])
          for (const ending of ['\n', '\r\n', '\r', '\r\r\n'])
            assert.deepEqual(await read(encode(save(TABLE, separator, ending), encoding, { addBOM })), CLEAN);
    });
  }

  const LAYOUTS = {
    "Excel's separator line": `sep=;\r\n${save(TABLE)}`,
    'a title and empty rows': `Teléfonos de clientes, mayo;;;\n;;;\n\n${save(TABLE, ';', '\n;;;\n')}`,
    'a note with a phone number above the header': `Dudas:;912345678\n${save(TABLE)}`,
    'a separator at the end of each line': save(TABLE, ';', ';\n'),
    'quotation marks around every cell': TABLE.map((cells) => cells.map(quoted).join()).join('\n'),
    'accents as separate characters': save(TABLE).normalize('NFD'),
  };
  for (const [layout, text] of Object.entries(LAYOUTS))
    it(`gives the same rows with ${layout}`, async () => assert.deepEqual(await read(text), CLEAN));

  it('keeps any cells as they were', async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'añ€😀 ,;|\t"\'\n=') }).map((text) => text.trim());
    const property = fc.asyncProperty(
      fc.array(fc.tuple(cell, cell), { minLength: 1 }),
      fc.constantFrom(...',;\t|'),
      async (pairs, separator) => {
        const table = [['a', 'phone', 'b'], ...pairs.map(([a, b]) => [a, '612345678', b])];
        const { rows } = await read(Buffer.from(save(table, separator)));
        assert.deepEqual(
          rows.map(({ a, b }) => [a, b]),
          pairs,
        );
      },
    );
    await fc.assert(property, { seed: 14, numRuns: 200 });
  });

  it('reads another code page by the country or the setting, and otherwise refuses it', async () => {
    for (const [name, encoding, country] of [
      ['Paweł Woźniak', 'windows-1250', 'PL'],
      ['Наталья', 'windows-1251', 'UA'],
      ['山田太郎', 'shift_jis', 'JP'],
    ]) {
      const file = encode(`name;phone\n${name};+34612345678`, encoding);
      for (const options of [{ country }, { encoding }]) assert.equal((await read(file, options)).rows[0].name, name);
      await refuses(file, /Line 2 is neither UTF-8 nor Western.*"CSV UTF-8"/);
    }
  });

  it("keeps Windows' own signs", async () => {
    const name = 'O’Neil – “5 €”, l’été, Nº 1, it’s Weiß';
    assert.equal((await read(encode(`name;phone\n${name};612345678`, 'windows-1252'))).rows[0].name, name);
  });

  const named = (name, encoding) => encode(`name;phone\r\n${name};612345678\r\n`, encoding);

  it('reads a list with few accents and any ordinary sign', async () => {
    const windows = [
      'Prud’homme',
      'aujourd’hui',
      'dell’arte',
      'Rock’n’Roll',
      'Tank 5m³',
      'Süßöl',
      '„Hallo“',
      '2m×3m',
      '5\xa0€\xa0!',
    ];
    windows.push('«\xa0été\xa0»', 'de\xa0la', 'ca±5', 'Acme©', 'O‘Brien');
    const others = ['García', 'Martín', 'Rodríguez', 'Muñoz', 'Ramón', 'Gómez', 'Sánchez', 'José', 'Müller', 'Díaz'];
    for (const [encoding, names] of Object.entries({
      'windows-1252': [...windows, ...others],
      macintosh: others,
      cp850: others,
    }))
      for (const name of names) assert.equal((await read(named(name, encoding))).rows[0].name, name, encoding);
  });

  it('asks for the encoding where a sign may as well be a letter', async () => {
    for (const [name, encoding] of [
      ['lunes–viernes', 'windows-1252'],
      ['well—maybe', 'windows-1252'],
      ['Anaïs', 'macintosh'],
      ['Zoë', 'macintosh'],
      ['Björn', 'cp850'],
      ['Paweł', 'windows-1250'],
    ]) {
      await refuses(named(name, encoding), /Line 2 .*"Encoding"/);
      assert.equal((await read(named(name, encoding), { encoding })).rows[0].name, name);
    }
  });

  it('skips a title that speaks of phones', async () => {
    for (const title of ['SMS Liste Dezember;', 'SMS;', 'Handy-Liste', 'SMS Liste;Stand Dezember'])
      assert.deepEqual((await read(`${title}\nNummer;Name\n612345678;Ada`)).rows, [
        { Nummer: '612345678', Name: 'Ada', to: '+34612345678' },
      ]);
    const { rows } = await read('Mobile list;May;\nZiel;Kunde;Ort\n612345678;Ada;Vigo');
    assert.deepEqual(Object.keys(rows[0]), ['Ziel', 'Kunde', 'Ort', 'to']);
  });

  it('reads an address or a note of several lines, in any column', async () => {
    const notes = [
      'Rua Nova 5\nLisboa, 1100-148\nPortugal',
      'Rua 5\n1100-148, 1100-148, PT',
      'Call her son\nPedro, 912345678',
    ];
    for (const note of notes)
      for (const at of [0, 1, 2]) {
        const table = [['name', 'phone'].toSpliced(at, 0, 'note'), ['Ana', '612345678'].toSpliced(at, 0, note)];
        assert.deepEqual((await read(save(table, ','))).rows, [
          { name: 'Ana', phone: '612345678', note, to: '+34612345678' },
        ]);
      }
  });

  it('guesses no bare number in a list that has national numbers and no country', async () => {
    const file = 'Handy\n15123456789\n+4915123456780\n0176 23456789\n004915123456781\n4915123456782';
    const { rows, unusable } = await read(file, { country: '' });
    assert.deepEqual(
      rows.map(({ to }) => to),
      ['+4915123456780', '+4915123456781'],
    );
    assert.deepEqual(
      unusable.map(({ line }) => line),
      [2, 4, 6],
    );
    for (const { cause } of unusable) assert.match(cause, /national number.*list node's country/);
    assert.equal((await numbers(file, { country: 'DE' }))[0], '+4915123456789');
    assert.deepEqual(await numbers('tel\n4915123456782\nnone', { country: '' }), ['+4915123456782']);
  });

  it('refuses a foreign number without its plus, or tells of the guess', async () => {
    const file = 'tel\n6591234567\n34612345678\n+6591234567';
    const strict = await read(file, { foreignNumbers: 'plus' });
    assert.deepEqual(
      strict.rows.map(({ to }) => to),
      ['+34612345678', '+6591234567'],
    );
    assert.match(strict.unusable[0].cause, /not a valid number in ES.*Singapore/);
    const { rows, guessed } = await read(file);
    assert.deepEqual([rows.length, guessed.map(({ line }) => line)], [3, [2]]);
  });

  it('finds the numbers by heading or content, and never guesses between two columns', async () => {
    const [A, B] = ['+34612345678', '+34912345678'];
    assert.deepEqual(await numbers('Cliente;Teléfono fijo;Tel. móvil\n612000000;912345678;612345678'), [A]);
    assert.deepEqual(await numbers('Lista\n\nQuién;Contacto;Día\nAda;no tiene;lunes\nBo;612345678;20.12.2026'), [A]);
    assert.deepEqual(await numbers('612345678\n912345678\n'), [A, B]);
    assert.deepEqual(await numbers('Phone list\nPhone\n612345678\n612345678, 912345678'), [A, `${A}, ${B}`]);
    assert.deepEqual(await numbers('Cliente;Móvil\n612000000;'), []);
    const two = 'Padre;Madre\n612345678;912345678';
    await refuses(two, /Several columns.*"Padre", "Madre"\. Set "Column"/);
    assert.deepEqual(await numbers(two, { column: 'MADRE' }), [B]);
    await refuses(two, /no column "Tutor".*"Padre", "Madre"/, { column: 'Tutor' });
  });

  it('keeps columns whose headings are repeated or missing', async () => {
    const { rows } = await read('n;n;;tel\n1;2;3;612345678');
    assert.deepEqual(rows, [{ n: '1', 'n 2': '2', 'column 3': '3', tel: '612345678', to: '+34612345678' }]);
  });

  it('sets each unusable row apart, with its line and cause', async () => {
    const lines = [
      'Título',
      'name;tel',
      'Ada;',
      '"Two\r\nlines";+34612345678',
      'Bo;3,46123E+10',
      '',
      'Cy;1234',
      'Di;612345678',
    ];
    lines.push('Ed;+34612345678;x', '"Flo;+34612345671\nGus";+34612345672');
    const { rows, unusable } = await read(lines.join('\r\n'), { country: '' });
    assert.deepEqual(rows, [{ name: 'Two\nlines', tel: '+34612345678', to: '+34612345678' }]);
    const causes = /is empty|scientific|too short|list node's country|more cells|quotation mark joins/;
    assert.deepEqual(
      unusable.map(({ line, cause }) => `${line} ${causes.exec(cause)}`),
      [
        '3 is empty',
        '6 scientific',
        '8 too short',
        "9 list node's country",
        '10 more cells',
        '11 quotation mark joins',
      ],
    );
    assert.deepEqual(unusable[0].row, { name: 'Ada', tel: '' });
  });

  it('refuses what is no list, and names the remedy', async () => {
    await refuses([{ to: 1 }], /an array, not a file/);
    await refuses(' \n', /is empty/);
    await refuses('Ada;612345678', /no header line/);
    await refuses('name;city\nAda;Vigo', /No column holds phone numbers/);
    await refuses('name;tel\nAda;612345678\n"Bo;612345679\nCy;612345670', /Line 3 has a quotation mark/);
    await refuses(encode(save(TABLE), 'windows-1252').toString(), /Line 1 .*give a single Buffer/);
  });

  it('gives rows or a named cause for any bytes', async () => {
    const property = fc.asyncProperty(
      fc.uint8Array({ maxLength: 200 }),
      fc.constantFrom('', 'a;tel\n"'),
      (bytes, start) =>
        read(Buffer.concat([Buffer.from(start), bytes])).then(
          () => true,
          ({ code }) => code === 'invalid_recipient',
        ),
    );
    await fc.assert(property, { seed: 14, numRuns: 300 });
  });

  it('reads 100,000 rows, and lets other work run meanwhile', async () => {
    const lines = Array.from({ length: 100_000 }, (_, index) => `Núria ${index};+34${600000000 + index}`);
    let turns = 0;
    const timer = setInterval(() => turns++, 0);
    const { rows } = await read(encode(`name;tel\n${lines.join('\n')}`, 'windows-1252')).finally(() =>
      clearInterval(timer),
    );
    assert.deepEqual(
      rows.map(({ name, to }) => `${name};${to}`),
      lines,
    );
    assert.ok(turns > 10, `${turns} turns`);
  });
});
