const assert = require('node:assert/strict');
const { readList } = require('../../dist/src/list/read-list');

const read = (file, options) => readList(file, { sheet: '', column: '', country: 'ES', encoding: 'auto', ...options });
const refuses = (file, message, options) => assert.rejects(read(file, options), { code: 'invalid_recipient', message });
const numbers = async (file, options) => (await read(file, options)).rows.map(({ to }) => to);

module.exports = { numbers, read, refuses };
