const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { workbook } = require('../list/workbook-file');
const { FakeSmsc } = require('../support/fake-smsc');
const { needsNodeRed } = require('../support/needs');
const { NodeRed, providerNode } = require('../support/node-red');
const { until } = require('../support/wait');

/** As Excel saves it on a Spanish Windows. */
const SHEET = [
  'Clientes de mayo;;',
  ';;',
  'Nombre;Teléfono móvil;Importe',
  'José Muñoz;612 34 56 78;12,50',
  'Ana;;3',
  'Begoña;612345679;7',
  '',
];

describe('a Spanish spreadsheet, in a real Node-RED', () => {
  needsNodeRed();
  const smsc = new FakeSmsc();
  const red = new NodeRed();
  const filename = path.join(red.userDir, 'clientes.csv');
  const press = (bytes) => {
    fs.writeFileSync(filename, bytes);
    return red.request('POST', 'inject/start', {});
  };

  before(async () => {
    await smsc.start();
    const text = 'Hola {{payload.nombre}}, son {{payload.importe}} EUR';
    await red.start([
      providerNode('provider', smsc, { country: 'ES' }),
      { id: 'start', type: 'inject', props: [], wires: [['file']] },
      { id: 'file', type: 'file in', filename, filenameType: 'str', format: '', wires: [['list']] },
      { id: 'list', type: 'sms-list', wires: [['send'], []] },
      {
        id: 'send',
        type: 'sms-send',
        provider: 'provider',
        text,
        textType: 'str',
        listOutput: 'row',
        rowOptions: false,
        wires: [['sent'], []],
      },
    ]);
  });
  after(() => Promise.all([red.stop(), smsc.stop()]));

  it('becomes personal texts through four nodes and no code', async () => {
    await press(Buffer.from(SHEET.join('\r\n'), 'latin1'));
    const [first] = await red.hear('sent', 2);
    assert.deepEqual(
      smsc.messages.map(({ to, text }) => `${to.replace('+', '')} ${text}`),
      ['34612345678 Hola José Muñoz, son 12,50 EUR', '34612345679 Hola Begoña, son 7 EUR'],
    );
    assert.deepEqual(first.payload, {
      Nombre: 'José Muñoz',
      'Teléfono móvil': '612 34 56 78',
      Importe: '12,50',
      to: '+34612345678',
    });
    await until(
      () => red.log.includes('Rows left out: 1. Line 5: Its "Teléfono móvil" is empty'),
      () => red.log,
    );
  });

  it('goes out from a workbook, with its columns as data, and warns once of blanks and of guesses', async () => {
    const Clientes = [
      ['Nombre', 'Móvil', 'Importe', 'From', 'Test'],
      ['Ada', 612345671, [1234.5, 4], 'ada@example.com', 'positive'],
      ['', 612345672, 1, 'Vigo', 'true'],
      ['', 6591234567, ''],
    ];
    await press(workbook({ Clientes }));
    await red.hear('sent', 5);
    assert.deepEqual(
      smsc.messages.slice(2).map(({ text }) => text),
      ['Hola Ada, son 1.234,50 EUR', 'Hola , son 1 EUR', 'Hola , son  EUR'],
    );
    assert.equal(new Set(smsc.messages.map(({ from }) => from)).size, 1);
    await until(
      () => red.log.includes('Rows with a blank in their text: 2 of 3, since their "nombre" or "importe" is empty'),
      () => red.log,
    );
    assert.equal(red.log.match(/Rows with a blank/g).length, 1);
    assert.match(red.log, /Rows with a doubtful number: 1\. Line 4: .*Singapore/);
  });

  it('is an error when it has no usable row', async () => {
    await press('Nombre;Móvil\nAna;3,46123E+10');
    await until(
      () => /\[error\].*No row can be used\. Line 2: .*scientific/.test(red.log),
      () => red.log,
    );
  });
});
