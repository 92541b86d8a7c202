/** What the fake SMSC accepts in a submit_sm, and how it writes receipts and inbound messages. */

const { Refusal, cstring, decodeGsm, encodeGsm, pack, unpack } = require('./smsc-wire');

const ALPHABETS = { 1: 'ascii', 2: 'binary', 3: 'latin1', 4: 'binary', 8: 'ucs2', 0x14: 'binary', 0x18: 'ucs2' };
const TIME =
  /^(\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])([01]\d|2[0-3])([0-5]\d){2}\d{3}[+-]|\d\d(0\d|1[01])([0-2]\d|3[01])([01]\d|2[0-3])([0-5]\d){2}000R)?$/;

function demand(condition, status, why) {
  if (!condition) throw new Refusal(status, why);
}

function checkEnvelope(submit, profile) {
  const { source_addr: from, source_addr_ton: ton } = submit;
  demand(ton <= 6, 0x48, 'source TON');
  demand(submit.dest_addr_ton <= 6, 0x50, 'destination TON');
  demand(ton === 5 ? from.length <= 11 : /^\d*$/.test(from), 0x0a, `sender ${from} with TON ${ton}`);
  demand(/^\d{3,15}$/.test(submit.destination_addr), 0x0b, 'recipient');
  demand((submit.esm_class & 0x3c) === 0, 0x43, 'esm_class');
  demand(submit.priority_flag <= 3, 0x06, 'priority');
  demand(submit.registered_delivery < 0x20, 0x07, 'registered_delivery');
  demand(TIME.test(submit.schedule_delivery_time), 0x61, 'schedule');
  demand(profile !== 'infobip' || !/[+-]$/.test(submit.schedule_delivery_time), 0x61, 'absolute schedule');
  demand(TIME.test(submit.validity_period), 0x62, 'validity');
}

function readHeader(header) {
  let position;
  for (let at = 1; at < header.length; at += 2 + header[at + 1]) {
    const [id, length] = header.subarray(at);
    demand(at + 2 + length <= header.length, 0x01, 'an element overruns the header');
    if (id !== 0 && id !== 8) continue;
    demand(length === (id ? 4 : 3), 0x01, 'concatenation element');
    position = [header.readUIntBE(at + 2, length - 2), header[at + length], header[at + length + 1]];
  }
  return position;
}

function readSar(tlvs) {
  const sar = [tlvs[0x020c], tlvs[0x020e], tlvs[0x020f]];
  if (sar.every((value) => value === undefined)) return undefined;
  demand(sar.map((value) => value?.length).join() === '4,2,2', 0xc2, 'SAR TLVs');
  return sar.map((hex) => parseInt(hex, 16));
}

function alphabetOf(coding, defaultAlphabet) {
  if (coding === 0) return defaultAlphabet;
  if (coding === 0x10 || (coding & 0xfc) === 0xf0) return defaultAlphabet === 'packed' ? 'packed' : 'gsm7';
  return coding >= 0xf4 ? 'binary' : ALPHABETS[coding];
}

