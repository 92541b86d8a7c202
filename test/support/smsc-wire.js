/** The fake SMSC's own reading and writing of PDUs and text. It shares no code with the client. */

const { gsmCoder } = require('smpp');

const ID = {
  bind_receiver: 0x01,
  bind_transmitter: 0x02,
  query_sm: 0x03,
  submit_sm: 0x04,
  deliver_sm: 0x05,
  unbind: 0x06,
  cancel_sm: 0x08,
  bind_transceiver: 0x09,
  enquire_link: 0x15,
  data_sm: 0x103,
};
const RESP = 0x80000000;

/** Thrown with the command_status that a strict server answers. */
class Refusal extends Error {
  constructor(status, why) {
    super(why);
    this.status = status;
  }
}

function frame(id, status, sequence, body = Buffer.alloc(0)) {
  const bytes = Buffer.allocUnsafe(16 + body.length);
  [bytes.length, id, status, sequence].forEach((value, index) => bytes.writeUInt32BE(value, index * 4));
  body.copy(bytes, 16);
  return bytes;
}

const cstring = (text) => Buffer.from(`${text}\0`, 'latin1');

function tlv(tag, value) {
  const bytes = Buffer.from(value);
  return Buffer.concat([Buffer.of(tag >> 8, tag, bytes.length >> 8, bytes.length), bytes]);
}

class Cursor {
  at = 16;

  constructor(bytes) {
    this.bytes = bytes;
  }

  take(length, status = 0x02) {
    if (this.at + length > this.bytes.length) throw new Refusal(status, 'the PDU ends too early');
    return this.bytes.subarray(this.at, (this.at += length));
  }

  byte() {
    if (this.at >= this.bytes.length) throw new Refusal(0x02, 'the PDU ends too early');
    return this.bytes[this.at++];
  }

  string(longest, status) {
    const end = this.bytes.indexOf(0, this.at);
    const text = this.bytes.toString('latin1', this.at, end);
    if (end < 0 || text.length > longest || /[^ -~]/.test(text)) throw new Refusal(status, `bad string ${text}`);
    this.at = end + 1;
    return text;
  }

  /** By tag, in hex. */
  tlvs() {
    const tlvs = {};
    while (this.at < this.bytes.length) {
      const head = this.take(4, 0xc0);
      tlvs[head.readUInt16BE(0)] = this.take(head.readUInt16BE(2), 0xc0).toString('hex');
    }
    return tlvs;
  }
}

function readBind(bytes) {
  const cursor = new Cursor(bytes);
  return {
    system_id: cursor.string(64, 0x0f),
    password: cursor.string(64, 0x0e),
    system_type: cursor.string(32, 0x53),
    interface_version: cursor.byte(),
    addr_ton: cursor.byte(),
    addr_npi: cursor.byte(),
    address_range: cursor.string(40, 0x0d),
  };
}

function readSubmit(bytes) {
  const cursor = new Cursor(bytes);
  return {
    service_type: cursor.string(5, 0x15),
    source_addr_ton: cursor.byte(),
    source_addr_npi: cursor.byte(),
    source_addr: cursor.string(20, 0x0a),
    dest_addr_ton: cursor.byte(),
    dest_addr_npi: cursor.byte(),
    destination_addr: cursor.string(20, 0x0b),
    esm_class: cursor.byte(),
    protocol_id: cursor.byte(),
    priority_flag: cursor.byte(),
    schedule_delivery_time: cursor.string(16, 0x61),
    validity_period: cursor.string(16, 0x62),
    registered_delivery: cursor.byte(),
    replace_if_present_flag: cursor.byte(),
    data_coding: cursor.byte(),
    sm_default_msg_id: cursor.byte(),
    short_message: Buffer.from(cursor.take(cursor.byte(), 0x01)),
    tlvs: cursor.tlvs(),
  };
}

/** A query_sm, or with `cancel` a cancel_sm. */
function readRequest(bytes, cancel) {
  const cursor = new Cursor(bytes);
  const address = (status) => [cursor.byte(), cursor.byte(), cursor.string(20, status)].join();
  const request = {
    service_type: cancel ? cursor.string(5, 0x15) : undefined,
    message_id: cursor.string(64, 0x0c),
    source: address(0x0a),
    destination: cancel ? address(0x0b) : undefined,
  };
  if (cursor.at < bytes.length) throw new Refusal(0x02, 'bytes after the last field');
  return request;
}

/** The body of a deliver_sm, or with `command: 'data_sm'` of a data_sm. `tlvs` is a list of [tag, bytes]. */
function deliveryBody(fields) {
  const {
    command,
    from = '',
    to = '',
    fromTon,
    esmClass = 0,
    protocolId = 0,
    dataCoding = 0,
    data = '',
    tlvs = [],
  } = fields;
  const address = (given, ton = given.startsWith('+') ? 1 : /\D/.test(given) ? 5 : 0) =>
    Buffer.concat([Buffer.of(ton, 1), cstring(given.replace('+', ''))]);
  const bytes = Buffer.from(data, 'latin1');
  const rest =
    command === 'data_sm'
      ? [Buffer.of(esmClass, 0, dataCoding), tlv(0x0424, bytes)]
      : [Buffer.of(esmClass, protocolId, 0, 0, 0, 0, 0, dataCoding, 0, bytes.length), bytes];
  return Buffer.concat([
    cstring(''),
    address(from, fromTon),
    address(to),
    ...rest,
    ...tlvs.map((each) => tlv(...each)),
  ]);
}

const bitsOf = (values, width) =>
  [...values].map((value) => [...value.toString(2).padStart(width, '0')].reverse().join(''));
const valuesOf = (bits, width) =>
  (bits.match(new RegExp(`.{${width}}`, 'g')) ?? []).map((each) => parseInt([...each].reverse().join(''), 2));
const fillAfter = (headerLength) => Math.ceil((headerLength * 8) / 7) * 7 - headerLength * 8;

function pack(septets, headerLength = 0) {
  let bits = '0'.repeat(fillAfter(headerLength)) + bitsOf(septets, 7).join('');
  if (bits.length % 8 === 1) bits += bitsOf([0x0d], 7);
  return Buffer.from(valuesOf(bits.padEnd(Math.ceil(bits.length / 8) * 8, '0'), 8));
}

function unpack(octets, headerLength = 0) {
  const bits = bitsOf(octets, 8).join('').slice(fillAfter(headerLength));
  const septets = valuesOf(bits, 7);
  return Buffer.from(bits.length % 7 === 0 && septets.at(-1) === 0x0d ? septets.slice(0, -1) : septets);
}

const SAME_IN_ASCII = /^[ !-#%-?A-Za-z]*$/;

function decodeGsm(septets) {
  const ascii = septets.toString('latin1');
  return SAME_IN_ASCII.test(ascii) ? ascii : gsmCoder.decode(septets, 0);
}

/** Undefined when the text is outside GSM. */
const encodeGsm = (text) => (gsmCoder.GSM.charRegex.test(text) ? gsmCoder.encode(text, 0) : undefined);

module.exports = {
  ID,
  RESP,
  Refusal,
  frame,
  cstring,
  readBind,
  readSubmit,
  readRequest,
  deliveryBody,
  pack,
  unpack,
  decodeGsm,
  encodeGsm,
};
