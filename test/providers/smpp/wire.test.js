const assert = require('node:assert/strict');
const fc = require('fast-check');
const smpp = require('smpp');
const { readReceipt } = require('../../../dist/src/providers/smpp/codes/receipt');
const { readServer } = require('../../../dist/src/providers/smpp/link/socket');
const { encodeUserData } = require('../../../dist/src/providers/smpp/outbound/user-data');
const { FrameReader } = require('../../../dist/src/providers/smpp/wire/frames');
const { packSeptets, unpackSeptets } = require('../../../dist/src/providers/smpp/wire/packing');
const { readPdu } = require('../../../dist/src/providers/smpp/wire/pdu');
const { submitFrame } = require('../../../dist/src/providers/smpp/wire/submit-sm');
const { relativeTime } = require('../../../dist/src/providers/smpp/wire/time');
const { frame, pack } = require('../../support/smsc-wire');

const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const cuts = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });

function readInChunks(stream, sizes) {
  const frames = [];
  const reader = new FrameReader((each) => frames.push(each));
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    if (!reader.push(stream.subarray(at, (at += sizes[turn % sizes.length])))) return { frames, inStep: false };
  }
  return { frames, inStep: true };
}

describe('SMPP: the wire', () => {
  const anyFrame = fc
    .tuple(fc.constantFrom(...Object.keys(smpp.commandsById).map(Number), 0x7777), bytes(200))
    .map(([id, body]) => frame(id, 0, 1, body));

  it('cuts the same frames however the stream is chunked', () => {
    fc.assert(
      fc.property(fc.array(anyFrame), cuts, (frames, sizes) => {
        assert.deepEqual(readInChunks(Buffer.concat(frames), sizes), { frames, inStep: true });
      }),
    );
  });

  it('reads arbitrary bytes the same in any chunks, and loses no frame before them', () => {
    fc.assert(
      fc.property(fc.array(anyFrame), bytes(200), cuts, (frames, noise, sizes) => {
        const stream = Buffer.concat([...frames, noise]);
        const read = readInChunks(stream, sizes);
        assert.deepEqual(read, readInChunks(stream, [Infinity]));
        assert.deepEqual(read.frames.slice(0, frames.length), frames);
      }),
    );
  });

  it('reads the header of any command with any body', () => {
    const property = fc.property(anyFrame, (each) => readPdu(each).commandId === each.readUInt32BE(4));
    fc.assert(property, { numRuns: 2000 });
  });

  it("writes submit_sm byte for byte as the package does, and reads the package's back", () => {
    const time = fc.constantFrom('', '000000013000000R', '270102030405000+');
    const fields = Object.entries(smpp.commands.submit_sm.params).map(([name, { type }]) => {
      if (name === 'short_message') return [name, bytes(254)];
      if (/time|period/.test(name)) return [name, time];
      return [name, type === smpp.types.cstring ? fc.string({ maxLength: 20 }) : fc.nat(255)];
    });
    const tlvs = fc.record({ source_subaddress: bytes(20), message_payload: bytes(600) }, { requiredKeys: [] });
    fc.assert(
      fc.property(fc.record(Object.fromEntries(fields)), tlvs, (given, named) => {
        const listed = Object.entries(named).map(([name, value]) => ({ tag: smpp.tlvs[name].id, value }));
        const expected = new smpp.PDU('submit_sm', { ...given, ...named }).toBuffer();
        assert.deepEqual(submitFrame(given, given.short_message, listed), expected);
        const read = readPdu(expected);
        assert.deepEqual([read.fields, read.tlvs], [{ ...given }, listed]);
      }),
    );
  });

  it('writes every GSM character as the package does', () => {
    const characters = [...smpp.gsmCoder.GSM.chars.replace('\x1b', ''), ...'\f^{}\\[~]|€'];
    assert.equal(characters.length, 137);
    for (const each of characters)
      assert.deepEqual(Buffer.from(encodeUserData(each, 'gsm7')), smpp.gsmCoder.encode(each, 0), each);
  });

  it('packs septets as an independent packer does, and unpacks them again', () => {
    assert.equal(Buffer.from(packSeptets(Buffer.from('hellohello'))).toString('hex'), 'e8329bfd4697d9ec37');
    const septets = fc.uint8Array({ max: 127, maxLength: 160, size: 'max' }).filter((each) => each.at(-1) !== 0x0d);
    fc.assert(
      fc.property(septets, fc.nat(14), (given, headerLength) => {
        const packed = packSeptets(given, headerLength);
        assert.deepEqual(Buffer.from(packed), pack(given, headerLength));
        assert.deepEqual(unpackSeptets(packed, headerLength), given);
      }),
    );
  });

  it('tells a final @ or CR from padding', () => {
    const through = (text) => Buffer.from(unpackSeptets(packSeptets(Buffer.from(text)))).toString();
    for (const text of ['1234567', '1234567\0', '123456\r', '12\r']) assert.equal(through(text), text);
    assert.equal(through('1234567\r'), '1234567\r\r');
  });

  it('carries relative times into the larger fields', () => {
    const now = Date.UTC(2027, 0, 15);
    assert.equal(relativeTime(now + 36 * 3600_000, now), '000001120000000R');
    assert.equal(relativeTime(Date.UTC(2028, 2, 16, 0, 0, 5), now), '010201000005000R');
    assert.equal(relativeTime(now - 5000, now), '000000000001000R');
  });

  it('reads any text as a receipt, giving only fields that it holds', () => {
    const piece = fc.oneof(
      fc.constantFrom('id:', 'stat:', 'err: ', 'text:', 'done date:', ' ', '2613140926'),
      fc.string(),
    );
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const text = pieces.join('');
        const { id = '', err = '', doneDate } = readReceipt(text);
        assert.ok(text.includes(id) && text.includes(err));
        assert.ok(doneDate === undefined || Date.parse(doneDate));
      }),
    );
  });

  it('reads a host with or without a port', () => {
    assert.deepEqual(
      ['smsc.example', 'smsc.example:8888', '::1', '[::1]', '[::1]:8888'].map(
        (given) => readServer('host', given, 2775).label,
      ),
      ['smsc.example:2775', 'smsc.example:8888', '[::1]:2775', '[::1]:2775', '[::1]:8888'],
    );
  });
});