/** Checks a submit and gives its text as a phone reads it, with its `position` [reference, total, number] if any. */
function readContent(submit, { defaultAlphabet, profile }) {
  checkEnvelope(submit, profile);
  const payload = submit.tlvs[0x0424];
  demand(payload === undefined || submit.short_message.length === 0, 0xc1, 'both short_message and message_payload');
  const data = payload === undefined ? submit.short_message : Buffer.from(payload, 'hex');
  const headerLength = submit.esm_class & 0x40 ? data[0] + 1 : 0;
  demand(headerLength <= data.length, 0x01, 'the header overruns the data');
  const sar = readSar(submit.tlvs);
  const position = readHeader(data.subarray(0, headerLength)) ?? sar;
  demand(!position || (position[2] >= 1 && position[2] <= position[1]), 0x01, 'part number');

  const alphabet = alphabetOf(submit.data_coding, defaultAlphabet);
  demand(alphabet, 0x104, 'data_coding');
  const body = alphabet === 'packed' ? unpack(data.subarray(headerLength), headerLength) : data.subarray(headerLength);
  const gsm = alphabet === 'gsm7' || alphabet === 'packed';
  demand(!(gsm || alphabet === 'ascii') || body.every((byte) => byte < 0x80), 0x45, 'a byte above 0x7F');
  demand(!gsm || body.at(-1) !== 0x1b, 0x45, 'cut inside an escape');
  demand(alphabet !== 'ucs2' || body.length % 2 === 0, 0x01, 'odd UCS-2 length');
  const septets = gsm || submit.data_coding <= 1;
  const bitsOnAir = (sar ? 7 : headerLength) * 8 + body.length * (septets ? 7 : 8);
  demand(payload !== undefined || bitsOnAir <= 140 * 8, 0x01, 'too long for one SMS');

  let text = body.toString(alphabet === 'binary' ? 'hex' : 'latin1');
  if (gsm) text = decodeGsm(body);
  if (alphabet === 'ucs2') text = Buffer.from(body).swap16().toString('utf16le');
  demand(!/\p{Surrogate}/u.test(text), 0x45, 'cut inside a surrogate pair');
  const flash = [0x10, 0x14, 0x18, 0xf0, 0xf4].includes(submit.data_coding) || submit.tlvs[5] === '01';
  return { text, position, flash };
}

const STATES = {
  pending: ['ENROUTE', 1, '000'],
  delivered: ['DELIVRD', 2, '000'],
  expired: ['EXPIRED', 3, '000'],
  cancelled: ['DELETED', 4, '000'],
  undelivered: ['UNDELIV', 5, '001'],
  unknown: ['UNKNOWN', 7, '000'],
  rejected: ['REJECTD', 8, '000'],
};

/** `form` is `text`, `tlvs` or `both`. */
function receipt({ id, to, from, status, err, form, extraText = 'text:', extraTlvs = [] }) {
  const [stat, state, usualErr] = STATES[status];
  const dates = 'submit date:2603140926 done date:2603140927';
  const text = `id:${id} sub:001 dlvrd:00${Number(state === 2)} ${dates} stat:${stat} err:${err ?? usualErr} ${extraText}`;
  const tlvs = [
    [0x001e, cstring(id)],
    [0x0427, [state]],
  ];
  return {
    from: to,
    to: from,
    esmClass: 0x04,
    data: form === 'tlvs' ? '' : text,
    tlvs: [...(form === 'text' ? [] : tlvs), ...extraTlvs],
  };
}

/** Like some phones, it cuts at the byte limit, even inside a character. `method` is `udh`, `udh16`, `sar` or `payload`. */
function inboundParts({ from, to = '12345', text, method = 'udh' }, reference, defaultAlphabet) {
  const gsm = ['gsm7', 'packed'].includes(defaultAlphabet);
  const plain = gsm ? encodeGsm(text) : /^[ -~]*$/.test(text) && Buffer.from(text);
  const bytes = plain || Buffer.from(text, 'utf16le').swap16();
  const base = { from, to, dataCoding: plain ? 0 : 8 };
  const write = (body, header = []) =>
    Buffer.concat([Buffer.from(header), plain && defaultAlphabet === 'packed' ? pack(body, header.length) : body]);
  if (bytes.length <= (plain ? 160 : 140)) return [{ ...base, data: write(bytes) }];
  if (method === 'payload') return [{ ...base, tlvs: [[0x0424, write(bytes)]] }];

  const size = (plain ? [153, 152] : [134, 132])[Number(method !== 'udh')];
  const total = Math.ceil(bytes.length / size);
  const wide = [(reference >> 8) & 0xff, reference & 0xff];
  return Array.from({ length: total }, (_, index) => {
    const body = bytes.subarray(index * size, (index + 1) * size);
    if (method === 'sar') {
      const tlvs = [wide, [total], [index + 1]].map((value, at) => [[0x020c, 0x020e, 0x020f][at], value]);
      return { ...base, data: write(body), tlvs };
    }
    const header = method === 'udh' ? [5, 0, 3, wide[1], total, index + 1] : [6, 8, 4, ...wide, total, index + 1];
    return { ...base, esmClass: 0x40, data: write(body, header) };
  });
}

module.exports = { readContent, receipt, inboundParts, STATES };
