const assert = require('node:assert/strict');
const { numbers, read } = require('./reading');

const GB = { country: 'GB' };
const [A, B, LANDLINE] = ['+447400123456', '+447400123457', '+442079460000'];

describe('reading contacts', () => {
  for (const label of ['Type', 'Label']) {
    it(`takes each person's mobile from Google Contacts, with columns of ${label}`, async () => {
      const file = [
        `Name,Phone 1 - ${label},Phone 1 - Value,Phone 2 - ${label},Phone 2 - Value`,
        'Two mobiles,Mobile,+44 7400 123456 ::: +44 7400 123457,,',
        `Second,Work,${LANDLINE},* Mobile,07400 123457`,
        `Mislabelled,Mobile,${LANDLINE},Home,${A}`,
        'By label,Home,+1 202 555 0100,Mobile,+1 202 555 0101',
        `Landline,Home,${LANDLINE},Work Fax,+1 202 555 0102`,
        'Nothing,,,,',
      ].join('\r\n');
      const { rows, unusable } = await read(file, GB);
      assert.deepEqual(
        rows.map(({ to }) => to),
        [A, B, A, '+12025550101'],
      );
      assert.deepEqual(
        unusable.map(({ line, cause }) => `${line} ${/no mobile/.exec(cause)}`),
        ['6 no mobile', '7 no mobile'],
      );
      assert.deepEqual(await numbers(file, { ...GB, column: 'Phone 2 - Value' }), [B, A, '+12025550101']);
      assert.deepEqual(await numbers(`Name,Phone\nAda,${LANDLINE} ::: ${A}`), [A]);
    });
  }

  it('reads vCards of each version', async () => {
    const cards = [
      [
        'VERSION:2.1',
        'N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Mu=C3=B1oz;Jos=C3=',
        '=A9;;;',
        `TEL;HOME:${LANDLINE}`,
        'TEL;CELL:07400 123456',
        'PHOTO;ENCODING=BASE64:AAAA',
        ' BB==',
        '',
      ],
      [
        'VERSION:3.0',
        'FN:Lee\\, Sam',
        'ORG:Acme;Sales',
        'TEL;type=HOME:+1 202 555 0100',
        'item1.TEL:+1 (202) 555',
        ' -0101',
        'item1.X-ABLabel:_$!<Mobile>!$_',
      ],
      ['VERSION:4.0', 'FN:Zo\xc3', ' \xab', 'TEL;VALUE=uri;TYPE="voice,cell":tel:+44-7400-123457'],
      ['VERSION:3.0', 'FN:No phone'],
    ];
    const lines = [...cards.flatMap((card) => ['BEGIN:VCARD', ...card, 'END:VCARD']), 'BEGIN:VCARD', 'TEL:+4474001234'];
    const { rows, unusable } = await read(Buffer.from(lines.join('\r\n'), 'latin1'), GB);
    assert.deepEqual(
      rows.map((row) => [row.Name, row['First Name'], row.Organization, row.to]),
      [
        ['José Muñoz', 'José', '', A],
        ['Lee, Sam', '', 'Acme', '+12025550101'],
        ['Zoë', '', '', B],
      ],
    );
    assert.deepEqual(
      unusable.map(({ line, cause }) => `${line} ${/no mobile|cut off/.exec(cause)}`),
      ['26 no mobile', '30 cut off'],
    );
  });
});
