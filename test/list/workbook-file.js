const { crc32, deflateRawSync } = require('node:zlib');

/** A zip archive of `{ path: content }`. `declared` gives sizes that are not the true ones. */
function zip(parts, declared = {}) {
  const [files, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(bytes, { level: 1 });
    const fields = Buffer.alloc(26);
    fields.writeUInt16LE(20, 0);
    fields.writeUInt16LE(8, 4);
    fields.writeUInt32LE(crc32(bytes), 10);
    fields.writeUInt32LE(packed.length, 14);
    fields.writeUInt32LE(declared[path] ?? bytes.length, 18);
    fields.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    files.push(Buffer.from('PK\x03\x04'), fields, name, packed);
    directory.push(Buffer.from('PK\x01\x02\x14\0'), fields, place, name);
    offset += 30 + name.length + packed.length;
  }
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06');
  for (const at of [8, 10]) end.writeUInt16LE(Object.keys(parts).length, at);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...files, ...directory, end]);
}

const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const TYPES = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const links = (targets) =>
  `<Relationships>${targets.map(([type, target], id) => `<Relationship Id="r${id}" Type="${TYPES}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/**
 * The parts of a workbook of `{ name: rows }`, laid out as Excel does. A row is its cells or its XML. A cell is text, a
 * number, `[number, format]` with a format's code or built-in id, or `{ xml }`.
 */
function partsOf(sheets, { hidden = [], date1904 = false } = {}) {
  const [strings, formats] = [[], [0]];
  const cellOf = (cell, at) => {
    if (cell === '') return '';
    if (typeof cell === 'string') return `<c r="${at}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (cell.xml) return cell.xml;
    const [value, format = 0] = [cell].flat();
    if (!formats.includes(format)) formats.push(format);
    return `<c r="${at}" s="${formats.indexOf(format)}"><v>${value}</v></c>`;
  };
  const rowOf = (cells, row) =>
    typeof cells === 'string'
      ? cells
      : `<row r="${row + 1}">${cells.map((cell, column) => cellOf(cell, String.fromCharCode(65 + column) + (row + 1))).join('')}</row>`;
  const names = Object.keys(sheets);
  const paths = names.map((_, index) => `worksheets/sheet${index + 1}.xml`);
  const worksheets = names.map((name, index) => [
    `xl/${paths[index]}`,
    `<worksheet><sheetData>${sheets[name].map(rowOf).join('')}</sheetData></worksheet>`,
  ]);
  const idOf = (format, index) => (typeof format === 'number' ? format : 164 + index);
  const codes = formats.map((format, index) =>
    typeof format === 'number' ? '' : `<numFmt numFmtId="${idOf(format, index)}" formatCode="${escaped(format)}"/>`,
  );
  const listed = names.map(
    (name, id) =>
      `<sheet name="${escaped(name)}" state="${hidden.includes(name) ? 'hidden' : 'visible'}" r:id="r${id}"/>`,
  );
  return {
    '_rels/.rels': links([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': links([
      ...paths.map((path) => ['worksheet', path]),
      ['sharedStrings', 'sharedStrings.xml'],
      ['styles', '/xl/styles.xml'],
    ]),
    'xl/workbook.xml': `<workbook xmlns:r="${TYPES}"><workbookPr date1904="${date1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    ...Object.fromEntries(worksheets),
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs><cellXfs>${formats.map((format, index) => `<xf numFmtId="${idOf(format, index)}"/>`).join('')}</cellXfs></styleSheet>`,
  };
}

const workbook = (sheets, options) => zip(partsOf(sheets, options));

module.exports = { partsOf, workbook, zip };
