const assert = require('node:assert/strict');
const smpp = require('smpp');
const { decodeText, joinParts } = require('../../dist/src/sms/charset');

const read = (hex, shifts) => decodeText(Buffer.from(hex, 'hex'), 'gsm7', shifts);
const SEPTETS = Array.from({ length: 128 }, (_, septet) => septet).filter((septet) => septet !== 0x1b);
const tableOf = (shifts, ...before) => SEPTETS.map((septet) => read(Buffer.from([...before, septet]), shifts));
const INDIAN = ['Bengali', 'Gujarati', 'Devanagari', 'Kannada', 'Malayalam', 'Oriya', 'Gurmukhi', 'Tamil', 'Telugu'];

describe('National language tables', () => {
  it('reads what the package smpp writes in Turkish, Spanish and Portuguese', () => {
    for (const [id, text] of [
      [1, 'Kapı açık, ĞğİŞş € [1]'],
      [2, 'Presión ÁÍÓÚ áíú ç ñ €'],
      [3, 'Pressão ÂÊÔ âêô ÃÕ õ ÁÀÍÓÚ áíóú ªº ç'],
    ]) {
      assert.equal(read(smpp.gsmCoder.encode(text, id), { locking: id, single: id }), text);
    }
  });

  it('applies each of the two tables only where it is named', () => {
    assert.deepEqual(
      [{ locking: 1 }, { single: 1 }, { locking: 2 }, { locking: 99, single: 0 }].map((shifts) =>
        read('071b69', shifts),
      ),
      ['ıi', 'ìı', 'ìi', 'ìi'],
    );
    assert.equal(read('2f4c5f27591b1d', { locking: 6, single: 6 }), 'नस्ते१');
    assert.equal(read('3d4d004e1b1d', { locking: 13, single: 13 }), 'سلام۱');
  });

  it('keeps each Indian table to its script, and to the layout that Unicode gives them all', () => {
    const hindi = tableOf({ locking: 6 });
    for (const [index, script] of INDIAN.entries()) {
      const id = 4 + index;
      const allowed = new RegExp(`^[\\p{Script_Extensions=${script}}\\n\\f\\r -¿€।॥]$`, 'u');
      const [locking, single] = [tableOf({ locking: id }), tableOf({ locking: id, single: id }, 0x1b)];
      for (const character of locking) assert.match(character, allowed, script);
      assert.match(
        single
          .slice(0x18, 0x25)
          .join('')
          .replace(/\P{Nd}/gu, ''),
        /^\p{Nd}{10}$/u,
        script,
      );
      assert.equal(single.slice(0x3b, 0x3e).join(''), '[~]', script);
      for (const [at, character] of locking.slice(0, 0x5f).entries()) {
        if (character !== ' ') assert.equal(character.charCodeAt(0) % 128, hindi[at].charCodeAt(0) % 128, script);
      }
    }
  });

  it('reads each part by its own tables, and an escape that is cut in two', () => {
    const part = (number, hex, shifts) => ({ number, charset: 'gsm7', hex, shifts });
    assert.equal(
      joinParts([
        part(1, '611b', { single: 1 }),
        part(2, '63', { single: 1 }),
        part(3, '07', { locking: 1 }),
        part(4, '07'),
      ]),
      'açıì',
    );
  });
});
