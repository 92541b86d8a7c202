const assert = require('node:assert/strict');
const { numbers, read, refuses } = require('./reading');
const { partsOf, zip } = require('./workbook-file');

const [OWN, GERMAN] = ['+34622334455', '+491721234567'];
const [ES, DE] = ['ES', 'DE'].map((country) => ({ country, foreignNumbers: 'plus' }));
const causeOf = async (file, options) => (await read(file, options)).unusable[0].cause;

describe("a list never gives a stranger's number", () => {
  it('prefers a plain heading, and otherwise asks', async () => {
    for (const header of ['Telefon;Handy Oma', 'Rufnummer;Handy Chef', 'Phone number;Emergency mobile'])
      assert.deepEqual(await numbers(`${header}\n622334455;688000111`), [OWN]);
    assert.deepEqual(await numbers('Tel;Móvil tutor\n;688000111'), []);
    await refuses('Nummer;Handy Chef\n622334455;688000111', /Several columns/);
    for (const heading of ['Nº abonado', 'Kundennummer', 'Emergency phone']) {
      const file = `Name;${heading}\nAda;622334455`;
      await refuses(file, /own phone numbers. Set "Column"/);
      assert.deepEqual(await numbers(file, { column: heading }), [OWN]);
    }
  });

  it('passes over a hidden column', async () => {
    const parts = partsOf({ List: ['Mobile;Phone', '688000111;622334455'].map((line) => line.split(';')) });
    const sheet = 'xl/worksheets/sheet1.xml';
    parts[sheet] = parts[sheet].replace('<sheetData>', '<cols><col min="1" max="1" hidden="1"/></cols>$&');
    assert.deepEqual(await numbers(zip(parts)), [OWN]);
  });

  it('guesses no country in silence', async () => {
    const file = 'Handy\n17623456789';
    assert.match(await causeOf(file, { ...DE, country: '' }), /list node's country.*Guess the country/);
    assert.match((await read(file, { country: '' })).guessed[0].cause, /guessed/);
  });

  it("completes a number by its row's prefix or country", async () => {
    const prefixed = 'Prefijo;Tel\n+33;622334455\n34;622334455\n;622334455\n+33;+34622334455\n+33;6223344';
    assert.deepEqual(await numbers(prefixed, ES), ['+33622334455', OWN, OWN, OWN]);
    const areas = 'Vorwahl;Rufnummer\n0172;1234567\n172;1234567\n49;01721234567\n030;01721234567';
    assert.deepEqual(await numbers(areas, DE), Array(4).fill(GERMAN));
    const placed = 'Land;Handy\nES;622334455\nSpanien;622334455\nDeutschland;01721234567\n??x;622334455';
    assert.deepEqual(await numbers(placed, DE), [OWN, OWN, GERMAN]);
    assert.match(await causeOf('País;Tel\nFrancia;622334455', ES), /may be \+33622334455 or \+34622334455/);
    assert.deepEqual(await numbers('Prefix;Tel\nDr;622334455', ES), [OWN]);
  });

  it("heeds a contact's labels", async () => {
    const header = 'Phone 1 - Label,Phone 1 - Value,Phone 2 - Label,Phone 2 - Value';
    const google = `${header}\nPadre,688000111,Personal,622334455\nOld mobile,688000111,,622334455\nPadre,688000111,,`;
    assert.deepEqual(await numbers(google), [OWN, OWN]);
    assert.match(await causeOf(google), /somebody else's/);
    const cards = [
      'a.TEL;TYPE=CELL:688000111\na.X-ABLabel:Oma\nTEL;TYPE=HOME:622334455',
      'TEL;TYPE=CELL:688000111\nTEL;TYPE=CELL,PREF;waid=1:622334455',
      'TEL;VALUE=uri:tel:622334455;phone-context=+33',
    ].map((card) => `BEGIN:VCARD\n${card}\nEND:VCARD\n`);
    assert.deepEqual(await numbers(cards.join('')), [OWN, OWN, '+33622334455']);
  });

  it('takes no mobile without its plus for a fixed line', async () => {
    assert.deepEqual(await numbers('Handy\n491721234567\n049 172 1234567', DE), [GERMAN, GERMAN]);
    assert.match(await causeOf('Handy\n34622334455', DE), /fixed line \+4934622334455.*mobile \+34622334455/);
  });

  it('sets impossible numbers apart', async () => {
    assert.deepEqual(await numbers(`Tel\n+612334455\n+652334455\n+3462233445\n${OWN}`, ES), [OWN]);
    assert.match(await causeOf('Tel\n+612334455', ES), /Write \+34612334455/);
  });

  it('does not split at decimal commas', async () => {
    const { rows } = await read('Tel;Handy\n0301234567;1721234567,00\n0301234568;4,91721E+11', DE);
    assert.deepEqual(rows, [{ Tel: '0301234567', Handy: '1721234567,00', to: GERMAN }]);
  });
});
