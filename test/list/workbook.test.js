const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const fc = require('fast-check');
const { needs } = require('../support/needs');
const { numbers, read, refuses } = require('./reading');
const { partsOf, workbook, zip } = require('./workbook-file');

const [A, B] = ['+34612345678', '+34612345679'];
const listOf = (number) => [
  ['Name', 'Mobile'],
  ['Ada', number],
];
const SHEET = 'xl/worksheets/sheet1.xml';
const shown = async (cells, options, book) => {
  const file = workbook({ List: [['Mobile', 'Value'], ...cells.map((cell) => [A, cell])] }, book);
  return (await read(file, options)).rows.map(({ Value }) => Value);
};

describe('reading a workbook', () => {
  it('gives each cell as it is shown', async () => {
    const cases = [
      [[4711, '000000'], '004711'],
      [0.1 + 0.2, '0.3'],
      [123456789012345, '123456789012345'],
      [[1234.5, '#,##0.00\\ "€"'], '1.234,50 €'],
      [[0.25, 9], '25%'],
      [[46054, 14], '01/02/2026'],
      [[46054.395833333336, 22], '01/02/2026 09:30'],
      [[46054, 'd "de" mmmm'], '1 de febrero'],
      [[0.75, 20], '18:00'],
      [[7, '[[['], '7'],
      ['a & <b>_x000D_\nc ', 'a & <b>\nc'],
      [{ xml: '<c t="b"><v>1</v></c>' }, 'TRUE'],
      [{ xml: '<c><f>1+2</f><v>3</v></c>' }, '3'],
      [{ xml: '<c t="str"><f>UPPER("a")</f><v>A</v></c>' }, 'A'],
      [{ xml: '<c t="e"><f>1/0</f><v>#DIV/0!</v></c>' }, '#DIV/0!'],
      [
        { xml: '<x:c t="inlineStr"><x:is><r><t>山</t></r> <r><t>田</t></r><rPh><t>ヤマダ</t></rPh></x:is></x:c>' },
        '山田',
      ],
    ];
    assert.deepEqual(
      await shown(cases.map(([cell]) => cell)),
      cases.map(([, text]) => text),
    );
  });

  it("writes a date as the country does, from either of Excel's first days", async () => {
    for (const [country, date] of Object.entries({ US: '02/01/2026', de: '01.02.2026', '': '2026-02-01' })) {
      assert.deepEqual(await shown([[46054, 14]], { country }), [date]);
      const cells = [
        [44592, 14],
        [1.5, 46],
        [5, 1],
      ];
      assert.deepEqual(await shown(cells, { country }, { date1904: true }), [date, '36:00:00', '5']);
    }
  });

  it('reads phone numbers from number cells, with the zeros and the plus that their formats show', async () => {
    const cells = [612345678, [612345678, '0000000000'], [612345678, '0#" "##" "##" "##" "##'], [447400123456, '+0']];
    const file = workbook({ List: [['Portable'], ...[...cells, 447701000000].map((cell) => [cell])] });
    const { rows, unusable } = await read(file, { country: 'FR', foreignNumbers: 'plus' });
    assert.deepEqual(
      rows.map(({ Portable, to }) => `${Portable} ${to}`),
      [
        '612345678 +33612345678',
        '0612345678 +33612345678',
        '06 12 34 56 78 +33612345678',
        '+447400123456 +447400123456',
      ],
    );
    assert.match(unusable[0].cause, /4\.47701E\+11.*scientific/);
  });

  it('sets apart a hidden row and a formula without a result, by the row of the sheet', async () => {
    const hidden = `<row r="5" hidden="1"><c r="B5"><v>612345670</v></c></row>`;
    const uncomputed = ['Bo', { xml: '<c><f>B4+1</f><v/></c>' }];
    const { rows, unusable } = await read(workbook({ List: [['SMS list'], [], ...listOf(A), hidden, uncomputed] }));
    assert.deepEqual(rows, [{ Name: 'Ada', Mobile: A, to: A }]);
    assert.deepEqual(
      unusable.map(({ line, cause }) => `${line} ${/hidden|formula/.exec(cause)}`),
      ['5 hidden', '6 formula'],
    );
  });

  it('takes the first sheet in view that has phone numbers, or the one that is named', async () => {
    const others = {
      Empty: [],
      Old: listOf('+34612345670'),
      Cover: [
        ['Campaign', 'May'],
        ['Questions', '912345678'],
      ],
      Orders: [['Number'], [20260001], [20260002]],
      Template: [['Name', 'Mobile']],
    };
    const file = workbook({ ...others, May: listOf(A), 'Más & más': listOf(B) }, { hidden: ['Old'] });
    assert.deepEqual(await numbers(file), [A]);
    assert.deepEqual(await numbers(file, { sheet: 'mas & mas' }), [B]);
    assert.deepEqual(await numbers(file, { sheet: 'Old' }), ['+34612345670']);
    await refuses(file, /no sheet "June".*"Empty", "Old"/, { sheet: 'June' });
    await refuses(file, /Sheet "Empty": The list is empty/, { sheet: 'Empty' });
    await refuses(workbook(others, { hidden: ['Old'] }), /No sheet in view has phone numbers\. Set "Sheet"/);
    await refuses(workbook({ Empty: [] }), /workbook is empty/);
    const unclear = workbook({
      Parents: [
        ['Father', 'Mother'],
        [A, B],
      ],
      'Said stop': listOf(B),
    });
    await refuses(unclear, /Sheet "Parents": Several columns/);
  });

  it('names what it cannot read, with the remedy', async () => {
    const compound = Buffer.from('d0cf11e0a1b11ae1', 'hex');
    const file = workbook({ List: listOf(A) });
    await refuses(Buffer.concat([compound, Buffer.from('EncryptedPackage', 'utf16le')]), /password.*copy without/);
    await refuses(compound.toString(), /\.xls workbook.*save it as \.xlsx/);
    await refuses('<html><table>', /web page.*save it as \.xlsx/);
    await refuses(zip({ 'list.csv': 'to' }), /zip archive.*Unpack/);
    await refuses(file.toString(), /read as text.*single Buffer/);
    await refuses(file.subarray(0, -30), /damaged or incomplete/);
  });

  it('gives the right rows or a named cause when any byte is spoilt', async () => {
    const file = workbook({ List: listOf(A) });
    const property = fc.asyncProperty(fc.nat(file.length - 1), fc.nat(7), (at, bit) =>
      numbers(Buffer.from(file).fill(file[at] ^ (1 << bit), at, at + 1)).then(
        (found) => assert.deepEqual(found, [A]),
        (error) => assert.equal(error.code, 'invalid_recipient', error.stack),
      ),
    );
    await fc.assert(property, { seed: 22, numRuns: 200 });
  });

  it('refuses what would not fit in memory, within a small heap', () => {
    const parts = partsOf({ List: listOf(A) });
    const withSheet = (xml, declared) =>
      zip({ ...parts, [SHEET]: parts[SHEET].replace('</sheetData>', xml + '$&') }, declared);
    const files = [
      [withSheet('', { [SHEET]: 2 ** 31 }), 'unpacks to more than 200 MB'],
      [withSheet('<row/>'.repeat(1e6), { [SHEET]: 1000 }), 'damaged'],
      [withSheet('<row><c r="XFD1"><v>1</v></c></row>'.repeat(1000)), 'more than 3 million cells'],
      [withSheet(`<row><c><v>${'1'.repeat(5e6)}</v></c></row>`), 'too long for a cell'],
    ];
    const script = `require(process.argv[1]).read(fs.readFileSync(0)).catch(({ message }) => console.log(message))`;
    for (const [input, words] of files) {
      const args = ['--max-old-space-size=96', '-e', script, require.resolve('./reading')];
      assert.match(execFileSync(process.execPath, args, { input, encoding: 'utf8' }), new RegExp(words));
    }
  });

  it('reads 100,000 rows, and lets other work run meanwhile', async () => {
    const people = Array.from({ length: 100_000 }, (_, index) => [`Núria ${index}`, `+34${600000000 + index}`]);
    const file = workbook({ List: [['name', 'tel'], ...people] });
    let turns = 0;
    const timer = setInterval(() => turns++, 0);
    const { rows } = await read(file).finally(() => clearInterval(timer));
    assert.deepEqual(
      rows.map(({ name, to }) => [name, to]),
      people,
    );
    assert.ok(turns > 10, `${turns} turns`);
  });

  it('loads its libraries only for a workbook', () => {
    const script = `require(process.argv[1]).read('to\\n${A}').then(() => console.log(Object.keys(require.cache).join()))`;
    const loaded = execFileSync(process.execPath, ['-e', script, require.resolve('./reading')], { encoding: 'utf8' });
    assert.deepEqual([...new Set(loaded.match(/csv-parse|yauzl|numfmt/g))], ['csv-parse']);
  });

  describe('that Gnumeric wrote', () => {
    needs('Gnumeric', () => spawnSync('ssconvert', ['--version']).status === 0);
    let folder;
    before(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sms-workbook-'))));
    after(() => folder && fs.rmSync(folder, { recursive: true }));

    function convert(name, content, target, ...options) {
      fs.writeFileSync(path.join(folder, name), content);
      const env = { ...process.env, LC_ALL: 'C.UTF-8', GSETTINGS_BACKEND: 'memory' };
      execFileSync('ssconvert', [...options, name, target], { cwd: folder, env, stdio: 'pipe' });
      return fs.readFileSync(path.join(folder, target));
    }

    const CSV = [
      'Name,Móvil,Amount,Due,Note',
      'José Muñoz,612345678,12.5,2026-02-01,"Rua Nova 5\nLisboa, 1100-148"',
      '"Lee, ""Sam""",612 34 56 79,7,2026-12-31,😀 & <b>',
      ',,,,',
      'Ana,,3,,TRUE',
      'Paweł,34612345670,-1,,',
    ].join('\n');

    it('gives the same rows as the CSV file that it was made from', async () => {
      const fromCsv = await read(CSV);
      assert.deepEqual(
        fromCsv.rows.map(({ to }) => to),
        [A, B, '+34612345670'],
      );
      for (const kind of ['xlsx', 'xlsx2']) {
        const { rows, unusable } = await read(
          convert('list.csv', CSV, 'list.xlsx', `--export-type=Gnumeric_Excel:${kind}`),
        );
        assert.deepEqual(rows, fromCsv.rows);
        assert.deepEqual(unusable, [{ ...fromCsv.unusable[0], line: 5 }]);
      }
    });

    it('gives formats and the results of formulas, below a merged title and after an empty sheet', async () => {
      const cell = (row, column, text, type = 'ValueType="60"') =>
        `<Cell Row="${row}" Col="${column}" ${type}>${text}</Cell>`;
      const style = (row, format) =>
        `<StyleRegion startCol="0" endCol="0" startRow="${row}" endRow="${row}"><Style Format="${format}"/></StyleRegion>`;
      const sheets = {
        Leer: '<Sheet><Name>Leer</Name></Sheet>',
        Liste: `<Sheet><Name>Liste</Name><Styles>${style(2, '000000000000')}${style(3, '+0')}</Styles><Cells>
          ${cell(0, 0, 'SMS Liste Dezember')}${cell(1, 0, 'Nummer')}${cell(1, 1, 'Name')}
          ${cell(2, 0, 15123456789, 'ValueType="40"')}${cell(2, 1, '=upper("Jörg")', '')}
          ${cell(3, 0, '=447400123450+6', '')}${cell(3, 1, 'Ada')}
          </Cells><MergedRegions><Merge>A1:B1</Merge></MergedRegions></Sheet>`,
      };
      const names = Object.keys(sheets).map((name) => `<SheetName>${name}</SheetName>`);
      const xml = `<Workbook xmlns:gnm="http://www.gnumeric.org/v10.dtd"><SheetNameIndex>${names.join('')}</SheetNameIndex><Sheets>${Object.values(sheets).join('')}</Sheets></Workbook>`;
      const source = `<?xml version="1.0" encoding="UTF-8"?>${xml.replace(/<\/?/g, '$&gnm:')}`;
      const { rows } = await read(convert('book.gnumeric', source, 'book.xlsx', '--recalc'), { country: 'DE' });
      assert.deepEqual(rows, [
        { Nummer: '015123456789', Name: 'JÖRG', to: '+4915123456789' },
        { Nummer: '+447400123456', Name: 'Ada', to: '+447400123456' },
      ]);
    });

    it('names an .xls and an .ods file', async () => {
      await refuses(convert('list.csv', CSV, 'list.xls'), /old \.xls workbook.*save it as \.xlsx/);
      await refuses(convert('list.csv', CSV, 'list.ods'), /\.ods.*save it as \.xlsx/);
    });
  });
});
