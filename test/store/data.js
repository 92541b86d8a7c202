const { failure } = require('../../dist/src/common/errors');
const { newId } = require('../../dist/src/common/id');

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const ANA = '+34600000001';
const BEN = '+41793026727';

const viaOf = (id) => ({ id, name: `Provider ${id}`, account: `account-${id}` });
const accountOf = (id, more) => ({ via: viaOf(id), ...more });
const receivingOf = (id, more) => ({ via: viaOf(id), parkMs: 30 * SECOND, ...more });

function bodyOf(more) {
  const body = { node: 'send', route: ['main', 'spare'], to: ANA, text: 'Pump 3 stopped', encoding: 'gsm7', parts: 1 };
  return { id: newId(), ...body, ...more };
}

const errorOf = (code) => failure(code, `It failed with ${code}.`);

/** One part of a long inbound message. */
function partOf(number, text, more) {
  const hex = Buffer.from(text, 'latin1').toString('hex');
  return { type: 'part', from: ANA, to: '4455', reference: 7, total: 3, number, charset: 'latin1', hex, ...more };
}

module.exports = { ANA, BEN, bodyOf, accountOf, DAY, errorOf, HOUR, MINUTE, partOf, SECOND, receivingOf };
