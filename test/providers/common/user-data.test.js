const assert = require('node:assert/strict');
const { charsetOf, isOneOfSeveral, positionInHeader } = require('../../../dist/src/providers/common/user-data');

describe('Inbound user data', () => {
  it('reads each group of data codings', () => {
    for (const [charset, codings] of Object.entries({
      gsm7: [0x00, 0x10, 0x11, 0x40, 0xc0, 0xd8, 0xf0, 0xf3, 0x0c, 0x1c, 0x4f, 0x80, 0x94, 0xbf],
      ucs2: [0x08, 0x18, 0x48, 0xe0],
      latin1: [0x03],
      binary: [0x02, 0x04, 0x14, 0x20, 0xf4],
    })) {
      for (const coding of codings) assert.equal(charsetOf(coding), charset, coding.toString(16));
    }
  });

  it("finds a part's position behind other elements, and none in a damaged header", () => {
    const positionIn = (hex) => positionInHeader(Buffer.from(hex, 'hex'));
    assert.deepEqual(positionIn('050003070201'), { reference: 7, total: 2, number: 1 });
    assert.deepEqual(positionIn('0c05040b8423f0080401020303'), { reference: 258, total: 3, number: 3 });
    for (const hex of ['', '00', '0500030702', '0500040702010a']) assert.equal(positionIn(hex), undefined);
    assert.deepEqual(['050003070101', '050003070203', '050003070202'].map(positionIn).map(isOneOfSeveral), [
      false,
      false,
      true,
    ]);
  });
});
